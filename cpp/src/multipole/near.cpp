/// The parts of a `Multipole` sum that evaluate the kernel itself.
#include <map>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "multipole/multipole.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The leaves are shared out in this many runs, whatever the number of threads.
constexpr Index kRuns = 96;

/// Calls `visit(task, collector)` for each task, in parallel if the kernel allows.
template <class Visit>
void collect_for(Index tasks, const Field& field, double pairs, const Visit& visit) {
  const int threads = field.plan.threads(pairs);
  std::vector<std::optional<Collector>> collectors(threads);
  parallel_for(tasks, threads, [&](Index task, int worker) {
    std::optional<Collector>& collector = collectors[worker];
    visit(task, collector ? *collector : collector.emplace(field));
  });
}

}  // namespace

void Multipole::add_large_neighbors() const {
  std::vector<Index> wanting;
  for (Index c = 0; c < count(tree_.cells()); ++c) {
    if (!lists_.neighbors[c].large.empty() && basis_of(c).rank() > 0) wanting.push_back(c);
  }
  collect_for(count(wanting), values_, lists_.cost, [&](Index task, Collector& collector) {
    const Index c = wanting[task];
    const Cell& cell = tree_.cells()[c];
    const Basis& basis = basis_of(c);
    const Array<double> values(basis.skeleton().rows, 1);
    collector.begin(cell.centre, values, basis.skeleton(), tree_.half(cell.level), cell.centre);
    for (const Index source : lists_.neighbors[c].large) {
      const Rows rows = tree_.cells()[source].sources;
      collector.add(rows.of(tree_.sources().points), rows.of(weights_).data);
    }
    collector.finish();
    const Array<double> found = basis.coordinates({{values.data, 1, values.rows, 1, 0}});
    double* const locals = locals_of(c);
    for (Index j = 0; j < found.cols; ++j) locals[j] += found(0, j);
  });
}

void Multipole::add_near(const View<double>& out) const {
  const std::vector<Cell>& cells = tree_.cells();
  std::vector<Index> leaves;
  std::vector<Index> standing_in;
  std::vector<std::vector<double>> charges(cells.size());
  for (Index c = 0; c < count(cells); ++c) {
    if (cells[c].is_leaf() && cells[c].targets.size > 0) leaves.push_back(c);
    for (const Index source : lists_.neighbors[c].small) {
      if (!charges[source].empty() || basis_of(source).rank() == 0) continue;
      charges[source].resize(basis_of(source).skeleton().rows);
      standing_in.push_back(source);
    }
  }
  parallel_for(count(standing_in), threads_for(cost()), [&](Index i, int) {
    const Index c = standing_in[i];
    basis_of(c).charges(charges[c].data(), moments_of(c));
  });
  std::ranges::sort(leaves, {}, [&](Index c) { return cells[c].targets.first; });

  // Where the targets are the sources, each leaf does both halves of its pairs with later ones.
  // A run keeps what it owes to each cell, and the debts are paid in order.
  const bool mutual = tree_.targets_are_sources() && field_.outputs() == 1;
  const Index runs = std::min(kRuns, count(leaves));
  std::vector<std::map<Index, std::vector<double>>> owed(runs);
  const View<double> points = tree_.sources().points;
  collect_for(runs, field_, lists_.cost, [&](Index run, Collector& collector) {
    for (Index i = run * count(leaves) / runs; i < (run + 1) * count(leaves) / runs; ++i) {
      const Index c = leaves[i];
      const Rows own = cells[c].targets;
      collector.begin(cells[c].centre, own.of(out), own.of(tree_.targets().points));
      for (const Index source : lists_.neighbors[c].small) {
        collector.add(basis_of(source).skeleton(), charges[source].data(),
                      tree_.half(cells[source].level), cells[source].centre);
      }
      if (mutual) {
        collector.add(own.of(points), own.of(weights_).data);
        collector.make_mutual(own.of(weights_).data);
      }
      for (Index above = c; above >= 0; above = cells[above].parent) {
        for (const Index source : lists_.neighbors[above].direct) {
          const Rows rows = cells[source].sources;
          if (!mutual) {
            collector.add(rows.of(points), rows.of(weights_).data);
          } else if (rows.first > own.first) {
            std::vector<double>& debt = owed[run].try_emplace(source, rows.size).first->second;
            collector.add_mutual(rows.of(points), rows.of(weights_).data, debt.data());
          }
        }
      }
      collector.finish();
      poll();
    }
  });
  for (const auto& debts : owed) {
    for (const auto& [source, debt] : debts) {
      double* const to = cells[source].sources.of(out).data;
      for (Index i = 0; i < count(debt); ++i) to[i] += debt[i];
    }
  }
}

}  // namespace rbfkit::internal::multipole
