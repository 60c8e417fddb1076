#include "multipole/interactions.hpp"

#include <numeric>

#include "core/parallel.hpp"
#include "core/progress.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// Enough targets to reuse each matrix many times, and few enough that their series stay in cache.
constexpr int kBatchCells = 48;

void sort_by_offset(std::vector<FarPair>& pairs) {
  std::array<Index, kOffsets + 1> starts{};
  for (const FarPair& pair : pairs) ++starts[pair.offset + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<FarPair> sorted(pairs.size());
  for (const FarPair& pair : pairs) sorted[starts[pair.offset]++] = pair;
  pairs = std::move(sorted);
}

}  // namespace

Interactions::Interactions(const Tree& tree, const Prices& prices)
    : neighbors(tree.cells().size()),
      sends(tree.cells().size()),
      receives(tree.cells().size()),
      cost(prices.cell * static_cast<double>(tree.cells().size())),
      prices_(prices),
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
  visit(tree, 0, 0);
  parallel_for(count(batches), threads_for(cost / 100),
               [&](Index b, int) { sort_by_offset(batches[b].pairs); });
}

void Interactions::visit(const Tree& tree, Index target, Index source) {
  const Cell& to = tree.cells()[target];
  const Cell& from = tree.cells()[source];
  if (to.targets.size == 0 || from.sources.size == 0) return;
  double gap = 0;
  for (Index k = 0; k < kMaxDimension; ++k)
    gap = std::max(gap, std::abs(to.centre[k] - from.centre[k]));
  if (gap > tree.half(to.level) + tree.half(from.level)) return connect(tree, target, source);
  if (to.is_leaf() && from.is_leaf()) {
    neighbors[target].direct.push_back(source);
    cost += static_cast<double>(to.targets.size * from.sources.size);
    return;
  }
  if (to.targets.size > 20'000) poll();
  for (int t = 0; t < std::max(to.children, 1); ++t) {
    for (int s = 0; s < std::max(from.children, 1); ++s) {
      visit(tree, to.is_leaf() ? target : to.first_child + t,
            from.is_leaf() ? source : from.first_child + s);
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
  cost += std::min(price, targets * sources);
  if (targets * sources <= price) {
    neighbors[target].direct.push_back(source);
    return;
  }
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

}  // namespace rbfkit::internal::multipole
