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

  /// Times `factor`.
  [[nodiscard]] simd::Strips strips(int offset, double factor) const {
    const Matrix& matrix = matrices_[offset];
    return {matrix.corner_strips.data(), matrix.strips.data(), factor * demand.error};
  }

  /// The least part that leaves no more than `error` for moments of size 1, and the corner of it
  /// that needs doubles. Both are null if that part is none.
  [[nodiscard]] std::pair<const simd::Staircase*, const simd::Staircase*> parts(
      int offset, double error) const {
    const Matrix& matrix = matrices_[offset];
    if (matrix.parts.empty()) return {};
    const simd::Staircase* const part = matrix.part_for(error);
    if (part->strips == 0) return {};
    return {part, matrix.part_for(kSingleGain * std::max(error, demand.error))};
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
    /// In units of the error of the demand.
    std::vector<float> entries;
    std::vector<double> corner_entries;
    std::vector<const float*> strips;
    std::vector<const double*> corner_strips;

    [[nodiscard]] const simd::Staircase* part_for(double error) const {
      const Index within = std::ranges::upper_bound(left_out, error) - left_out.begin();
      return &parts[std::max<Index>(within - 1, 0)];
    }
  };
  /// Entries whose norm is this many times the error allowed add under a fifth of it as floats.
  static constexpr double kSingleGain = 0x1p21;

  void keep(int offset, const View<double>& entries);

  std::array<Matrix, kOffsets> matrices_;
  std::atomic<bool> finite_ = true;
};

}  // namespace rbfkit::internal::multipole
