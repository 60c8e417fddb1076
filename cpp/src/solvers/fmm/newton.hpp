/// A sparse approximate inverse Z Z^T of the kernel's matrix, on the weights that annihilate the
/// polynomials which the kernel needs.
///
/// The Newton basis of all the points, from coarse to fine, would give the exact inverse. Each of
/// its functions is screened by the earlier points around its own, so it is replaced by that of a
/// small subdomain. This is an additive multilevel Schwarz method whose levels are nearly
/// orthogonal already, so it needs no kernel sums between them. It is the preconditioner of Faul,
/// Goodsell and Powell, with many points sharing each small factorisation.
///
/// Compare [Faul 2005] and [Schäfer 2021].
#pragma once

#include "solvers/fmm/local_factor.hpp"

namespace rbfkit::internal::fmm {

/// How many neighbours each point gets. A flat kernel screens so little that it needs several times
/// as many, and a raised diagonal too.
enum class Reach { Usual, Wide };

class NewtonBasis {
 public:
  /// Throws SolveError if the kernel is so flat that most points add nothing to their neighbours.
  NewtonBasis(const Equations& given, Reach reach);

  /// Adds Z Z^T `residual` to `out`. `slots` is work space, which it enlarges as it needs.
  void add(const View<double>& residual, const View<double>& out, Array<double>& slots) const;

  /// The part of the points at which the smoothing outweighs the kernel.
  [[nodiscard]] double noisy_share() const;

  /// About what it keeps for each point.
  static double bytes_per_point(const Kernel& kernel, Index dimension, Reach reach);

 private:
  /// Subdomains that are made, and applied, by one thread.
  struct Run {
    std::vector<Subdomain> subdomains;
    Buffer weights;
    Index slot = 0;  ///< of its first point, in the list of all the subdomains' points
    Tally tally;
  };

  std::vector<Index> rows_;  ///< of the points, in the order that the subdomains know them by
  std::vector<Run> runs_;
  Index slots_ = 0;
};

}  // namespace rbfkit::internal::fmm
