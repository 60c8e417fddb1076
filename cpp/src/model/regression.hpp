/// The linear algebra of a fit whose centres are not its points.
///
/// It minimises sum_i r_i^2 / s_i + w^T K w, where r is the misfit, s the smoothing and K the
/// kernel between the centres, over the weights that are orthogonal to the tail at the centres.
/// With the points as centres, that is the ordinary fit. Without smoothing the second term drops
/// out.
///
/// With w = Z y for the null space Z, and L L^T = Z^T K Z, it is the least squares problem
///
///     [W P   W A Z]   [c]     [W f]
///     [0     L^T  ]   [y]  =  [0  ]
///     [0     mu I ]           [0  ]
///
/// where W holds 1 / sqrt(s). The last rows keep y bounded where A is singular to working
/// precision.
#pragma once

#include <optional>
#include <rbfkit/options.hpp>

#include "evaluation/plan.hpp"
#include "linalg/qr.hpp"

namespace rbfkit::internal {

template <class T>
class Regression {
 public:
  struct Problem {
    const Plan<T>& plan;
    const Array<T>& points;
    const Array<T>& centers;
    View<T> monomials;                ///< at the points
    View<T> constraints;              ///< the monomials at the centres
    const std::vector<T>& smoothing;  ///< all above 0
    bool penalised;                   ///< if not, the smoothing only weighs the points
    double scale;
    std::optional<Real> mu;
  };
  explicit Regression(const Problem& problem);

  /// Replaces the values by what the fit should take there.
  void solve(const View<T>& values, const View<T>& weights, const View<T>& coefficients) const;
  /// The transpose of the map from values to weights and coefficients. It overwrites `kernels`.
  void solve_transposed(const View<T>& kernels, const View<T>& monomials, const View<T>& out) const;
  /// For each point, the share that its own value has in the fit there.
  [[nodiscard]] std::vector<T> leverages() const;
  void describe(Report& report) const;

 private:
  Array<T> stack(const Problem& problem);
  void weigh(const View<T>& rows, bool inverse) const;

  Index terms_;
  Index height_ = 0;
  double mu_ = 0;
  double unit_ = 1;  ///< scales the columns of the weights
  std::vector<T> row_weights_;
  TallQr<T> null_space_;
  Qr<T> qr_;
  double condition_;
};

}  // namespace rbfkit::internal
