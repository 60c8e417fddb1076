/// The fast path: sets up one stencil in each lane of a vector, for `simd::LaneSystems`.
///
/// Monomials are taken about the centroid of each stencil and scaled to its radius.
#pragma once

#include "evaluation/tiles.hpp"
#include "simd/lanes.hpp"
#include "stencils/problem.hpp"

namespace rbfkit::internal::stencils {

/// Larger stencils do not fit in the cache side by side, and go one at a time.
constexpr Index kLargestBatched = 256;

/// The work space of one thread.
template <class T>
class Batch {
 public:
  explicit Batch(const Problem<T>& problem);

  /// Puts a row of the matrix, with the points of its stencil, in a lane.
  void load(Index lane, Index row, const Index* stencil);
  /// Every lane must have been loaded since the last call.
  void solve();
  /// Returns whether the weights are finite, from a kernel matrix that was regular.
  bool unload(Index lane, double* weights) const;
  /// As `simd::LaneSystems` has it.
  [[nodiscard]] double independence(Index lane) const { return independence_[lane]; }
  /// Whether the points pin the monomials down so well that more of them would not help.
  [[nodiscard]] bool is_round(Index lane) const {
    return independence_[lane] >= thin_ && growth_[lane] <= most_growth_;
  }

 private:
  /// Part `part` of the operator takes `monomial` to, among others, `factor` times `lowered`.
  struct Derivative {
    Index part;
    Index monomial;
    Index lowered;
    int order;
    T factor;
  };
  /// A monomial is an earlier one times a coordinate.
  struct Product {
    Index earlier;
    Index axis;
  };

  void plan_monomials();
  void assemble_kernel();
  void assemble_monomials();

  const Problem<T>& problem_;
  Index size_;
  double thin_;
  double most_growth_;
  std::vector<Derivative> derivatives_;
  std::vector<Product> products_;
  Tiles<T> tiles_;

  // Point i of lane l is row kLanes i + l.
  Array<T> points_;
  Array<T> offsets_;  ///< of the evaluation point from each point
  Array<T> scaled_;   ///< for the monomials, with the evaluation point last
  Array<T> origin_;

  // Each lane is a row.
  Array<T> space_;
  View<T> a_;
  View<T> p_;
  View<T> b_;
  View<T> c_;
  View<T> work_;
  Array<T> distances_;  ///< unless the kernel can work in place

  Index rows_[simd::kLanes] = {};
  const Index* stencils_[simd::kLanes] = {};
  double shrink_[simd::kLanes] = {};  ///< one over the radius
  bool bounded_[simd::kLanes] = {};
  double independence_[simd::kLanes] = {};
  double growth_[simd::kLanes] = {};
  double condition_[simd::kLanes] = {};
};

}  // namespace rbfkit::internal::stencils
