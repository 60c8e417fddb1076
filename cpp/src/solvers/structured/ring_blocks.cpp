#include "evaluation/assembly.hpp"
#include "evaluation/tiles.hpp"
#include "solvers/structured/blocks.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
class RingBlocks final : public Blocks<T> {
 public:
  RingBlocks(const Problem<T>& problem, const ModeBasis<T>& basis)
      : rings_(basis.orbits().cycles()), height_(std::min(kBand, rings_)) {
    const Orbits& orbits = basis.orbits();
    const Index bands = ceil_div(rings_, kBand);
    for (Index q = 0; q < basis.modes(); ++q) {
      halves_.emplace_back(height_ * (start_of(bands - 1) + rings_), basis.mode(q).complex ? 2 : 1);
    }
    const Plan<T> plan = problem.plan();
    const Array<T> leaders = Array<T>::gather(problem.points, orbits.leaders());
    const Array<T> points = Array<T>::gather(problem.points, orbits.members);
    const int threads = plan.threads(static_cast<double>(rings_ * points.rows));
    TilePool<T> tiles(plan, threads, kBand, kWidth);
    const auto source = [&](const View<T>& out, Index first, Index l, int worker) {
      for (Index j = 0; j < out.cols; j += kWidth) {
        const View<T> part = out.col_range(j, std::min(kWidth, out.cols - j));
        tiles[worker].prepare(leaders.row_range(first, out.rows),
                              points.row_range(l * out.cols + j, part.cols), 0, 0);
        part.assign(tiles[worker].output(0));
      }
    };
    basis.form_blocks(rings_, true, threads, source,
                      [&](Index q, Index first, Index l) { return column(q, first, l); });

    fixed_ = Array<T>(count(orbits.fixed), leaders.rows);
    if (fixed_.rows == 0) return;
    assemble<T>(plan, Array<T>::gather(problem.points, orbits.fixed), leaders, fixed_);
    fixed_.col_range(0, rings_).scale(square_root(T(static_cast<double>(orbits.order))));
  }

  void fill(Index mode, const Symmetric<T>& matrix) const override {
    const bool plain = matrix.size() == rings_;
    matrix.for_each_block(matrix.threads(10), [&](const View<T>& block, Index row, Index col, int) {
      for (Index j = 0; j < block.cols; ++j) {
        // Whole pieces of a column can be copied from where they were stored.
        const Index stored = plain ? round_up(col + j, kBand) : matrix.size();
        for (Index i = 0; i < std::min(block.rows, stored - row); ++i) {
          block.set(i, j, entry(mode, std::max(row + i, col + j), std::min(row + i, col + j)));
        }
        for (Index first = stored; first < matrix.size(); first += kBand) {
          const View<T> piece = column(mode, first, col + j);
          block.block(first - row, j, std::min(kBand, rings_ - first), 1).assign(piece);
        }
      }
    });
  }

  void release(Index mode) override { halves_[mode] = {}; }

 private:
  static constexpr Index kBand = ModeBasis<T>::kBand;
  static constexpr Index kWidth = 128 / kWords<T>;

  /// The lower half of a block is stored band by band. This counts the columns before a band.
  static Index start_of(Index band) { return kBand * band * (band + 1) / 2; }

  [[nodiscard]] View<T> column(Index q, Index first, Index l) const {
    return halves_[q].row_range((start_of(first / kBand) + l) * height_, height_);
  }

  /// For i >= j. The imaginary part of a Hermitian block is skew.
  [[nodiscard]] T entry(Index q, Index i, Index j) const {
    const auto stored = [&](Index k, Index l, Index part) {
      return column(q, k, l)(k % kBand, part);
    };
    if (i < rings_) return stored(i, j, 0);
    if (q == 0) return fixed_(i - rings_, j);
    const Index k = i - rings_;
    if (j >= rings_) return stored(k, j - rings_, 0);
    return k == j ? T(0.0) : k > j ? stored(k, j, 1) : -stored(j, k, 1);
  }

  Index rings_;
  Index height_;
  std::vector<Array<T>> halves_;
  Array<T> fixed_;  ///< the rows of mode 0 for the points on the axis
};

}  // namespace

template <class T>
std::unique_ptr<Blocks<T>> ring_blocks(const Problem<T>& problem, const ModeBasis<T>& basis) {
  return std::make_unique<RingBlocks<T>>(problem, basis);
}

#define RBFKIT_INSTANTIATE(T) \
  template std::unique_ptr<Blocks<T>> ring_blocks(const Problem<T>&, const ModeBasis<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
