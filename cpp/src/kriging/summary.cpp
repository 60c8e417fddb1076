#include "kriging/summary.hpp"

#include "core/progress.hpp"
#include "core/random.hpp"
#include "polynomials/anchors.hpp"

namespace rbfkit::internal::kriging {
namespace {

/// A cell has at most this many measurements to tell apart, within this part of its width.
constexpr Index kMostNear = 110;
constexpr double kMargin = 0.15;
/// The splits that go to the clusters beyond, for each dimension up to three.
constexpr Index kFarSplits = 30;

/// A summary grows by this part at a time, until the doubt that its clusters leave is below
/// `kSettled` of the variance at every probe. If it stops at its greatest size instead, doubt up to
/// `kTolerated` still keeps the standard deviation within about a tenth.
constexpr double kGrowth = 0.5;
constexpr double kSettled = 0.02;
constexpr double kTolerated = 0.12;
constexpr Index kLargest = 1500;
constexpr Index kProbes = 16;

/// A kernel with a width is in doubt by at most this many times a cluster's variance given others.
constexpr double kFew = 3;
/// From this power of the variogram on, it pays to take all the others, and not just the earlier.
constexpr double kSmooth = 4;

/// Half are at corners. They depend on nothing but the cell, so no result depends on what else is
/// asked for with it.
Array<double> probes_in(const Cell& cell) {
  Array<double> probes(kProbes, count(cell.low));
  Random random(1);
  for (Index i = 0; i < kProbes; ++i) {
    for (Index k = 0; k < probes.cols; ++k) {
      const double corner = k < 3 ? static_cast<double>(i >> k & 1) : std::round(random());
      const bool inside =
          i >= std::min<Index>(kProbes / 2, Index{1} << std::min<Index>(probes.cols, 3));
      probes.set(i, k, std::lerp(cell.low[k], cell.high[k], inside ? random() : corner));
    }
  }
  return probes;
}

}  // namespace

Index Cell::widest_axis() const {
  Index axis = 0;
  for (Index k = 1; k < count(low); ++k) {
    if (high[k] - low[k] > 1.01 * (high[axis] - low[axis])) axis = k;
  }
  return axis;
}

double Cell::width() const {
  double sum = 0;
  for (Index k = 0; k < count(low); ++k) sum += high[k] - low[k];
  return sum / static_cast<double>(low.size());
}

double Cell::distance(const double* point) const {
  double square = 0;
  for (Index k = 0; k < count(low); ++k)
    square += std::pow(std::clamp(point[k], low[k], high[k]) - point[k], 2);
  return std::sqrt(square);
}

Summary::Summary(const Process& process, const ClusterTree& tree)
    : process_(process),
      tree_(tree),
      scale_(kernel_size(process.plan.kernel, 2 * process.plan.epsilon * tree[0].radius)),
      conditioner_(process.plan, tree.dimension()) {}

bool Summary::is_resolved(Index cluster) const {
  return tree_.is_resolved(cluster, process_.variogram, process_.plan.epsilon);
}

double Summary::urgency(Index cluster, const Cell& cell, double width) const {
  const double radius = tree_[cluster].radius;
  const double distance = cell.distance(tree_.centroid(cluster));
  if (distance <= radius + kMargin * width && is_resolved(cluster)) return kInfinity;
  return radius / (distance + kMargin * width);
}

bool Summary::can_serve(const Cell& cell) const {
  if (tree_[0].size <= kMostWhole) return true;
  const double margin = kMargin * cell.width();
  Index near = 0;
  for (std::vector<Index> open = {0}; !open.empty() && near <= kMostNear;) {
    const Index cluster = open.back();
    open.pop_back();
    if (cell.distance(tree_.centroid(cluster)) > tree_[cluster].radius + margin) continue;
    if (is_resolved(cluster)) {
      open.insert(open.end(), {cluster + 1, tree_[cluster].second});
    } else {
      ++near;
    }
  }
  return near <= kMostNear;
}

/// Only the first `candidates` may be anchors. Those near the cell keep the contrasts small.
void Summary::factor(const Cell& cell, Index candidates) {
  Measurements merged = tree_.merged(clusters_);
  const double least = std::ranges::min(merged.smoothing);
  const double width = std::min(cell.width(), tree_[0].radius);
  const int degree = std::max(process_.plan.kernel.min_degree(), 0);
  std::vector<double> trust(merged.size());
  for (Index i = 0; i < candidates; ++i) {
    const double nearness = width / (cell.distance(tree_.centroid(clusters_[i])) + width);
    trust[i] = trust_in(merged.smoothing[i], least, scale_);
    for (int d = 0; d < degree; ++d) trust[i] *= nearness;
    trust[i] *= 1 + nearness;
  }
  const Array<double> terms = process_.terms_at(merged.points);
  conditioner_.factor(std::move(merged.points), merged.smoothing, terms, std::move(trust));
  values_ = std::move(merged.values);
}

/// A cluster of weight u is in doubt by u^2 times what the process varies within it. Under noise it
/// also hides a slope, whose worth beside its mean is about u. Returns the most doubt at a probe,
/// over the variance there, and gives each cluster its share.
double Summary::assess(const Array<double>& probes, std::vector<ClusterTree::Ranked>& shares) {
  Conditioner::Forecast found = forecast(probes);
  std::vector<double> precisions = found.variances;
  // At a measurement without noise there is no variance to be a part of.
  const double floor = 1e-3 * std::ranges::max(precisions) + 1e-14 * conditioner_.peak() + 1e-300;
  // Where noise is the limit, a cluster holds no sharp slopes, and its doubt is overstated.
  const double noise = tree_[0].smoothing * static_cast<double>(tree_[0].size);
  for (double& entry : precisions) entry = 1 / std::max(entry + std::min(noise, 3 * entry), floor);
  const Array<double> weights = conditioner_.weights(std::move(found));
  const std::vector<double> bounds = doubt_bounds();
  std::vector<double> doubts(kProbes);
  shares.clear();
  for (Index c = 0; c < weights.cols; ++c) {
    const ClusterTree::Cluster& own = tree_[clusters_[c]];
    shares.push_back({0, clusters_[c]});
    if (own.size == 1) continue;
    const double within = process_.variogram(process_.plan.epsilon * 2 * own.radius);
    for (Index p = 0; p < kProbes; ++p) {
      const double u = std::abs(weights(p, c));
      const double doubt =
          u * u * std::min(within + std::min(u, 1.0) * own.smoothing, bounds[c]) * precisions[p];
      doubts[p] += doubt;
      shares[c].urgency += doubt;
    }
  }
  return std::ranges::max(doubts);
}

/// A smooth kernel may vary much within a cluster, but as the other clusters foretell.
std::vector<double> Summary::doubt_bounds() const {
  std::vector<double> bounds(clusters_.size(), kInfinity);
  if (!process_.plan.kernel.needs_epsilon()) return bounds;
  std::vector<Index> merged;
  for (Index c = 0; c < count(clusters_); ++c) {
    if (tree_[clusters_[c]].size == 1 || conditioner_.is_anchor(c)) continue;
    merged.push_back(c);
    bounds[c] = kFew * conditioner_.pivot(c);
  }
  if (process_.variogram.power() < kSmooth) return bounds;
  for (const Index a : conditioner_.anchors())
    bounds[a] = kFew / conditioner_.inverse_diagonal({&a, 1})[0];
  const std::vector<double> diagonal = conditioner_.inverse_diagonal(merged);
  for (Index m = 0; m < count(merged); ++m) bounds[merged[m]] = kFew / diagonal[m];
  return bounds;
}

bool Summary::focus(const Cell& cell) {
  const Index terms = count(process_.tail.monomials);
  const bool whole = tree_[0].size <= kMostWhole;
  const double width = cell.width();
  const Index splits = kFarSplits * std::min<Index>(tree_.dimension(), 3) + 3 * terms;
  clusters_ = tree_.refine({{urgency(0, cell, width), 0}}, whole ? kMostWhole : splits,
                           [&](Index cluster, double) { return urgency(cluster, cell, width); });
  const Array<double> probes = probes_in(cell);
  std::vector<ClusterTree::Ranked> shares;
  for (;;) {
    poll();
    factor(cell, count(clusters_));
    const double doubt = whole ? 0 : assess(probes, shares);
    const auto more = static_cast<Index>(kGrowth * static_cast<double>(clusters_.size()));
    if (!(doubt > kSettled) || count(clusters_) + more > kLargest + 4 * terms)
      return doubt <= kTolerated && conditioner_.weak_share() < 0.25;
    clusters_ = tree_.refine(shares, more, [](Index, double parent) { return parent / 6; });
  }
}

void Summary::precede(const std::vector<Index>& seeds, const std::vector<Index>& earlier,
                      const std::vector<Index>& last) {
  const Box<double> box(tree_.merged(last).points);
  const Cell cell{box.low, box.high};
  const double width = std::max(cell.width(), 1e-9 * tree_[0].radius);
  const auto rank = [&](Index cluster, double) {
    const double radius = tree_[cluster].radius;
    const double distance = cell.distance(tree_.centroid(cluster)) + 0.02 * width;
    return radius / distance * (is_resolved(cluster) ? 1 : 0.25);
  };
  std::vector<ClusterTree::Ranked> start;
  start.reserve(earlier.size());
  for (const Index cluster : earlier) start.push_back({rank(cluster, 0), cluster});
  clusters_ = tree_.refine(start, 2 * kFarSplits * std::min<Index>(tree_.dimension(), 4), rank);
  std::erase_if(clusters_, [&](Index cluster) { return std::ranges::count(seeds, cluster) > 0; });
  clusters_.insert(clusters_.end(), seeds.begin(), seeds.end());
  const Index candidates = count(clusters_);
  clusters_.insert(clusters_.end(), last.begin(), last.end());
  Cell padded = cell;
  padded.high[0] += 1e-9 * tree_[0].radius;
  factor(padded, candidates);
}

}  // namespace rbfkit::internal::kriging
