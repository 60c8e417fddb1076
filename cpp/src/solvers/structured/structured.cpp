#include "solvers/structured/structured.hpp"

#include "core/text.hpp"
#include "linalg/lapack.hpp"
#include "linalg/structured/schedule.hpp"
#include "solvers/null_space.hpp"
#include "solvers/structured/blocks.hpp"
#include "solvers/structured/mirror_tiles.hpp"
#include "solvers/structured/split_tail.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
void require_room(const ModeBasis<T>& basis, const Symmetry& symmetry) {
  double bytes = Symmetric<T>::bytes(basis.mode(1).size);
  for (Index q = 1; q < basis.modes(); ++q) bytes += Symmetric<T>::stored_bytes(basis.mode(q).size);
  detail::require_memory(
      bytes, text("For ", symmetry.description(), ", the ", solver_name(symmetry), " solver"),
      symmetry.mirror ? "Thin the data, or fit it in parts."
                      : "Use fewer rings: the memory grows as their square.");
}

template <class T>
class StructuredSystem final : public System<T> {
 public:
  StructuredSystem(const Problem<T>& problem, const solvers::Dense& options, ModeBasis<T> basis,
                   SplitTail<T> tail)
      : name_(solver_name(*problem.symmetry)),
        description_(problem.symmetry->description()),
        basis_(std::move(basis)),
        tail_(std::move(tail)),
        solvers_(basis_.modes()) {
    const Orbits& orbits = basis_.orbits();
    const auto blocks = (orbits.order == 2 ? mirror_blocks<T> : ring_blocks<T>)(problem, basis_);
    const std::vector<Index> leaders = orbits.leaders();
    // A mirror's blocks call the kernel if they have to be made again.
    const bool serial = orbits.order == 2 && !problem.kernel.profile().traits().thread_safe;
    for_each_mode(
        basis_, "factorising", serial ? 0 : work(orbits.cycles() / 6 + 100), [&](Index q) {
          const auto mode = basis_.mode(q);
          std::vector<T> smoothing(mode.size);
          for (Index i = 0; i < mode.size; ++i) {
            const Index beyond = i - orbits.cycles();
            smoothing[i] = problem.smoothing[q == 0 || beyond < 0 ? leaders[i]
                                             : mode.complex       ? leaders[beyond]
                                                                  : orbits.negated[beyond]];
          }
          const SymmetricSource<T> matrix{
              mode.size,
              problem.scale,
              problem.definite,
              [&](const Symmetric<T>& block) { blocks->fill(q, block); },
              block_rounding(orbits),
              [&] { return blocks->take(q); }};
          const Array<T> none(mode.size, 0);
          solvers_[q] = std::make_unique<NullSpaceSolver<T>>(
              Constrained<T>{matrix, smoothing, q < count(tail_.bases) ? tail_.bases[q] : none},
              options);
          blocks->release(q);
        });
    if (orbits.order == 2 && problem.functionals == nullptr) tiles_.emplace(problem, orbits);
    for (Index q = 0; q < basis_.modes(); ++q) {
      // Where the tail takes the whole of a mode, nothing was factored.
      if (basis_.mode(q).size > tail_.rank(q)) conditioning_.include(solvers_[q]->conditioning());
    }
    row_scales_.resize(orbits.points(), 1);
    for (Index i = 0; i < count(orbits.members); ++i) {
      row_scales_[orbits.members[i]] = solvers_[0]->row_scale(i / orbits.order);
    }
    for (Index i = orbits.cycles(); i < count(leaders); ++i) {
      row_scales_[leaders[i]] = solvers_[0]->row_scale(i);
    }
  }

  void solve(const View<T>& values, const View<T>& coefficients, Report& report) const override {
    const Array<T> coordinates = basis_.forward(values);
    tail_.mixing.solve(coefficients, true);
    std::vector<int> steps(basis_.modes());
    // Many columns make products that are large enough for BLAS, which has threads of its own.
    const bool serial = values.cols >= 64 && basis_.orbits().cycles() > 1000 && has_lapack<T>();
    for_each_mode(basis_, "solving", serial ? 0 : work(values.cols + 8), [&](Index q) {
      const auto mode = basis_.mode(q);
      for (Index copy = 0; copy < mode.copies; ++copy) {
        const View<T> own = coefficients.row_range(tail_.start(q, copy), tail_.rank(q));
        steps[q] = std::max(steps[q], solvers_[q]->solve(mode.rows(coordinates, copy), own));
      }
    });
    tail_.mixing.solve(coefficients);
    basis_.backward(coordinates, values);
    report.solver = name_;
    report.symmetry = description_;
    report.iterations = std::ranges::max(steps);
    conditioning_.describe(report);
  }

  [[nodiscard]] std::vector<T> inverse_diagonal() const override {
    std::vector<std::vector<T>> parts(basis_.modes());
    for_each_mode(basis_, "leaving out points", work(basis_.orbits().cycles() / 6 + 100),
                  [&](Index q) { parts[q] = solvers_[q]->inverse_diagonal(); });
    return basis_.diagonal(parts);
  }

  [[nodiscard]] double row_scale(Index row) const override { return row_scales_[row]; }

  [[nodiscard]] std::optional<Array<T>> kernel_sums(const View<T>& weights) const override {
    if (!tiles_ || weights.cols > 4) return {};
    Array<T> sums(weights.rows, weights.cols);
    basis_.backward(tiles_->times(basis_.forward(weights)), sums);
    return sums;
  }

 private:
  /// For `each` multiply-adds on every entry of every block.
  [[nodiscard]] double work(Index each) const {
    const Orbits& orbits = basis_.orbits();
    return kCost<T> * static_cast<double>(orbits.points() * orbits.cycles()) *
           static_cast<double>(each);
  }

  const char* name_;
  std::string description_;
  ModeBasis<T> basis_;
  SplitTail<T> tail_;
  std::vector<std::unique_ptr<const NullSpaceSolver<T>>> solvers_;
  std::optional<MirrorTiles<T>> tiles_;
  Conditioning conditioning_{kPrecision<T>};
  std::vector<double> row_scales_;
};

}  // namespace

template <class T>
std::unique_ptr<const System<T>> structured_system(const Problem<T>& problem,
                                                   const solvers::Dense& options) {
  ModeBasis<T> basis(problem.symmetry->orbits);
  require_room(basis, *problem.symmetry);
  std::optional<SplitTail<T>> tail = split_tail(basis, problem.monomials);
  if (!tail) return nullptr;
  return std::make_unique<StructuredSystem<T>>(problem, options, std::move(basis),
                                               std::move(*tail));
}

#define RBFKIT_INSTANTIATE(T)                                                    \
  template std::unique_ptr<const System<T>> structured_system(const Problem<T>&, \
                                                              const solvers::Dense&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
