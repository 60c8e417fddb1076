#include "multipole/interactions.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "core/progress.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// Enough targets to reuse each matrix many times, and few enough that their series stay in cache.
constexpr int kBatchCells = 48;

/// Across the edge of a support, smaller cells would only lengthen the lists.
constexpr Index kFewestPairsToSplit = 40'000;

/// The least and the greatest, for cells whose half sides add up to `halves`.
std::pair<double, double> distances_between(const Cell& a, const Cell& b, double halves,
                                            Index dimension) {
  double nearest = 0;
  double farthest = 0;
  for (Index k = 0; k < dimension; ++k) {
    const double step = std::abs(a.centre[k] - b.centre[k]);
    nearest += std::pow(std::max(step - halves, 0.0), 2);
    farthest += std::pow(step + halves, 2);
  }
  return {std::sqrt(nearest), std::sqrt(farthest)};
}

void sort_by_offset(std::vector<FarPair>& pairs) {
  std::array<Index, kOffsets + 1> starts{};
  for (const FarPair& pair : pairs) ++starts[pair.offset + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<FarPair> sorted(pairs.size());
  for (const FarPair& pair : pairs) sorted[starts[pair.offset]++] = pair;
  pairs = std::move(sorted);
}

}  // namespace

Interactions::Interactions(const Tree& tree, const Prices& prices, double support)
    : neighbors(tree.cells().size()),
      sends(tree.cells().size()),
      receives(tree.cells().size()),
      cost(prices.cell * static_cast<double>(tree.cells().size())),
      prices_(prices),
      support_(support < tree.diagonal() ? support : kInfinity),
      savings_(tree.levels()),
      batch_of_(tree.cells().size()) {
  for (Index c = 0, filled = 0; c < count(tree.cells()); ++c) {
    const Cell& cell = tree.cells()[c];
    if (cell.targets.size == 0) continue;
    if (batches.empty() || batches.back().level != cell.level || filled == kBatchCells) {
      batches.push_back({cell.level, {}});
      filled = 0;
    }
    ++filled;
    batch_of_[c] = count(batches) - 1;
  }
  visit(tree, 0, 0, false);
  drop_dear_levels(tree);
  parallel_for(count(batches), threads_for(cost / 100),
               [&](Index b, int) { sort_by_offset(batches[b].pairs); });
}

void Interactions::add_direct(const Tree& tree, Index target, Index source) {
  neighbors[target].direct.push_back(source);
  cost +=
      static_cast<double>(tree.cells()[target].targets.size * tree.cells()[source].sources.size);
}

/// Cells are `remote` if their parents do not touch, so that no transfer leads between them.
void Interactions::visit(const Tree& tree, Index target, Index source, bool remote) {
  const Cell& to = tree.cells()[target];
  const Cell& from = tree.cells()[source];
  if (to.targets.size == 0 || from.sources.size == 0) return;
  double gap = 0;
  for (Index k = 0; k < kMaxDimension; ++k)
    gap = std::max(gap, std::abs(to.centre[k] - from.centre[k]));
  const double halves = tree.half(to.level) + tree.half(from.level);
  if (gap > halves) {
    const auto [nearest, farthest] = support_ < kInfinity
                                         ? distances_between(to, from, halves, tree.dimension())
                                         : std::pair(0.0, 0.0);
    if (nearest >= support_) return;
    if (farthest <= support_ && !remote) return connect(tree, target, source);
    if (farthest <= support_ || to.targets.size * from.sources.size <= kFewestPairsToSplit)
      return add_direct(tree, target, source);
  }
  if (to.is_leaf() && from.is_leaf()) return add_direct(tree, target, source);
  if (to.targets.size > 20'000) poll();
  for (int t = 0; t < std::max(to.children, 1); ++t) {
    for (int s = 0; s < std::max(from.children, 1); ++s) {
      visit(tree, to.is_leaf() ? target : to.first_child + t,
            from.is_leaf() ? source : from.first_child + s, gap > halves);
    }
  }
}

/// The cells are at least a side of the smaller apart. If their levels differ, the larger is a
/// leaf.
void Interactions::connect(const Tree& tree, Index target, Index source) {
  const Cell& to = tree.cells()[target];
  const Cell& from = tree.cells()[source];
  const auto targets = static_cast<double>(to.targets.size);
  const auto sources = static_cast<double>(from.sources.size);
  const double price = to.level == from.level
                           ? prices_.transfer
                           : prices_.skeleton * (to.level < from.level ? targets : sources);
  if (targets * sources <= price) return add_direct(tree, target, source);
  cost += price;
  savings_[std::max(to.level, from.level)] += targets * sources - price;
  if (to.level <= from.level) sends[source] = 1;
  if (to.level >= from.level) receives[target] = 1;
  if (to.level != from.level) {
    (to.level < from.level ? neighbors[target].small : neighbors[target].large).push_back(source);
    return;
  }
  int offset = 0;
  int mirror = 0;
  const double side = 2 * tree.half(to.level);
  for (int k = 0; k < kMaxDimension; ++k) {
    const double step = to.centre[k] - from.centre[k];
    const double length = std::abs(step);
    offset |= (int{length > 0.5 * side} + int{length > 1.5 * side} + int{length > 2.5 * side})
              << 2 * k;
    mirror |= int{step < 0} << k;
  }
  batches[batch_of_[target]].pairs.push_back(
      {target, source, static_cast<unsigned char>(offset), static_cast<unsigned char>(mirror)});
}

/// A level that serves only a far point, or a few cells along a curve, does not repay its basis.
void Interactions::drop_dear_levels(const Tree& tree) {
  const auto is_dear = [&](Index cell) {
    return savings_[tree.cells()[cell].level] < prices_.level;
  };
  for (const double saving : savings_) cost += saving < prices_.level ? saving : 0;
  for (Batch& batch : batches) {
    if (batch.pairs.empty() || !is_dear(batch.pairs[0].target)) continue;
    for (const FarPair& pair : batch.pairs) neighbors[pair.target].direct.push_back(pair.source);
    batch.pairs = {};
  }
  for (Index c = 0; c < count(neighbors); ++c) {
    auto& [direct, small, large] = neighbors[c];
    std::ranges::copy_if(small, std::back_inserter(direct), is_dear);
    std::erase_if(small, is_dear);
    if (!is_dear(c)) continue;
    direct.insert(direct.end(), large.begin(), large.end());
    large.clear();
    sends[c] = receives[c] = 0;
  }
}

}  // namespace rbfkit::internal::multipole
