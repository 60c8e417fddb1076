#include "solvers/kansa/kansa.hpp"

#include "core/text.hpp"
#include "linalg/own_threads.hpp"
#include "linalg/structured/schedule.hpp"
#include "solvers/kansa/modes.hpp"

namespace rbfkit::internal {
namespace {

/// Least squares keeps its reflectors and its triangle beside the matrix that it works on.
template <class T>
void require_kansa_room(double entries, bool square, Index rows) {
  detail::require_memory(sizeof(T) * entries * (square ? 1 : 5),
                         text("Kansa's method for ", rows, " equations"),
                         "Use fewer points, or method=\"fd\".");
}

template <class T>
double work_of_modes(const ModeBasis<T>& basis) {
  const auto size = static_cast<double>(basis.mode(1).size);
  return kCost<T> * size * size * (size / 3 + 100) * static_cast<double>(basis.modes());
}

}  // namespace

template <class T>
KansaSolver<T>::KansaSolver(const KansaProblem<T>& problem, const solvers::Dense& options) {
  if (problem.center_orbits != nullptr) {
    ModeBasis<T> cols(*problem.center_orbits);
    if (std::optional<SplitTail<T>> tail = split_tail(cols, problem.monomials)) {
      modes_ = std::make_unique<Modes>(
          Modes{ModeBasis<T>(*problem.row_orbits), std::move(cols), std::move(*tail)});
      factor_modes(*modes_, problem, options);
      return;
    }
  }
  const Index rows = problem.rows.size();
  const Index cols = problem.centers.size();
  require_kansa_room<T>(static_cast<double>(rows * cols), rows == cols, rows);
  blocks_.push_back(
      std::make_unique<KansaBlock<T>>(matrix_between(problem.kernel, problem.rows, problem.centers),
                                      problem.tail, problem.monomials, options, problem.scale, 1));
}

/// At the centres P = U M, with U block diagonal. So the polynomials P M^-1 each lie in one mode,
/// and the operators keep them there.
template <class T>
void KansaSolver<T>::factor_modes(const Modes& modes, const KansaProblem<T>& problem,
                                  const solvers::Dense& options) {
  double entries = 0;
  for (Index q = 0; q < modes.cols.modes(); ++q)
    entries += static_cast<double>(modes.rows.mode(q).size * modes.cols.mode(q).size);
  require_kansa_room<T>(entries, problem.rows.size() == problem.centers.size(),
                        problem.rows.size());
  std::vector<Array<T>> matrices =
      blocks_by_mode(problem.kernel, problem.rows, modes.rows, problem.centers, modes.cols);
  const Array<T> unmixing(problem.tail.cols, problem.tail.cols);
  for (Index j = 0; j < unmixing.cols; ++j) unmixing.set(j, j, 1.0);
  modes.tail.mixing.solve(unmixing);
  const Array<T> tail = modes.rows.forward(product<T>(problem.tail, unmixing));

  blocks_.resize(modes.cols.modes());
  for_each_mode(modes.cols, "factorising", work_of_modes(modes.cols), [&](Index q) {
    const WithoutLapack alone;
    const Index rank = modes.tail.rank(q);
    const Array<T> none(modes.cols.mode(q).size, 0);
    blocks_[q] = std::make_unique<KansaBlock<T>>(
        std::move(matrices[q]),
        modes.rows.mode(q).rows(tail, 0).col_range(modes.tail.start(q, 0), rank),
        rank > 0 ? modes.tail.bases[q] : none, options, problem.scale,
        block_rounding(modes.cols.orbits()));
  });
}

template <class T>
void KansaSolver<T>::solve(const View<T>& values, const View<T>& weights,
                           const View<T>& coefficients, Report& report) const {
  Conditioning all{kPrecision<T>};
  for (const auto& block : blocks_) {
    if (block != nullptr) all.include(block->conditioning());
  }
  all.describe(report);
  if (values.rows > weights.rows) report.factorization = "qr";
  if (modes_ == nullptr) {
    report.iterations = blocks_[0]->solve(values, weights, coefficients);
    return;
  }
  const Array<T> given = modes_->rows.forward(values);
  const Array<T> found(weights.rows, weights.cols);
  std::vector<int> steps(blocks_.size());
  const auto work = static_cast<double>(values.rows * modes_->cols.mode(0).size) * kCost<T>;
  for_each_mode(modes_->cols, "solving", work * static_cast<double>(values.cols + 8), [&](Index q) {
    const WithoutLapack alone;
    const auto mode = modes_->cols.mode(q);
    for (Index copy = 0; copy < mode.copies; ++copy) {
      const View<T> own = coefficients.row_range(modes_->tail.start(q, copy), modes_->tail.rank(q));
      steps[q] = std::max(steps[q], blocks_[q]->solve(modes_->rows.mode(q).rows(given, copy),
                                                      mode.rows(found, copy), own));
    }
  });
  modes_->tail.mixing.solve(coefficients);
  modes_->rows.backward(given, values);
  modes_->cols.backward(found, weights);
  report.iterations = std::ranges::max(steps);
}

template <class T>
std::vector<T> KansaSolver<T>::diagonal(bool weights) const {
  const auto of = [&](Index q) {
    return weights ? blocks_[q]->weight_diagonal() : blocks_[q]->misfit_diagonal();
  };
  if (modes_ == nullptr) return of(0);
  std::vector<std::vector<T>> parts(blocks_.size());
  for_each_mode(modes_->cols, "leaving out points", work_of_modes(modes_->cols), [&](Index q) {
    const WithoutLapack alone;
    parts[q] = of(q);
  });
  return modes_->rows.diagonal(parts);
}

#define RBFKIT_INSTANTIATE(T) template class KansaSolver<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
