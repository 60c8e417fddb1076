#include "solvers/fmm/subdomains.hpp"

#include "core/rows.hpp"

namespace rbfkit::internal::fmm {
namespace {

/// A set of up to some hundreds of points, by open addressing.
class PointSet {
 public:
  PointSet() { clear(); }
  void clear() { slots_.fill(-1); }
  [[nodiscard]] bool contains(Index point) const { return slots_[slot_of(point)] == point; }
  void insert(Index point) { slots_[slot_of(point)] = point; }

 private:
  [[nodiscard]] std::size_t slot_of(Index point) const {
    std::size_t slot = static_cast<std::uint64_t>(point) * 0x9e3779b97f4a7c15U >> 54;
    while (slots_[slot] >= 0 && slots_[slot] != point) slot = (slot + 1) % slots_.size();
    return slot;
  }

  std::array<Index, 1024> slots_{};
};

}  // namespace

std::vector<Subdomain> cut_subdomains(const Ordering& ordering, Index first, Index last,
                                      const SubdomainSizes& sizes) {
  std::vector<Subdomain> subdomains;
  std::vector<Index> borrowed;
  std::vector<Index> own;
  PointSet members;
  const auto close = [&] {
    borrowed.insert(borrowed.end(), own.begin(), own.end());
    subdomains.push_back({borrowed, count(own)});
    borrowed.clear();
    own.clear();
    members.clear();
  };
  Ordering::Search search;
  for (Index rank = first; rank < last; ++rank) {
    const Index point = ordering.with_rank(rank);
    ordering.predecessors(point, sizes.neighbors, search);
    Index fresh = 0;
    for (Index i = 0; i < sizes.neighbors; ++i)
      fresh += members.contains(search.found[i].point) ? 0 : 1;
    // A point that shares no neighbour may be far off, and would cost the others their digits.
    if (!own.empty() &&
        (fresh == sizes.neighbors || count(borrowed) + count(own) + fresh >= sizes.most))
      close();
    for (Index i = 0; i < sizes.neighbors; ++i) {
      const Index other = search.found[i].point;
      if (members.contains(other)) continue;
      members.insert(other);
      borrowed.push_back(other);
    }
    members.insert(point);
    own.push_back(point);
  }
  if (!own.empty()) close();
  return subdomains;
}

std::vector<Subdomain> cut_blocks(const Ordering& ordering, const View<double>& ranked, Index first,
                                  Index last, const SubdomainSizes& sizes) {
  constexpr Index kBand = 128;
  const Index width = sizes.most - sizes.neighbors;
  const Array<double> squares(kBand, width);
  std::vector<Subdomain> subdomains;
  for (Index start = first; start < last; start += width) {
    const View<double> own = ranked.row_range(start, std::min(width, last - start));
    std::vector<double> gaps(round_up(start, kBand), kInfinity);
    for (Index row = 0; row < start; row += kBand) {
      const Index rows = std::min(kBand, round_up(start - row, simd::kLanes));
      routines<double>().squared_distances(squares.block(0, 0, rows, own.rows),
                                           ranked.rows_from(row), own, words_of(1.0));
      for (Index j = 0; j < own.rows; ++j) {
        for (Index i = 0; i < kBand; ++i) gaps[row + i] = std::min(gaps[row + i], squares(i, j));
      }
    }
    std::vector<Index> ranks = first_indices(start);
    const Index taken = std::min(start, sizes.neighbors);
    std::ranges::nth_element(ranks, ranks.begin() + taken - 1, {},
                             [&](Index i) { return gaps[i]; });
    ranks.resize(taken);
    for (Index i = 0; i < own.rows; ++i) ranks.push_back(start + i);
    for (Index& rank : ranks) rank = ordering.with_rank(rank);
    subdomains.push_back({{ranks.begin(), ranks.end()}, own.rows});
  }
  return subdomains;
}

}  // namespace rbfkit::internal::fmm
