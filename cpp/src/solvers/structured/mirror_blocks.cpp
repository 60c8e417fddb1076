#include "evaluation/assembly.hpp"
#include "solvers/structured/blocks.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
class MirrorBlocks final : public Blocks<T> {
 public:
  MirrorBlocks(const Problem<T>& problem, const Orbits& orbits)
      : plan_(problem.plan()), pairs_(orbits.cycles()) {
    std::vector<Index> rows = orbits.leaders();
    points_ = Array<T>::gather(problem.points, rows);
    for (Index k = 0; k < pairs_; ++k) rows[k] = orbits.member(k, 1);
    images_ = Array<T>::gather(problem.points, rows);
  }

  /// A point on the mirror is its own image, and so is counted twice. Its unit vector also lacks
  /// the 1 / sqrt(2) of a pair's.
  void fill(Index mode, const Symmetric<T>& matrix) const override {
    assemble(plan_, points_, matrix, &images_, mode == 0 ? 1 : -1);
    if (matrix.size() == pairs_) return;
    const T factor = square_root(T(0.5));
    matrix.for_each_block(1, [&](const View<T>& block, Index row, Index col, int) {
      block.rows_from(std::max<Index>(pairs_ - row, 0)).scale(factor);
      block.cols_from(std::clamp<Index>(pairs_ - col, 0, block.cols)).scale(factor);
    });
  }

 private:
  Plan<T> plan_;
  Index pairs_;
  Array<T> points_;
  Array<T> images_;
};

}  // namespace

template <class T>
std::unique_ptr<Blocks<T>> mirror_blocks(const Problem<T>& problem, const Orbits& orbits) {
  return std::make_unique<MirrorBlocks<T>>(problem, orbits);
}

#define RBFKIT_INSTANTIATE(T) \
  template std::unique_ptr<Blocks<T>> mirror_blocks(const Problem<T>&, const Orbits&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
