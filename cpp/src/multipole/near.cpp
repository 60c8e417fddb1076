/// The parts of a `Multipole` sum that evaluate the kernel itself.
#include "core/parallel.hpp"
#include "multipole/multipole.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// Calls `visit(cell, collector)` for each of the cells, in parallel if the kernel allows.
template <class Visit>
void collect_for(const std::vector<int>& cells, const Field& field, double pairs,
                 const Visit& visit) {
  const int threads = field.plan.threads(pairs);
  std::vector<std::optional<Collector>> collectors(threads);
  parallel_for(count(cells), threads, [&](Index i, int worker) {
    std::optional<Collector>& collector = collectors[worker];
    visit(cells[i], collector ? *collector : collector.emplace(field));
  });
}

}  // namespace

void Multipole::add_large_neighbors() const {
  std::vector<int> wanting;
  for (int c = 0; c < count(tree_.cells()); ++c) {
    if (!lists_.neighbors[c].large.empty() && basis_of(c).rank() > 0) wanting.push_back(c);
  }
  collect_for(wanting, values_, lists_.cost, [&](int c, Collector& collector) {
    const Cell& cell = tree_.cells()[c];
    const Basis& basis = basis_of(c);
    const Array<double> values(basis.skeleton().rows, 1);
    collector.begin(cell.centre, values, basis.skeleton(), tree_.half(cell.level), cell.centre);
    for (const int source : lists_.neighbors[c].large) {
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
  std::vector<int> leaves;
  std::vector<int> standing_in;
  std::vector<std::vector<double>> charges(cells.size());
  for (int c = 0; c < count(cells); ++c) {
    if (cells[c].is_leaf() && cells[c].targets.size > 0) leaves.push_back(c);
    for (const int source : lists_.neighbors[c].small) {
      if (!charges[source].empty() || basis_of(source).rank() == 0) continue;
      charges[source].resize(basis_of(source).skeleton().rows);
      standing_in.push_back(source);
    }
  }
  parallel_for(count(standing_in), threads_for(cost()), [&](Index i, int) {
    const int c = standing_in[i];
    basis_of(c).charges(charges[c].data(), moments_of(c));
  });
  collect_for(leaves, field_, lists_.cost, [&](int c, Collector& collector) {
    const Cell& cell = cells[c];
    collector.begin(cell.centre, cell.targets.of(out), cell.targets.of(tree_.targets().points));
    for (int above = c; above >= 0; above = cells[above].parent) {
      for (const int source : lists_.neighbors[above].direct) {
        const Rows rows = cells[source].sources;
        collector.add(rows.of(tree_.sources().points), rows.of(weights_).data);
      }
    }
    for (const int source : lists_.neighbors[c].small) {
      collector.add(basis_of(source).skeleton(), charges[source].data(),
                    tree_.half(cells[source].level), cells[source].centre);
    }
    collector.finish();
  });
}

}  // namespace rbfkit::internal::multipole
