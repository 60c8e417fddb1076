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
void require_block_room(const ModeBasis<T>& basis, const Symmetry& symmetry) {
  double bytes = Symmetric<T>::bytes(basis.mode(1).size);
  for (Index q = 1; q < basis.modes(); ++q) bytes += Symmetric<T>::stored_bytes(basis.mode(q).size);
  detail::require_memory(bytes,
                         text("For ", symmetry.description(), ", the ",
                              symmetry.mirror ? "centro" : "circulant", " solver"),
                         symmetry.mirror ? "Thin the data, or fit it in parts."
                                         : "Use fewer rings: the memory grows as their square.");
}

template <class T>
class StructuredSystem final : public FactoredSystem<T> {
 public:
  StructuredSystem(const Problem<T>& problem, ModeBasis<T> basis, SplitTail<T> tail)
      : FactoredSystem<T>(problem),
        basis_(std::move(basis)),
        tail_(std::move(tail)),
        solvers_(basis_.modes()) {
    const solvers::Dense options = detail::options_of(problem.options().solver).direct;
    const Orbits& orbits = basis_.orbits();
    const auto blocks = (orbits.order == 2 ? mirror_blocks<T> : ring_blocks<T>)(problem, basis_);
    const std::vector<Index> representatives = orbits.representatives();
    // A mirror's blocks call the kernel if they have to be made again.
    const bool serial =
        orbits.order == 2 && !problem.options().kernel.profile().traits().thread_safe;
    for_each_mode(basis_, "factorising", serial ? 0 : work(orbits.cycles() / 6 + 100),
                  [&](Index q) {
                    const auto mode = basis_.mode(q);
                    std::vector<T> smoothing(mode.size);
                    for (Index i = 0; i < mode.size; ++i) {
                      const Index beyond = i - orbits.cycles();
                      smoothing[i] = problem.smoothing[q == 0 || beyond < 0 ? representatives[i]
                                                       : mode.complex ? representatives[beyond]
                                                                      : orbits.negated[beyond]];
                    }
                    const SymmetricSource<T> matrix{
                        mode.size,
                        problem.scale,
                        problem.is_definite(),
                        [&](const Symmetric<T>& block) { blocks->fill(q, block); },
                        block_rounding(orbits),
                        [&] { return blocks->take(q); }};
                    solvers_[q] = std::make_unique<NullSpaceSolver<T>>(
                        Constrained<T>{matrix, smoothing, tail_.basis(basis_, q)}, options);
                    blocks->release(q);
                  });
    if (orbits.order == 2 && problem.rows.are_values()) tiles_.emplace(problem, orbits);
    for (Index q = 0; q < basis_.modes(); ++q) {
      // Where the tail takes the whole of a mode, nothing was factored.
      if (basis_.mode(q).size > tail_.rank(q)) conditioning_.include(solvers_[q]->conditioning());
    }
    row_scales_.resize(orbits.points(), 1);
    for (Index i = 0; i < count(orbits.members); ++i) {
      row_scales_[orbits.members[i]] = solvers_[0]->row_scale(i / orbits.order);
    }
    for (Index i = orbits.cycles(); i < count(representatives); ++i) {
      row_scales_[representatives[i]] = solvers_[0]->row_scale(i);
    }
  }

  [[nodiscard]] std::vector<T> inverse_diagonal() const override {
    std::vector<std::vector<T>> parts(basis_.modes());
    for_each_mode(basis_, "leaving out points", work(basis_.orbits().cycles() / 6 + 100),
                  [&](Index q) { parts[q] = solvers_[q]->inverse_diagonal(); });
    return basis_.diagonal(parts);
  }

  [[nodiscard]] double log_determinant() const override {
    double sum = 0;
    for (Index q = 0; q < basis_.modes(); ++q)
      sum += static_cast<double>(basis_.mode(q).copies) * solvers_[q]->log_determinant();
    return sum;
  }

  [[nodiscard]] double row_scale(Index row) const override { return row_scales_[row]; }

  [[nodiscard]] Array<T> kernel_sums(const View<T>& weights) const override {
    if (!tiles_ || weights.cols > 4) return {};
    Array<T> sums(weights.rows, weights.cols);
    basis_.backward(tiles_->times(basis_.forward(weights)), sums);
    return sums;
  }

 private:
  int substitute(const View<T>& values, const View<T>& coefficients,
                 bool /*transposed*/) const override {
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
    return std::ranges::max(steps);
  }

  [[nodiscard]] const Conditioning& conditioning() const override { return conditioning_; }

  /// For `each` multiply-adds on every entry of every block.
  [[nodiscard]] double work(Index each) const {
    const Orbits& orbits = basis_.orbits();
    return kCost<T> * static_cast<double>(orbits.points() * orbits.cycles()) *
           static_cast<double>(each);
  }

  ModeBasis<T> basis_;
  SplitTail<T> tail_;
  std::vector<std::unique_ptr<const NullSpaceSolver<T>>> solvers_;
  std::optional<MirrorTiles<T>> tiles_;
  Conditioning conditioning_{kPrecision<T>};
  std::vector<double> row_scales_;
};

}  // namespace

template <class T>
SystemPointer<T> structured_system(const Problem<T>& problem) {
  if (!problem.symmetry) return nullptr;
  ModeBasis<T> basis(problem.symmetry->orbits);
  require_block_room(basis, *problem.symmetry);
  std::optional<SplitTail<T>> tail = split_tail<T>(basis, problem.tail.values);
  if (!tail) return nullptr;
  return std::make_unique<StructuredSystem<T>>(problem, std::move(basis), std::move(*tail));
}

#define RBFKIT_INSTANTIATE(T) template SystemPointer<T> structured_system(const Problem<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
