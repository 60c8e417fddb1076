/// The Lagrange basis of a fit, and operators applied to it.
///
/// (L s)(x) = d . values, where A^T d + P c = L k(x) and P^T d = L p(x) for the kernels k and the
/// monomials p. So it is the solve of a fit, transposed, with another right side.
#pragma once

#include "evaluation/assembly.hpp"
#include "model/centers.hpp"

namespace rbfkit::internal {

template <class T>
class Cardinal {
 public:
  /// The data need no weights, and must outlive it.
  explicit Cardinal(const detail::ModelData& data);

  /// Writes L k to `kernels` and returns L p, with a column for each row of x. x and `op` are in
  /// the user's coordinates.
  [[nodiscard]] Array<T> right_side(const View<T>& x, Expanded<T> op, const View<T>& kernels,
                                    const Coincidence& coincidence = {}) const;

  [[nodiscard]] const Centers<T>& centers() const { return centers_; }

 private:
  const detail::ModelData& data_;
  Centers<T> centers_;
  Affine<T> tail_map_;
  std::vector<MultiIndex> monomials_;
};

}  // namespace rbfkit::internal
