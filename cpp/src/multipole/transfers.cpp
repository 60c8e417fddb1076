#include "multipole/transfers.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "evaluation/value_tiles.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal::multipole {

Transfers::Transfers(const Field& field, const Demand& wanted, Index order,
                     const std::bitset<kOffsets>& offsets)
    : demand(wanted), basis(field, wanted, order) {
  const Index size = basis.skeleton().rows;
  if (size == 0) return;
  const Array<double> sources = Array<double>::copy_of(basis.skeleton());
  sources.scale(demand.half);
  const int threads =
      field.plan.threads(static_cast<double>(size * size) * static_cast<double>(offsets.count()));
  ValueTiles<double> tiles(field.plan, threads, simd::kTile, field.dimension);
  parallel_for(kOffsets, threads, [&](Index offset, int worker) {
    if (!offsets[offset]) return;
    std::array<double, kMaxDimension> shift{};
    for (Index k = 0; k < kMaxDimension; ++k)
      shift[k] = 2 * demand.half * static_cast<double>(offset >> 2 * k & 3);
    const Array<double> targets(size, field.dimension);
    simd::expansions().place(targets, sources, 1, shift.data());
    // First along the sources, for a band of targets at a time, then along the targets.
    const Array<double> band(simd::kTile, size);
    const Array<double> halfway(basis.rank(), size);
    for (Index first = 0; first < size; first += band.rows) {
      const View<double> values = band.row_range(0, std::min(band.rows, size - first));
      tiles.fill(values, targets.row_range(first, values.rows), sources, worker);
      halfway.col_range(first, values.rows).assign_transposed(basis.coordinates(values));
    }
    keep(static_cast<int>(offset), basis.coordinates(halfway));
  });
}

void Transfers::keep(int offset, const View<double>& transposed) {
  using simd::kLanes;
  using simd::kStrip;
  // Of each strip, beyond each block of columns, in units of the error that the basis has anyway.
  const Array<double> beyond(transposed.rows / kLanes + 1, transposed.cols / kStrip);
  const Array<double> squares(transposed.rows, 1);
  transposed.scale(1 / demand.error);
  for (Index s = 0; s < beyond.cols; ++s) {
    squares.set_zero();
    add_row_squares<double>(squares, transposed.col_range(s * kStrip, kStrip));
    double sum = 0;
    for (Index j = squares.rows - 1; j >= 0; --j) beyond.set(j / kLanes, s, sum += squares(j));
  }
  if (!std::isfinite(beyond.largest())) {
    finite_ = false;
    return;
  }

  Matrix& matrix = matrices_[offset];
  std::vector<int> widths(beyond.cols, static_cast<int>(transposed.rows));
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

  const simd::Staircase& whole = matrix.parts[0];
  matrix.entries = allocate(kStrip * std::reduce(whole.widths, whole.widths + whole.strips));
  double* next = matrix.entries.get();
  for (Index s = 0; s < whole.strips; ++s) {
    matrix.strips.push_back(next);
    for (Index j = 0; j < whole.widths[s]; ++j) {
      for (Index i = 0; i < kStrip; ++i) *next++ = demand.error * transposed(j, s * kStrip + i);
    }
  }
}

}  // namespace rbfkit::internal::multipole
