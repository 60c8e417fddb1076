/// Least squares by a blocked Householder QR factorisation.
#pragma once

#include "linalg/householder.hpp"

namespace rbfkit::internal {

/// A = Q [R; 0], for a matrix of full column rank.
template <class T>
class Qr {
 public:
  explicit Qr(Array<T> a);

  [[nodiscard]] const View<T>& r() const { return r_; }
  /// b <- Q b, or Q^T b.
  void apply(const View<T>& b, bool transposed) const;
  /// An estimate, from a few steps of the power method on R and on its inverse.
  [[nodiscard]] double condition() const;

 private:
  static constexpr Index kPanel = 64;
  std::vector<TallQr<T>> panels_;
  Array<T> r_;
};

}  // namespace rbfkit::internal
