/// The matrices that take a cube's moments to the field in another of its size, in their basis.
#pragma once

#include <bitset>

#include "multipole/basis.hpp"
#include "multipole/interactions.hpp"

namespace rbfkit::internal::multipole {

class Transfers {
 public:
  /// For the offsets whose bits are set.
  Transfers(const Field& field, const Demand& wanted, Index order,
            const std::bitset<kOffsets>& offsets);

  [[nodiscard]] const View<double>& matrix(int offset) const { return matrices_[offset]; }

  /// The leading rows and columns that leave no more than `error` for moments of size 1.
  [[nodiscard]] Index rank(int offset, double error) const {
    const std::vector<double>& left = left_out_[offset];
    return simd::kLanes * (std::ranges::lower_bound(left, error, std::greater{}) - left.begin());
  }

  Demand demand;
  Basis basis;

 private:
  void keep(int offset, const View<double>& matrix);

  std::array<Array<double>, kOffsets> matrices_;
  /// Entry b is the Frobenius norm of what lies outside the leading b kLanes rows and columns.
  std::array<std::vector<double>, kOffsets> left_out_;
};

}  // namespace rbfkit::internal::multipole
