#include "multipole/kept.hpp"

#include <mutex>

#include "multipole/chebyshev.hpp"

namespace rbfkit::internal::multipole {

std::unique_ptr<const KeptTree> KeptTree::make(const Field& field, const View<double>& sources,
                                               const View<double>& weights,
                                               std::span<const Goal> goals, const Tuning& tuning) {
  Multipole fast(field, sources, {.anywhere = true}, tuning);
  const std::vector<Cell>& cells = fast.tree().cells();
  std::vector<Index> places(cells.size());
  std::vector<std::vector<Rows>> near(cells.size());
  Index leaves = 0;
  for (Index c = 0; c < count(cells); ++c) {
    if (cells[c].is_leaf()) places[c] = leaves++;
    for (const auto* list : {&fast.neighbors()[c].direct, &fast.neighbors()[c].small}) {
      for (const Index source : *list) near[c].push_back(cells[source].sources);
    }
  }
  std::vector<Series> all(goals.size());
  for (Index c = 0; c < count(all); ++c) {
    Series& own = all[c];
    std::once_flag sized;
    const auto keep = [&](Index leaf, const simd::Series& series) {
      std::call_once(sized, [&] {
        own = {series.order, series.degree, {series_size(series.order, field.dimension), leaves}};
      });
      std::copy_n(series.coefficients, own.coefficients.rows,
                  own.coefficients.column(places[leaf]).data);
    };
    if (!fast.find_series(weights.col_range(c * field.inputs(), field.inputs()), goals[c], keep))
      return nullptr;
  }
  std::unique_ptr<KeptTree> kept(new KeptTree(field, std::move(fast).take_tree()));
  kept->weights_ = Array<double>::gather(weights, kept->tree_.sources().rows);
  kept->places_ = std::move(places);
  kept->series_ = std::move(all);
  kept->near_ = std::move(near);
  return kept;
}

void KeptTree::add(const View<double>& targets, const View<double>& out,
                   std::vector<char>& served) const {
  const std::vector<Cell>& cells = tree_.cells();
  Collector collector(field_, count(series_));
  for (Index i = 0; i < targets.rows; ++i) {
    const Index leaf = served[i] != 0 ? tree_.leaf_at(targets, i) : -1;
    if (leaf < 0) {
      served[i] = 0;
      continue;
    }
    const Cell& cell = cells[leaf];
    const View<double> target = targets.row_range(i, 1);
    for (Index c = 0; c < count(series_); ++c) {
      const auto& [order, degree, coefficients] = series_[c];
      add_series({coefficients.column(places_[leaf]).data, order, degree, cell.centre.data(),
                  tree_.half(cell.level)},
                 field_.targets, target, out.block(i, c * field_.outputs(), 1, field_.outputs()));
    }
    collector.begin(cell.centre.data(), out.row_range(i, 1), target);
    for (Index above = leaf; above >= 0; above = cells[above].parent) {
      for (const Rows rows : near_[above])
        collector.add(rows.of(tree_.sources().points), rows.of(weights_));
    }
    collector.finish();
  }
}

}  // namespace rbfkit::internal::multipole
