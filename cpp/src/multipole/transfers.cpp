#include "multipole/transfers.hpp"

#include "core/parallel.hpp"
#include "evaluation/value_tiles.hpp"
#include "simd/expansions.hpp"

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
    Collector::Point shift;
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

/// `matrix` has a row for each moment.
void Transfers::keep(int offset, const View<double>& matrix) {
  std::vector<double>& left = left_out_[offset];
  left.resize(matrix.rows / simd::kLanes);
  for (Index j = 0; j < matrix.cols; ++j) {
    for (Index block = 0; block < count(left); ++block) {
      double sum = 0;
      for (Index i = block * simd::kLanes; i < (block + 1) * simd::kLanes; ++i) {
        const double entry = matrix(i, j) / demand.error;
        sum += entry * entry;
      }
      left[std::max(block, j / simd::kLanes)] += sum;
    }
  }
  for (Index b = count(left) - 1; b > 0; --b) left[b - 1] += left[b];
  for (double& entry : left) entry = demand.error * std::sqrt(entry);
  const Index kept = rank(offset, demand.error);
  left.resize(kept / simd::kLanes);
  matrices_[offset] = Array<double>(kept, kept);
  matrices_[offset].assign_transposed(matrix.block(0, 0, kept, kept));
}

}  // namespace rbfkit::internal::multipole
