/// Cuts the ranked points into small overlapping sets.
#pragma once

#include "solvers/fmm/ordering.hpp"

namespace rbfkit::internal::fmm {

/// Some points of consecutive ranks, its own, with the nearest predecessors of each.
struct Subdomain {
  std::vector<Index> points;  ///< its own come last, by rank
  Index own = 0;
};

struct SubdomainSizes {
  Index neighbors;  ///< of each point
  Index most;       ///< points in a subdomain
};

/// Those that own the ranks from `first`, which is at least `sizes.neighbors`, up to `last`.
std::vector<Subdomain> cut_subdomains(const Ordering& ordering, Index first, Index last,
                                      const SubdomainSizes& sizes);

/// The same in over three dimensions, where the neighbours of two points overlap too little for
/// that. Each has `sizes.most - sizes.neighbors` points of its own, and the predecessors that are
/// nearest to any of them. Row i of `ranked` is the point of rank i.
std::vector<Subdomain> cut_blocks(const Ordering& ordering, const View<double>& ranked, Index first,
                                  Index last, const SubdomainSizes& sizes);

}  // namespace rbfkit::internal::fmm
