/// The matrices that take a cube's moments to the field in another of its size, in their basis.
#pragma once

#include <atomic>
#include <bitset>

#include "multipole/basis.hpp"
#include "multipole/interactions.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal::multipole {

class Transfers {
 public:
  /// For the offsets whose bits are set.
  Transfers(const Field& field, const Demand& wanted, Index order,
            const std::bitset<kOffsets>& offsets);

  /// A user's kernel may be undefined at distances that only the probes reach.
  [[nodiscard]] bool is_finite() const { return basis.is_finite() && finite_; }

  [[nodiscard]] const double* const* strips(int offset) const {
    return matrices_[offset].strips.data();
  }

  /// The least part that leaves no more than `error` for moments of size 1. Null if that is none.
  [[nodiscard]] const simd::Staircase* part(int offset, double error) const {
    const Matrix& matrix = matrices_[offset];
    if (matrix.parts.empty()) return nullptr;
    const Index within = std::ranges::upper_bound(matrix.left_out, error) - matrix.left_out.begin();
    const simd::Staircase& found = matrix.parts[std::max<Index>(within - 1, 0)];
    return found.strips > 0 ? &found : nullptr;
  }

  Demand demand;
  Basis basis;

 private:
  /// An entry shrinks with both its row and its column, so what matters is a staircase, with a
  /// fraction of the area of the square around it.
  struct Matrix {
    std::vector<simd::Staircase> parts;  ///< from the largest down to nothing
    std::vector<double> left_out;        ///< by each, as a Frobenius norm
    std::vector<std::vector<int>> widths;
    Buffer entries;
    std::vector<const double*> strips;
  };
  void keep(int offset, const View<double>& transposed);

  std::array<Matrix, kOffsets> matrices_;
  std::atomic<bool> finite_ = true;
};

}  // namespace rbfkit::internal::multipole
