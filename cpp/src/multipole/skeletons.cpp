/// The routes of a `Multipole` between a leaf and a smaller cell, whose skeleton stands in for it.
#include "multipole/multipole.hpp"
#include "multipole/near.hpp"

namespace rbfkit::internal::multipole {

void Multipole::add_large_neighbors(const View<double>& weights) const {
  std::vector<Index> wanting;
  for (Index c = 0; c < count(tree_.cells()); ++c) {
    if (!lists_.neighbors[c].large.empty() && basis_of(c).rank() > 0) wanting.push_back(c);
  }
  collect_for(count(wanting), gathered_, 1, lists_.cost, [&](Index task, Collector& collector) {
    const Index c = wanting[task];
    const Cell& cell = tree_.cells()[c];
    const Basis& basis = basis_of(c);
    const Array<double> values(basis.skeleton().rows, 1);
    collector.begin(cell.centre.data(), values, basis.skeleton(), tree_.half(cell.level),
                    cell.centre.data());
    for (const Index source : lists_.neighbors[c].large) {
      const Rows rows = tree_.cells()[source].sources;
      collector.add(rows.of(tree_.sources().points), rows.of(weights));
    }
    collector.finish();
    basis.add_coordinates(locals_of(c), values.data);
  });
}

void Multipole::add_small_neighbors(const View<double>& out) const {
  const std::vector<Cell>& cells = tree_.cells();
  std::vector<Index> wanting;
  std::vector<Index> standing_in;
  std::vector<Array<double>> charges(cells.size());
  for (Index c = 0; c < count(cells); ++c) {
    if (!lists_.neighbors[c].small.empty()) wanting.push_back(c);
    for (const Index source : lists_.neighbors[c].small) {
      if (charges[source].rows > 0 || basis_of(source).rank() == 0) continue;
      charges[source] = Array<double>(basis_of(source).skeleton().rows, 1);
      standing_in.push_back(source);
    }
  }
  parallel_for(count(standing_in), threads_for(cost()), [&](Index i, int) {
    const Index c = standing_in[i];
    basis_of(c).charges(charges[c].data, moments_of(c));
  });
  collect_for(count(wanting), spread_, 1, lists_.cost, [&](Index task, Collector& collector) {
    const Cell& cell = cells[wanting[task]];
    collector.begin(cell.centre.data(), cell.targets.of(out),
                    cell.targets.of(tree_.targets().points));
    for (const Index source : lists_.neighbors[wanting[task]].small) {
      collector.add(basis_of(source).skeleton(), charges[source], tree_.half(cells[source].level),
                    cells[source].centre.data());
    }
    collector.finish();
  });
}

}  // namespace rbfkit::internal::multipole
