/// The few polynomials that span whatever distant sources make in a cube.
///
/// A series of order p has p^d terms, but the fields of one kernel fill only a small subspace. It
/// is found from probes by pivoted Gram-Schmidt, so its members come in falling importance, and a
/// leading part of them serves a looser accuracy. Each is even or odd along each axis. That splits
/// the search into 2^d small ones, and lets a mirror act by changing signs.
///
/// The *skeleton* is a set of points at which a field is sampled to find its coordinates in the
/// basis. By the kernel's symmetry, charges at the same points stand in for the cube's sources.
///
/// For skeletons in a multipole method, compare [Yesypenko 2023].
#pragma once

#include "multipole/probes.hpp"

namespace rbfkit::internal::multipole {

class Basis {
 public:
  Basis(const Field& field, const Demand& demand, Index order);

  /// If the kernel is not, at some probe, the basis is empty.
  [[nodiscard]] bool is_finite() const { return finite_; }
  /// The highest total degree in any member.
  [[nodiscard]] Index degree() const { return degree_; }
  /// With padding, to a multiple of `simd::kStrip`. It is 0 if the kernel is negligible so far off.
  [[nodiscard]] Index rank() const { return signs_.rows; }
  /// In the cube [-1, 1]^d.
  [[nodiscard]] const Array<double>& skeleton() const { return skeleton_; }
  /// What the mirror in the axes whose bits are set does to each member.
  [[nodiscard]] const double* signs(int mirror) const { return signs_.column(mirror).data; }

  /// The sign of each parity under each mirror, over 2^d.
  [[nodiscard]] const Array<double>& mirrors() const { return mirrors_; }
  /// Of the members of one parity, in the basis.
  [[nodiscard]] const std::vector<Index>& places(Index parity) const {
    return families_[parity].places;
  }
  /// Takes a field of that parity, at the first 2^-d of the skeleton, to its coordinates in those.
  [[nodiscard]] const Array<double>& fit(Index parity) const { return families_[parity].fit; }

  /// The moments of the members, from those of a series of an `order` that is no lower.
  void compress(double* out, const double* moments, Index order) const;
  /// Adds a combination of the members to such a series.
  void expand(double* series, Index order, const double* coordinates) const;

  /// Adds the coordinates of a field, from its values on the skeleton.
  void add_coordinates(double* out, double* values) const;
  /// The charges on the skeleton that have these moments.
  void charges(double* out, const double* moments) const;

 private:
  /// The members of one parity.
  struct Family {
    std::vector<std::array<int, kMaxDimension>> terms;  ///< of that parity, that matter
    Array<double> members;                              ///< columns of their coefficients
    std::vector<double> importance;
    std::vector<Index> places;  ///< in the whole basis
    Array<double> at_nodes;     ///< at the Chebyshev nodes that have no negative coordinate
    Array<double> fit;
  };

  void find_family(int parity, const View<double>& probes);
  void interleave();
  void choose_skeleton();

  Index dimension_;
  Index order_;
  Index degree_ = 0;
  bool finite_ = true;
  std::vector<Family> families_;
  Array<double> signs_;
  Array<double> mirrors_;
  Array<double> skeleton_;  ///< some of those nodes, then each of their mirror images in turn
};

}  // namespace rbfkit::internal::multipole
