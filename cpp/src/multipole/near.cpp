#include "multipole/near.hpp"

#include <map>

#include "core/progress.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The leaves are shared out in this many runs, whatever the number of threads.
constexpr Index kRuns = 96;

/// Which pairs of cells may go in single precision. The errors from the cells around a target add
/// up as squares, and each gets an equal share.
class SinglePairs {
 public:
  SinglePairs(const Field& field, const Tree& tree, const Interactions& lists,
              const View<double>& weights, const std::vector<double>& errors)
      : tree_(tree),
        rounding_(field, 8 * tree.half(0)),
        sizes_(tree.cells().size(), kInfinity),
        crowds_(sizes_.size()) {
    if (field.plan.order > 0) return;
    const std::vector<Cell>& cells = tree.cells();
    for (Index c = 0; c < count(cells); ++c) {
      crowds_[c] = count(lists.neighbors[c].direct) + (c > 0 ? crowds_[cells[c].parent] : 0);
      sizes_[c] = 0;
      for (Index j = 0; cells[c].is_leaf() && j < weights.cols; ++j) {
        const double size = SingleRounding::size_of(cells[c].sources.of(weights).column(j));
        sizes_[c] = std::max(sizes_[c], size / errors[j]);
      }
    }
    for (Index c = count(cells) - 1; c > 0; --c) {
      sizes_[cells[c].parent] = std::hypot(sizes_[cells[c].parent], sizes_[c]);
      crowds_[cells[c].parent] = std::max(crowds_[cells[c].parent], crowds_[c]);
    }
  }

  /// About the longest distance between the cells, or 0 if they need double precision.
  [[nodiscard]] double reach(Index target, Index source, bool mutual) const {
    if (sizes_[source] == kInfinity) return 0;
    const Cell& to = tree_.cells()[target];
    const Cell& from = tree_.cells()[source];
    double square = 0;
    for (Index k = 0; k < kMaxDimension; ++k) square += std::pow(to.centre[k] - from.centre[k], 2);
    const double length = std::sqrt(square) + tree_.half(to.level) + tree_.half(from.level);
    const double size = std::max(sizes_[source] * std::sqrt(crowds_[target]),
                                 mutual ? sizes_[target] * std::sqrt(crowds_[source]) : 0);
    return rounding_(size, length) <= 1 ? length : 0;
  }

 private:
  const Tree& tree_;
  SingleRounding rounding_;
  std::vector<double> sizes_;  ///< of each cell's weights, over the error allowed
  std::vector<Index> crowds_;  ///< the most cells that act directly on any of its leaves
};

}  // namespace

void add_near(const Field& field, const Tree& tree, const Interactions& lists,
              const View<double>& weights, const std::vector<double>& errors,
              const View<double>& out) {
  const std::vector<Cell>& cells = tree.cells();
  std::vector<Index> leaves;
  for (Index c = 0; c < count(cells); ++c) {
    if (cells[c].is_leaf() && cells[c].targets.size > 0) leaves.push_back(c);
  }
  std::ranges::sort(leaves, {}, [&](Index c) { return cells[c].targets.first; });
  const SinglePairs singles(field, tree, lists, weights, errors);

  // Where the targets are the sources, each leaf does both halves of its pairs with later ones.
  // A run keeps what it owes to each cell, and the debts are paid in order.
  const bool mutual =
      tree.targets_are_sources() && field.targets == field.sources && errors.size() == 1;
  const Index runs = std::min(kRuns, count(leaves));
  std::vector<std::map<Index, Array<double>>> owed(runs);
  const View<double> points = tree.sources().points;
  collect_for(runs, field, count(errors), lists.cost, [&](Index run, Collector& collector) {
    std::array<std::vector<Index>, 2> lists_by_precision;
    for (Index i = run * count(leaves) / runs; i < (run + 1) * count(leaves) / runs; ++i) {
      const Index c = leaves[i];
      const Rows own = cells[c].targets;
      double longest = 0;
      for (Index above = c; above >= 0; above = cells[above].parent) {
        for (const Index source : lists.neighbors[above].direct) {
          if (mutual && cells[source].sources.first <= own.first) continue;
          const double reach = singles.reach(c, source, mutual);
          lists_by_precision[reach > 0 ? 1 : 0].push_back(source);
          longest = std::max(longest, reach);
        }
      }
      collector.begin(cells[c].centre.data(), own.of(out), own.of(tree.targets().points));
      if (mutual) {
        collector.use_single(singles.reach(c, c, false));
        collector.add(own.of(points), own.of(weights));
        collector.make_mutual(own.of(weights));
      }
      for (const int single : {0, 1}) {
        collector.use_single(single * longest);
        for (const Index source : lists_by_precision[single]) {
          const Rows rows = cells[source].sources;
          if (!mutual) {
            collector.add(rows.of(points), rows.of(weights));
            continue;
          }
          collector.add_mutual(rows.of(points), rows.of(weights),
                               owed[run].try_emplace(source, rows.size, out.cols).first->second);
        }
        lists_by_precision[single].clear();
      }
      collector.finish();
      poll();
    }
  });
  for (const auto& debts : owed) {
    for (const auto& [source, debt] : debts) cells[source].sources.of(out).add(View<double>(debt));
  }
}

}  // namespace rbfkit::internal::multipole
