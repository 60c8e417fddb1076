/// Copying rows between the caller's arrays, with every bit.
#pragma once

#include <algorithm>
#include <numeric>

#include "core/convert.hpp"

namespace rbfkit::internal {

/// 0, 1, ..., size - 1.
inline std::vector<Index> first_indices(Index size) {
  std::vector<Index> indices(size);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

/// The same without those `left_out`, which must be ascending.
inline std::vector<Index> all_but(Index size, const std::vector<Index>& left_out) {
  std::vector<Index> indices = first_indices(size);
  std::erase_if(indices, [&](Index i) { return std::ranges::binary_search(left_out, i); });
  return indices;
}

/// The storage of `to` must be at least as wide.
inline void copy_row(const Input& from, Index row, const Output& to, Index place) {
  for (Index j = 0; j < to.cols; ++j) {
    if (from.storage == Storage::Double) {
      write(to, place, j, read<double>(from, row, j));
      continue;
    }
    const Binary128 bits = read_bits(from, row, j);
    void* entry = static_cast<Binary128*>(to.data) + place * to.row_stride + j * to.col_stride;
    std::memcpy(entry, &bits, sizeof bits);
  }
}

template <class Pointer>
detail::BasicView<Pointer> row_range(detail::BasicView<Pointer> array, Index first, Index rows) {
  array = columns_of(array.transposed(), first, 1).transposed();
  array.rows = rows;
  return array;
}

inline Numbers rows_of(const Input& array, const std::vector<Index>& rows) {
  Numbers part(count(rows), array.cols, array.storage);
  for (Index i = 0; i < part.rows(); ++i) copy_row(array, rows[i], part.output(), i);
  return part;
}

}  // namespace rbfkit::internal
