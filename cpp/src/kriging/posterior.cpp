#include "kriging/posterior.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "linalg/householder.hpp"
#include "polynomials/anchors.hpp"

namespace rbfkit::internal::kriging {
namespace {

/// The queries that are solved for at once, and the most that one thread takes from a cell.
constexpr Index kAtOnce = 96;
constexpr Index kMostInTask = 8192;
/// The most measurements in a block of the likelihood.
constexpr Index kBlock = 80;

struct Visit {
  Cell cell;
  std::span<Index> rows;
};

/// Halves the cell until each part that holds any of the rows can be served.
void divide(const Summary& summary, const View<double>& x, Cell cell, std::span<Index> rows,
            std::vector<Visit>& visits) {
  if (rows.empty()) return;
  if (count(rows) > 10'000 || visits.size() % 1024 == 1023) poll();
  const Index axis = cell.widest_axis();
  const double middle = std::midpoint(cell.low[axis], cell.high[axis]);
  if (middle == cell.low[axis] || middle == cell.high[axis] || summary.can_serve(cell)) {
    for (Index first = 0; first < count(rows); first += kMostInTask)
      visits.push_back({cell, rows.subspan(first, std::min(kMostInTask, count(rows) - first))});
    return;
  }
  const auto above = std::ranges::partition(rows, [&](Index i) { return x(i, axis) < middle; });
  Cell lower = cell;
  lower.high[axis] = cell.low[axis] = middle;
  divide(summary, x, std::move(lower), rows.first(rows.size() - above.size()), visits);
  divide(summary, x, std::move(cell), above, visits);
}

/// Single points of a subtree, and the subtrees that come before it.
struct Block {
  std::vector<Index> earlier;
  Index cluster;
};

void list_blocks(const ClusterTree& tree, Index cluster, Index most, std::vector<Index>& earlier,
                 std::vector<Block>& blocks) {
  if (tree[cluster].size <= most) return blocks.push_back({earlier, cluster});
  list_blocks(tree, cluster + 1, most, earlier, blocks);
  earlier.push_back(cluster + 1);
  list_blocks(tree, tree[cluster].second, most, earlier, blocks);
  earlier.pop_back();
}

double dot_rows(const View<double>& a, Index i, const View<double>& b, Index j) {
  double sum = 0;
  for (Index c = 0; c < a.cols; ++c) sum += a(i, c) * b(j, c);
  return sum;
}

}  // namespace

Posterior::Posterior(Process process, Measurements measurements)
    : process_(std::move(process)), measurements_(std::move(measurements)), tree_(measurements_) {}

int Posterior::threads(Index rows) const {
  return process_.plan.threads(2000 * static_cast<double>(rows));
}

void Posterior::for_each_cell(
    const View<double>& x, Tally& doubtful,
    const std::function<void(Summary&, const std::vector<Index>&)>& visit) const {
  std::vector<std::optional<Summary>> summaries(threads(x.rows));
  // The first cell reaches far beyond the data. A query beyond even that joins an outermost one.
  Cell space;
  const double radius = tree_[0].radius > 0 ? tree_[0].radius : 1;
  for (Index k = 0; k < x.cols; ++k) {
    space.low.push_back(tree_.centroid(0)[k] - (is_exact() ? 1 : 1000 / 3.0) * radius);
    space.high.push_back(tree_.centroid(0)[k] + (is_exact() ? 1 : 2000 / 3.0) * radius);
  }
  std::vector<Index> rows = first_indices(x.rows);
  std::vector<Visit> visits;
  Stage stage("estimating errors", true);
  divide(summaries[0].emplace(process_, tree_), x, space, rows, visits);

  std::vector<Tally> tallies(summaries.size());
  parallel_for(count(visits), static_cast<int>(summaries.size()), [&](Index task, int worker) {
    if (worker == 0) stage.reached(task, count(visits));
    std::optional<Summary>& summary = summaries[worker];
    if (!summary) summary.emplace(process_, tree_);
    const std::span<Index> own = visits[task].rows;
    if (!summary->focus(visits[task].cell))
      tallies[worker].add({count(own), std::ranges::min(own)});
    for (Index first = 0; first < count(own); first += kAtOnce) {
      const auto part = own.subspan(first, std::min(kAtOnce, count(own) - first));
      visit(*summary, {part.begin(), part.end()});
    }
  });
  for (const Tally& tally : tallies) doubtful.add(tally);
}

std::vector<double> Posterior::variances(const View<double>& x, Tally& doubtful) const {
  std::vector<double> all(x.rows);
  for_each_cell(x, doubtful, [&](Summary& summary, const std::vector<Index>& rows) {
    const std::vector<double> found = summary.forecast(Array<double>::gather(x, rows)).variances;
    for (Index r = 0; r < count(rows); ++r) all[rows[r]] = found[r];
  });
  return all;
}

/// Noise hides a point that is merged, so it is only a small part of the forecast at its place. Its
/// entries then follow from that forecast without cancelling.
Posterior::Inverse Posterior::inverse(Tally& doubtful) const {
  const Array<double>& values = measurements_.values;
  Inverse result{std::vector<double>(measurements_.size()), {measurements_.size(), values.cols}};
  for_each_cell(measurements_.points, doubtful, [&](Summary& summary, const auto& rows) {
    const Conditioner& conditioner = summary.conditioner();
    const std::vector<Index>& clusters = summary.clusters();
    std::vector<Index> merged;
    std::vector<Index> single;
    std::vector<Index> places;
    for (const Index row : rows) {
      const auto place = std::ranges::find_if(clusters, [&](Index cluster) {
        return tree_[cluster].size == 1 && tree_.order()[tree_[cluster].begin] == row;
      });
      (place == clusters.end() ? merged : single).push_back(row);
      if (place != clusters.end()) places.push_back(place - clusters.begin());
    }
    const Array<double> units = conditioner.whiten_units(places);
    const Array<double> whitened = conditioner.whiten(summary.values());
    for (Index r = 0; r < count(single); ++r) {
      result.diagonal[single[r]] = dot_rows(units, r, units, r);
      for (Index j = 0; j < values.cols; ++j)
        result.weights.set(single[r], j, dot_rows(units, r, whitened, j));
    }
    if (merged.empty()) return;
    const auto found = summary.forecast(Array<double>::gather(measurements_.points, merged));
    const Array<double> means = product<double>(found.whitened, transpose<double>(whitened));
    multiply_add<double>(means, found.lagrange,
                         Array<double>::gather(summary.values(), conditioner.anchors()));
    for (Index r = 0; r < count(merged); ++r) {
      const double smoothing = measurements_.smoothing[merged[r]];
      result.diagonal[merged[r]] = std::max(1 - found.variances[r] / smoothing, 0.1) / smoothing;
      for (Index j = 0; j < values.cols; ++j)
        result.weights.set(merged[r], j, (values(merged[r], j) - means(r, j)) / smoothing);
    }
  });
  return result;
}

/// The pivots multiply to the determinant on the contrasts with the seeds. With L for the Lagrange
/// polynomials of those, an orthonormal basis divides that by det(L^T L).
double Posterior::log_determinant() const {
  const Array<double> lagrange = Array<double>::copy_of(process_.tail.values);
  const std::vector<double> trust(lagrange.rows, 1);
  const std::vector<Index> seed_rows =
      choose_anchors(lagrange, trust.data(), lagrange.rows, 0, lagrange.cols);
  const auto is_single = [&](Index cluster) { return tree_[cluster].size == 1; };
  const auto is_seed = [&](Index cluster) {
    return std::ranges::count(seed_rows, tree_.order()[tree_[cluster].begin]) > 0;
  };
  std::vector<Index> seeds;
  for (Index cluster = 0; cluster < 2 * tree_[0].size - 1; ++cluster) {
    if (is_single(cluster) && is_seed(cluster)) seeds.push_back(cluster);
  }
  std::vector<Index> path;
  std::vector<Block> blocks;
  list_blocks(tree_, 0, is_exact() ? measurements_.size() : kBlock, path, blocks);

  std::vector<double> parts(blocks.size());  // so that their sum does not depend on the threads
  std::vector<std::optional<Summary>> summaries(threads(measurements_.size()));
  Stage stage("estimating errors", true);
  parallel_for(count(blocks), static_cast<int>(summaries.size()), [&](Index b, int worker) {
    if (worker == 0) stage.reached(b, count(blocks));
    std::vector<Index> last;
    for (Index c = blocks[b].cluster, end = c + 2 * tree_[c].size - 1; c < end; ++c) {
      if (is_single(c) && !is_seed(c)) last.push_back(c);
    }
    if (last.empty()) return;
    std::optional<Summary>& summary = summaries[worker];
    if (!summary) summary.emplace(process_, tree_);
    summary->precede(seeds, blocks[b].earlier, last);
    const Conditioner& conditioner = summary->conditioner();
    for (Index i = conditioner.size() - count(last); i < conditioner.size(); ++i)
      parts[b] += std::log(conditioner.pivot(i));
  });
  return std::accumulate(parts.begin(), parts.end(), 0.0) -
         TallQr<double>(lagrange.col_range(0, count(seeds))).log_gram();
}

}  // namespace rbfkit::internal::kriging
