#include "kriging/neighborhoods.hpp"

#include <bit>
#include <numeric>

#include "core/parallel.hpp"
#include "core/spread.hpp"

namespace rbfkit::internal::kriging {
namespace {

/// So many members come from a sample that is so many times thinner, for every 30 in all.
constexpr std::pair<Index, Index> kRings[] = {{4, 4}, {3, 16}, {2, 64}, {2, 256}, {1, 2048}};
constexpr Index kInRings = 12;

/// The square of the cosine of that cone's half angle, 15 degrees.
constexpr double kAlongTrack = 0.933;

/// The product of (a - from) with a direction, and the square of its length.
std::pair<double, double> offset_along(const double* a, const double* from,
                                       const std::vector<double>& direction) {
  std::pair<double, double> sums;
  for (Index k = 0; k < count(direction); ++k) {
    sums.first += (a[k] - from[k]) * direction[k];
    sums.second += (a[k] - from[k]) * (a[k] - from[k]);
  }
  return sums;
}

Index top_stride(Index points) {
  return static_cast<Index>(std::bit_ceil(static_cast<std::size_t>(points)));
}

}  // namespace

Index usual_neighbors(Index dimension, Index terms) {
  return std::max(15 + 8 * std::clamp<Index>(dimension, 2, 6), 3 * terms + kInRings);
}

std::vector<Index> Neighbors::coarse_to_fine() const {
  const std::vector<Index>& order = tree_.order();
  std::vector<Index> ranked = {order[0]};
  ranked.reserve(order.size());
  for (Index stride = top_stride(count(order)); stride > 0; stride /= 2) {
    for (Index place = stride; place < count(order); place += 2 * stride)
      ranked.push_back(order[place]);
  }
  return ranked;
}

std::vector<Index> Neighbors::spread(Index most) const {
  const std::vector<Index>& order = tree_.order();
  const Index size = std::min(most, count(order));
  std::vector<Index> chosen(size);
  for (Index i = 0; i < size; ++i) {
    const Index begin = i * count(order) / size;
    chosen[i] = order[begin + spread_row(i, (i + 1) * count(order) / size - begin)];
  }
  return chosen;
}

std::vector<Index> Neighbors::spread_over_ranks(Index first, Index most) const {
  const std::vector<Index> ranked = coarse_to_fine();
  std::vector<Index> chosen;
  // Each level has about as many points as all those before it, and takes its part of what is left.
  for (Index begin = first; begin < count(ranked);) {
    const double levels =
        std::ceil(std::log2(static_cast<double>(ranked.size()) / static_cast<double>(begin)));
    const Index end = levels > 1 ? 2 * begin : count(ranked);
    const auto share = static_cast<double>(most - count(chosen)) / (levels > 1 ? levels + 1 : 1);
    const Index taken = std::min(end - begin, static_cast<Index>(share));
    for (Index i = 0; i < taken; ++i) chosen.push_back(ranked[begin + i * (end - begin) / taken]);
    begin = end;
  }
  return chosen;
}

Index Neighbors::gather_one(Index target, Sieve sieve, std::span<Index> out,
                            std::vector<Neighbor>& found) const {
  const Sieve plain = sieve;
  Index size = 0;
  const auto take = [&](Index wanted) {
    tree_.nearest(tree_[target], wanted, sieve, found);
    for (const Neighbor& one : found) out[size++] = one.index;
    if (!found.empty()) sieve.beyond = found.back().squared_distance;
  };
  const Index times = count(out) / (kInRings * 5 / 2);
  take(count(out) - times * kInRings);
  for (const auto& [members, thinning] : kRings) {
    sieve.stride = plain.stride * thinning;
    if (2 * times * members * sieve.stride < count(tree_.order())) take(times * members);
  }
  if (size == count(out)) return size;
  tree_.nearest(tree_[target], count(out), plain, found);
  for (const Neighbor& one : found) {
    if (size < count(out) && std::ranges::count(out.first(size), one.index) == 0)
      out[size++] = one.index;
  }
  return size;
}

Neighborhoods Neighbors::gather(std::vector<Index> targets, Index size,
                                const std::function<Sieve(Index)>& sieve_for) const {
  constexpr Index kShare = 64;
  std::vector<Index> members(targets.size() * size);
  std::vector<Index> sizes(targets.size());
  parallel_for(ceil_div(count(targets), kShare),
               threads_for(3e4 * static_cast<double>(targets.size())), [&](Index task, int) {
                 std::vector<Neighbor> found;
                 for (Index t = task * kShare; t < std::min(count(targets), (task + 1) * kShare);
                      ++t)
                   sizes[t] = gather_one(targets[t], sieve_for(t),
                                         std::span(members).subspan(t * size, size), found);
               });
  if (targets.empty() || std::ranges::min(sizes) == size)
    return {size, std::move(targets), std::move(members)};
  std::vector<Index> sorted = sizes;
  std::ranges::sort(sorted);
  Neighborhoods fewer{sorted[sorted.size() / 4]};
  for (Index t = 0; t < count(targets); ++t) {
    if (sizes[t] < fewer.size) continue;
    fewer.targets.push_back(targets[t]);
    fewer.members.insert(fewer.members.end(), &members[t * size], &members[t * size] + fewer.size);
  }
  return fewer;
}

Neighborhoods Neighbors::earlier(std::vector<Index> targets, Index size) const {
  return gather(targets, size, [&](Index t) {
    const Index own = tree_.positions()[targets[t]];
    const Index stride = own & -own;
    return Sieve{stride, -1, [=](Index place) { return (place & stride) == 0 || place < own; }};
  });
}

/// The line is towards one of its nearest, and has several more of them on it.
std::vector<double> Neighbors::track_through(Index point) const {
  constexpr Index kLookedAt = 9;
  constexpr Index kTried = 4;
  std::vector<Neighbor> near;
  tree_.nearest(tree_[point], kLookedAt, near);
  std::vector<double> best;
  Index most = 3;
  for (Index n = 1; dimension_ > 1 && n <= kTried && n < count(near); ++n) {
    std::vector<double> direction(dimension_);
    for (Index k = 0; k < dimension_; ++k)
      direction[k] =
          (tree_[near[n].index][k] - tree_[point][k]) / std::sqrt(near[n].squared_distance);
    const Index aligned = std::ranges::count_if(near, [&](const Neighbor& one) {
      const auto [along, square] = offset_along(tree_[one.index], tree_[point], direction);
      return along * along > kAlongTrack * square;
    });
    if (aligned > most) std::tie(most, best) = std::pair(aligned, direction);
  }
  return best;
}

Neighborhoods Neighbors::others(std::vector<Index> targets, Index size,
                                const Exclusions& exclusions) const {
  return gather(targets, size, [&](Index t) {
    const Index own = targets[t];
    const auto admits = [&, own,
                         track = exclusions.tracks ? track_through(own)
                                                   : std::vector<double>()](Index place) {
      const Index point = tree_.order()[place];
      const auto [along, square] = offset_along(tree_[point], tree_[own], track);
      return point != own && along * along <= kAlongTrack * square &&
             (exclusions.groups.empty() || exclusions.groups[point] != exclusions.groups[own]) &&
             (exclusions.dropped.empty() || exclusions.dropped[point] == 0);
    };
    const double radius = exclusions.radii.empty() ? 0 : exclusions.radii[t];
    return Sieve{1, radius > 0 ? radius * radius : -1, admits};
  });
}

}  // namespace rbfkit::internal::kriging
