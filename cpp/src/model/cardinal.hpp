/// The Lagrange basis of a fit, and operators applied to it.
///
/// (L s)(x) = d . values, where A d + P c = L k(x) and P^T d = L p(x) for the kernels k and the
/// monomials p. The system is symmetric, so this is the solve of a fit with another right side.
#pragma once

#include "evaluation/assembly.hpp"
#include "model/centers.hpp"
#include "model/setup.hpp"

namespace rbfkit::internal {

template <class T>
class Cardinal {
 public:
  /// The setup must outlive it.
  explicit Cardinal(const Setup<T>& setup);

  /// Column r of `out` gets d for row r of x, with a row for each site. x and `op` are in the
  /// user's coordinates.
  void weights(const View<T>& x, Expanded<T> op, const View<T>& out,
               const Coincidence& coincidence) const;

 private:
  const Setup<T>& setup_;
  Centers<T> centers_;
  Affine<T> tail_map_;
};

}  // namespace rbfkit::internal
