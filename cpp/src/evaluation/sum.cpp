#include "evaluation/sum.hpp"

namespace rbfkit::internal {

template <class T>
KernelSum<T>::KernelSum(Plan<T> plan, const Array<T>& centers, const Array<T>& weights)
    : plan_(std::move(plan)), centers_(centers), weights_(weights) {
  // A fused sum starts over for each column, so beyond a few it is quicker to share a tile.
  if constexpr (kWords<T> == 1) {
    if (weights.cols <= 2) fused_ = FusedPlan::recognise(plan_, centers.cols);
  }
  // Tiles fit the first-level cache, unless a long product or a costly call needs them larger.
  width_ = std::min<Index>(centers.rows, weights.cols > 64                       ? 384 / kWords<T>
                                         : weights.cols > 8 || !plan_.vectorised ? 128
                                                                                 : 8);
}

template <class T>
int KernelSum<T>::threads(Index queries) const {
  return plan_.threads(static_cast<double>(queries * (centers_.rows + 50)) *
                       (1 + static_cast<double>(weights_.cols) / 20));
}

template <class T>
TilePool<T> KernelSum<T>::work_space(Index queries, int threads) const {
  return {plan_, threads, std::min(queries, kRows), width_};
}

template <class T>
std::vector<Index> KernelSum<T>::add(const Array<T>& x, Index first, const View<T>& out,
                                     TilePool<T>& tiles, int worker) const {
  std::vector<Index> unbounded;
  if constexpr (kWords<T> == 1) {
    if (fused_) {
      fused_->add(centers_, weights_, x, out);
      return unbounded;
    }
  }
  Tiles<T>& tile = tiles[worker];
  for (Index col = 0; col < centers_.rows; col += width_) {
    tile.prepare(x, centers_.row_range(col, std::min(width_, centers_.rows - col)), first, col);
    for (Index l = 0; l < count(plan_.outputs); ++l) {
      routines<T>().product(out.col_range(l * weights_.cols, weights_.cols), tile.output(l),
                            weights_.rows_from(col).plain(), 1);
    }
    for (Index i = 0; plan_.unbounded_below > 0 && i < x.rows; ++i) {
      if (tile.unbounded(i)) unbounded.push_back(i);
    }
  }
  return unbounded;
}

#define RBFKIT_INSTANTIATE(T) template class KernelSum<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
