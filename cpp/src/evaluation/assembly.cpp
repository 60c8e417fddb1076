#include "evaluation/assembly.hpp"

#include "core/progress.hpp"
#include "evaluation/tiles.hpp"

namespace rbfkit::internal {

template <class T>
void assemble(const Plan<T>& plan, const Array<T>& points, const Symmetric<T>& matrix) {
  Stage stage("assembling");
  const Index n = points.rows;
  const int threads = plan.threads(static_cast<double>(n * n) / 2);
  const Index height = std::min<Index>(n, 512);
  const Index width = plan.vectorised ? 3 : simd::kTile;
  TilePool<T> tiles(plan, threads, height, width);
  matrix.for_each_block(threads, [&](const View<T>& block, Index row, Index col, int worker) {
    if (worker == 0) stage.reached(col * (2 * n - col), n * n);
    for (Index j = 0; j < block.cols; j += width) {
      for (Index i = 0; i < block.rows; i += height) {
        const View<T> part =
            block.block(i, j, std::min(height, block.rows - i), std::min(width, block.cols - j));
        tiles[worker].prepare(points.row_range(row + i, part.rows),
                              points.row_range(col + j, part.cols), row + i, col + j);
        part.assign(tiles[worker].output(0));
      }
    }
  });
}

#define RBFKIT_INSTANTIATE(T) \
  template void assemble(const Plan<T>&, const Array<T>&, const Symmetric<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
