#include "multipole/transfers.hpp"

#include <bit>
#include <numeric>

#include "core/parallel.hpp"
#include "evaluation/value_tiles.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal::multipole {

namespace {

/// One thread's way from the kernel between two skeletons to its matrix in their basis.
///
/// That has a block for each two parities. Turning both cubes about maps the pair onto itself, so
/// the blocks below the diagonal follow from those above. Along an axis on which the offset is 0, a
/// mirror does so too, and different parities do not meet.
class Blocks {
 public:
  Blocks(const Basis& basis, const Demand& demand)
      : basis_(basis),
        demand_(demand),
        mirrors_(basis.mirrors().rows),
        nodes_(basis.skeleton().rows / mirrors_),
        padded_(round_up(nodes_, simd::kLanes)),
        targets_(mirrors_ * padded_, basis.skeleton().cols),
        sources_(mirrors_ * kBand, targets_.cols),
        values_(targets_.rows * sources_.rows, 2),
        matrix_(basis.rank(), basis.rank()) {
    for (Index block = 0; block < mirrors_ * mirrors_; ++block)
      halfway_.emplace_back(
          block / mirrors_ <= block % mirrors_ ? basis.fit(block / mirrors_).rows : 0, nodes_);
  }

  /// In units of the error of the demand, until the next call.
  View<double> matrix(int offset, ValueTiles<double>& tiles, int worker) {
    Index level_axes = 0;
    for (Index k = 0; k < targets_.cols; ++k) level_axes |= Index{(offset >> 2 * k & 3) == 0} << k;
    std::vector<std::pair<Index, Index>> blocks;
    for (Index g = 0; g < mirrors_; ++g) {
      for (Index f = 0; f <= g; ++f) {
        if (((f ^ g) & level_axes) != 0 || basis_.places(f).empty() || basis_.places(g).empty())
          continue;
        blocks.emplace_back(f, g);
        halfway(f, g).set_zero();
      }
    }
    place(targets_, 0, offset);
    for (Index first = 0; first < nodes_; first += kBand) {
      place(sources_, first, 0);
      tiles.fill({{values_.data, targets_.rows, sources_.rows, targets_.rows, 0}}, targets_,
                 sources_, worker);
      split_by_parity();
      for (const auto& [f, g] : blocks) {
        routines<double>().product(
            halfway(f, g).col_range(first, std::min(kBand, nodes_ - first)), basis_.fit(f),
            {values_.data + (g * kBand * mirrors_ + f) * padded_, 1, targets_.rows, 0}, 1);
      }
    }
    matrix_.set_zero();
    for (const auto& [f, g] : blocks) finish(f, g);
    return matrix_;
  }

 private:
  static constexpr Index kBand = 8;

  /// With its padding, as whole vectors are quicker.
  [[nodiscard]] View<double> halfway(Index f, Index g) const {
    const Array<double>& block = halfway_[f * mirrors_ + g];
    return block.row_range(0, round_up(block.rows, simd::kLanes));
  }

  /// Some nodes from `first` on, for each mirror in turn. The last node also fills any spare rows.
  void place(const View<double>& points, Index first, int offset) const {
    const Index size = points.rows / mirrors_;
    for (Index k = 0; k < points.cols; ++k) {
      const double shift = 2 * demand_.half * static_cast<double>(offset >> 2 * k & 3);
      for (Index m = 0; m < mirrors_; ++m) {
        for (Index i = 0; i < size; ++i) {
          const double x = basis_.skeleton()(m * nodes_ + std::min(first + i, nodes_ - 1), k);
          points.set(m * size + i, k, demand_.half * x + shift);
        }
      }
    }
  }

  /// Replaces the mirrors in `values_` by parities, on both sides.
  void split_by_parity() const {
    const auto mix = [&](double* to, double* from, Index rows) {
      std::fill_n(to, rows * mirrors_, 0.0);
      routines<double>().product({to, rows, mirrors_, rows, 0}, {from, rows, mirrors_, rows, 0},
                                 basis_.mirrors().plain(), 1);
    };
    double* const between = values_.column(1).data;
    mix(between, values_.data, targets_.rows * kBand);
    for (Index first = 0; first < values_.rows; first += targets_.rows)
      mix(values_.data + first, between + first, padded_);
  }

  void finish(Index f, Index g) const {
    const std::vector<Index>& rows = basis_.places(f);
    const std::vector<Index>& cols = basis_.places(g);
    const Array<double> block(halfway(f, g).rows, count(cols));
    routines<double>().product(block, halfway(f, g), basis_.fit(g).transposed(), 1);
    const double unit = 1 / demand_.error;
    const double turned = std::popcount(static_cast<unsigned>(f ^ g)) % 2 == 0 ? unit : -unit;
    for (Index j = 0; j < count(cols); ++j) {
      for (Index i = 0; i < count(rows); ++i) matrix_.set(rows[i], cols[j], unit * block(i, j));
    }
    for (Index i = 0; f != g && i < count(rows); ++i) {
      for (Index j = 0; j < count(cols); ++j) matrix_.set(cols[j], rows[i], turned * block(i, j));
    }
  }

  const Basis& basis_;
  const Demand& demand_;
  Index mirrors_;
  Index nodes_;  ///< of the skeleton, without their mirror images
  Index padded_;
  Array<double> targets_;
  Array<double> sources_;
  Array<double> values_;                ///< the kernel between those, and as much work space
  std::vector<Array<double>> halfway_;  ///< each block, with the nodes still for its columns
  Array<double> matrix_;
};

/// Copies a staircase of the matrix, strip after strip.
template <class Real>
void copy_strips(const View<double>& matrix, const simd::Staircase& part,
                 std::vector<Real>& entries, std::vector<const Real*>& strips) {
  entries.resize(simd::kStrip * std::reduce(part.widths, part.widths + part.strips));
  Real* next = entries.data();
  for (Index s = 0; s < part.strips; ++s) {
    strips.push_back(next);
    for (Index j = 0; j < part.widths[s]; ++j, next += simd::kStrip) {
      const double* const from = matrix.column(j).data + s * simd::kStrip;
      for (Index i = 0; i < simd::kStrip; ++i) next[i] = static_cast<Real>(from[i]);
    }
  }
}

}  // namespace

Transfers::Transfers(const Field& field, const Demand& wanted, Index order,
                     const std::bitset<kOffsets>& offsets)
    : demand(wanted), basis(field, wanted, order) {
  const Index size = basis.skeleton().rows;
  if (size == 0) return;
  const int threads =
      field.plan.threads(static_cast<double>(size * size) * static_cast<double>(offsets.count()));
  ValueTiles<double> tiles(field.plan, threads, 4 * simd::kTile, field.dimension);
  std::vector<std::optional<Blocks>> spaces(threads);
  parallel_for(kOffsets, threads, [&](Index task, int worker) {
    const auto offset = static_cast<int>(task);
    if (!offsets[offset]) return;
    std::optional<Blocks>& space = spaces[worker];
    keep(offset, (space ? *space : space.emplace(basis, demand)).matrix(offset, tiles, worker));
  });
}

void Transfers::keep(int offset, const View<double>& entries) {
  using simd::kLanes;
  using simd::kStrip;
  // The squares of each strip, from each block of columns on.
  const Array<double> beyond(entries.cols / kLanes + 1, entries.rows / kStrip);
  const Array<double> squares(entries.rows, 1);
  for (Index block = beyond.rows - 2; block >= 0; --block) {
    add_row_squares<double>(squares, entries.col_range(block * kLanes, kLanes));
    for (Index s = 0; s < beyond.cols; ++s)
      beyond.set(block, s, std::reduce(squares.data + s * kStrip, squares.data + (s + 1) * kStrip));
  }
  if (!std::isfinite(beyond.largest())) {
    finite_ = false;
    return;
  }

  Matrix& matrix = matrices_[offset];
  std::vector<int> widths(beyond.cols, static_cast<int>(entries.cols));
  for (double negligible = 1 / static_cast<double>(beyond.cols); widths[0] > 0; negligible *= 3) {
    double left_out = 0;
    int least = 0;
    for (Index s = beyond.cols - 1; s >= 0; --s) {
      while (widths[s] > least && beyond(widths[s] / kLanes - 1, s) <= negligible)
        widths[s] -= kLanes;
      least = widths[s];
      left_out += beyond(least / kLanes, s);
    }
    if (!matrix.widths.empty() && widths == matrix.widths.back()) continue;
    matrix.widths.push_back(widths);
    matrix.left_out.push_back(demand.error * std::sqrt(left_out));
  }
  matrix.parts.reserve(matrix.widths.size());
  for (const std::vector<int>& part : matrix.widths)
    matrix.parts.push_back({part.data(), count(part) - std::ranges::count(part, 0)});

  copy_strips(entries, matrix.parts[0], matrix.entries, matrix.strips);
  copy_strips(entries, *matrix.part_for(kSingleGain * demand.error), matrix.corner_entries,
              matrix.corner_strips);
}

}  // namespace rbfkit::internal::multipole
