#include "fit/selection/rehearsal.hpp"

#include <set>

#include "core/parallel.hpp"
#include "core/quantile.hpp"
#include "core/rows.hpp"
#include "fit/uncertainty/approximation.hpp"
#include "geometry/scaling.hpp"
#include "kriging/clusters.hpp"
#include "kriging/conditioner.hpp"
#include "kriging/gaps.hpp"
#include "linalg/lu.hpp"
#include "polynomials/anchors.hpp"
#include "problem/options.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kTargets = 3000;
/// A kernel that does not screen gets this many times the neighbours, and fewer targets.
constexpr Index kWider = 3;
/// Errors across gaps vary widely, so they need more.
constexpr Index kGapTargets = 6000;
/// The noise is then known to about 2%, unless the field hides it.
constexpr Index kDeepTargets = 16'000;
constexpr Index kFewestMeans = 1500;
/// The data have gaps if this part of the region is in them.
constexpr double kLeastInGaps = 0.05;
constexpr Index kMostColumns = 32;

SettledOptions with_unit_smoothing(const FitOptions& options) {
  SettledOptions settled = settle(options);
  if (options.search.smoothing) settled.smoothing = 1.0;
  return settled;
}

}  // namespace

Rehearsal::Rehearsal(const Input& points, const Input& values, const std::vector<Index>& rows,
                     bool complex, const FitOptions& options, int degree, Index most_exact)
    : options_(options),
      search_(shared_search(options.search)),
      observations_(points, rows, with_unit_smoothing(options), {}),
      measurements_{Array<double>::copy_of(observations_.sites.points), observations_.smoothing},
      covariates_(size(), options.drift.cols()),
      degree_(degree),
      exact_(size() <= most_exact),
      neighbors_(measurements_.points) {
  take_values(values, complex);
  if (covariates_.cols == 0) return;
  Warnings unused;
  const Values<double> read = observations_.read(options.drift.input(), false, unused);
  covariates_.for_each_entry([&](Index i, Index j) {
    const double level = degree >= 0 ? leading(read.scales.lows[j]) : 0;
    covariates_.set(i, j, (read.merged(i, j) - level) / std::max(read.scales.ranges[j], 1e-100));
  });
  // Repeats whose covariates differ are no measure of the noise.
  if (read.scatter.replicates > 0) scatter_ = {};
}

/// A column that varies only by rounding is constant, and must not be taken for noise.
void Rehearsal::take_values(const Input& values, bool complex) {
  Warnings unused;
  const auto [merged, scales, scatter] = observations_.read(values, complex, unused);
  std::vector<Index> varying = first_indices(merged.cols);
  std::erase_if(varying, [&](Index j) {
    return scales.extents[j] <=
           64 * kEpsilon<double> * std::max(scales.magnitudes[j], scales.ranges[j]);
  });
  const Index columns = std::min(count(varying), kMostColumns);
  measurements_.values = Array<double>(size(), columns);
  repeats_differ_ = scatter.replicates > 0;
  scatter_.replicates = scatter.replicates;
  for (Index c = 0; c < columns; ++c) {
    const Index j = varying[c * count(varying) / columns];
    const double range = scales.ranges[j];
    const double level = options_.degree.value_or(0) >= 0 ? leading(scales.lows[j]) : 0;
    for (Index i = 0; i < size(); ++i)
      measurements_.values.set(i, c, (merged(i, j) - level) / range);
    if (scatter.replicates > 0) scatter_.squares.push_back(scatter.squares[j] / (range * range));
    unit_ = std::max(unit_, shifted(range, -scales.shifts[j]));
  }
}

bool Rehearsal::is_possible() const {
  constexpr double kFewestSpare = 6;
  const double terms =
      count_monomials(measurements_.points.cols, degree_) + static_cast<double>(covariates_.cols);
  return static_cast<double>(size()) >= terms + kFewestSpare;
}

const Rehearsal::Terms& Rehearsal::terms(int degree) {
  if (const auto known = terms_.find(degree); known != terms_.end()) return known->second;
  Warnings warnings;
  Tail<double> tail = tail_of_sites(sites(), degree, &warnings);
  kriging::append_columns(tail.values, covariates_);
  return terms_[degree] = {std::move(tail), warnings.empty()};
}

bool Rehearsal::determines(int degree) { return terms(degree).determined; }

const std::vector<double>& Rehearsal::radii() {
  if (!radii_.empty()) return radii_;
  const auto onto_surface = [&](const View<double>& spots) {
    if (is_flat(options_.geometry)) return;
    // With a geometry, the scale has only a factor for each axis.
    const Affine<double> map(sites().origin, sites().transform);
    for (Index k = 0; k < map.matrix.cols; ++k) {
      for (Index i = 0; i < spots.rows; ++i)
        spots.set(i, k, spots(i, k) / map.matrix(k, k) + map.origin(0, k));
    }
    Numbers moved = to_numbers<double>(spots);
    project_onto(options_.geometry, moved.output());
    spots.assign(map(Array<double>::from(moved.input())));
  };
  return radii_ =
             kriging::gap_radii(neighbors_, measurements_.points.cols, kGapTargets, onto_surface);
}

/// In more dimensions all the space is far from the data, and queries are rather like them.
bool Rehearsal::has_gaps() {
  if (measurements_.points.cols - added_axes(options_.geometry) > 3) return false;
  const auto inside = std::ranges::count_if(radii(), [](double radius) { return radius > 0; });
  return static_cast<double>(inside) > kLeastInGaps * static_cast<double>(kGapTargets);
}

const kriging::Neighborhoods& Rehearsal::neighborhoods(Criterion criterion) {
  kriging::Neighborhoods& own = neighborhoods_[criterion];
  if (!own.targets.empty()) return own;
  const bool wide = !options_.search.kernel && !kriging::screens(options_.kernel);
  const Index needed =
      terms(degree_).tail.terms_up_to(options_.search.kernel ? 1 : options_.kernel.min_degree());
  const Index members =
      std::min((wide ? kWider : 1) * kriging::usual_neighbors(measurements_.points.cols, needed),
               size() - 1);
  const Index most = kTargets / (wide ? kWider : 1);
  if (criterion == Criterion::Likelihood)
    return own = neighbors_.earlier(neighbors_.spread_over_ranks(members + 1, most), members);
  if (criterion == Criterion::Loo)
    return own = neighbors_.others(neighbors_.spread(most), members, {});
  std::vector<Index> targets = neighbors_.spread(kGapTargets);
  if (search_.groups.empty()) {
    // Few points are each tried with several radii.
    const Index turns = std::min<Index>(kGapTargets / count(targets), 4);
    std::vector<Index> repeated;
    for (const Index target : targets) repeated.insert(repeated.end(), turns, target);
    return own =
               neighbors_.others(std::move(repeated), members, {.radii = radii(), .tracks = true});
  }
  std::vector<Index> groups(size());
  for (Index s = 0; s < size(); ++s) groups[s] = search_.groups[observations_.table.given[s]];
  check_groups(groups, size());
  return own = neighbors_.others(std::move(targets), members, {.groups = groups});
}

/// Points that determine the highest tail come first. The likelihood of the others given those
/// means the same for every degree, which restricted likelihoods as they stand do not.
const std::vector<Index>& Rehearsal::exact_order() {
  if (!exact_order_.empty()) return exact_order_;
  const Array<double> table = Array<double>::copy_of(terms(degree_).tail.values);
  const std::vector<double> trust(size(), 1);
  exact_order_ = choose_anchors(table, trust.data(), size(), 0, table.cols);
  const std::vector<Index> anchors = exact_order_;
  for (const Index point : neighbors_.tree().order()) {
    if (std::ranges::count(anchors, point) == 0) exact_order_.push_back(point);
  }
  return exact_order_;
}

kriging::Predictions Rehearsal::predict_exactly(Criterion criterion, const kriging::Trial& trial) {
  const std::vector<Index>& order = exact_order();
  const Index lead = terms(degree_).tail.values.cols;
  Array<double> points = Array<double>::gather(measurements_.points, order);
  if (trial.metric.cols > 0) points = product<double>(points, trial.metric);
  std::vector<double> smoothing(size());
  std::vector<double> trust(size());
  for (Index i = 0; i < size(); ++i) {
    smoothing[i] = trial.smoothing * measurements_.smoothing[order[i]];
    trust[i] = i < lead ? 1 : 0;
  }
  const Plan<double> plan = Plan<double>::values(trial.kernel, trial.epsilon, points.cols);
  kriging::Conditioner conditioner(plan, points.cols);
  conditioner.factor(std::move(points), smoothing, Array<double>::gather(trial.terms, order),
                     trust);
  const Array<double> whitened =
      conditioner.whiten(Array<double>::gather(measurements_.values, order));

  const Index targets = criterion == Criterion::Likelihood ? size() - lead : size();
  kriging::Predictions result{
      std::vector<double>(targets), {targets, whitened.rows}, conditioner.weak_share()};
  if (criterion == Criterion::Likelihood) {
    result.errors.assign_transposed(whitened.cols_from(lead));
    for (Index t = 0; t < targets; ++t) {
      result.variances[t] = conditioner.pivot(lead + t);
      result.errors.row_range(t, 1).scale(std::sqrt(result.variances[t]));
    }
    return result;
  }
  constexpr Index kShare = 48;
  const std::vector<Index> all = first_indices(size());
  parallel_for(ceil_div(size(), kShare), threads_for(std::pow(size(), 3) / 6),
               [&](Index task, int) {
                 const Index first = task * kShare;
                 const Array<double> units = conditioner.whiten_units(
                     std::span(all).subspan(first, std::min(kShare, size() - first)));
                 const Array<double> diagonal(units.rows, 1);
                 add_row_squares<double>(diagonal, units);
                 const View<double> errors = result.errors.row_range(first, units.rows);
                 routines<double>().product(errors, units, whitened.transposed(), 1);
                 for (Index r = 0; r < units.rows; ++r)
                   errors.row_range(r, 1).scale(result.variances[first + r] = 1 / diagonal(r));
               });
  return result;
}

/// From the coordinates of the measurements to those of the setting. Empty if they are the same.
Array<double> Rehearsal::metric_of(const Setting& setting) const {
  if (setting.scale.empty()) return {};
  Array<double> metric = std::move(
      scaling_map(Box<double>(measurements_.points.row_range(0, 1)), setting.scale_option())
          .matrix);
  const auto own = Array<double>::from(sites().transform.input());
  if (own.equals(metric)) return {};
  Lu<double>(Array<double>::copy_of(own)).solve(metric);
  return metric;
}

kriging::Predictions Rehearsal::predict(Criterion criterion, const Setting& setting) {
  const Array<double> metric = metric_of(setting);
  const Terms& mean = terms(options_.degree.value_or(std::max(setting.kernel.min_degree(), 0)));
  const kriging::Trial trial{setting.kernel,
                             setting.epsilon.value_or(options_.epsilon.value_or(1.0).as()),
                             setting.smoothing.value_or(1),
                             mean.tail.values,
                             mean.tail.terms_up_to(setting.kernel.min_degree()),
                             metric};
  const bool exact = exact_ && criterion != Criterion::Gaps;
  if (!exact && neighborhoods(criterion).size < std::max<Index>(trial.needed, 1)) return {};
  kriging::Predictions predictions =
      exact ? predict_exactly(criterion, trial)
            : kriging::predict(measurements_, neighborhoods(criterion), trial);
  predictions.remove_mean(measurements_.values.cols);
  return predictions;
}

Losses Rehearsal::score(Criterion criterion, const Setting& setting) {
  if (repeats_differ_ && setting.smoothing == 0.0) return {};
  const kriging::Predictions predictions = predict(criterion, setting);
  if (predictions.variances.empty()) return {};
  const double share = static_cast<double>(predictions.errors.rows) / static_cast<double>(size());
  Losses losses = criterion == Criterion::Likelihood
                      ? Losses::of_likelihood(predictions, scatter_, setting.smoothing.value_or(1),
                                              exact_ ? 1 : share)
                      : Losses::of_errors(predictions, search_.norm);
  losses.score *= unit_;
  return losses;
}

/// The size of the intervals comes from the likelihood, as that of the fit's will.
double Rehearsal::excess_across_gaps(const Setting& setting) {
  constexpr double kLevel = 0.95;
  constexpr double kQuantile = 1.96;
  deepen();
  const auto standardised = [](const kriging::Predictions& found, Index j) {
    std::vector<double> sizes;
    for (Index t = 0; t < count(found.variances); ++t) {
      if (found.variances[t] > 0)
        sizes.push_back(std::abs(found.errors(t, j)) / std::sqrt(found.variances[t]));
    }
    return sizes;
  };
  const kriging::Predictions near = predict(Criterion::Likelihood, setting);
  const kriging::Predictions across = predict(Criterion::Gaps, setting);
  std::vector<double> ratios;
  for (Index j = 0; j < measurements_.values.cols; ++j) {
    const std::vector<double> usual = standardised(near, j);
    const double sigma =
        std::sqrt(std::inner_product(usual.begin(), usual.end(), usual.begin(), 0.0) /
                  static_cast<double>(usual.size()));
    for (const double size : sigma > 0 ? standardised(across, j) : std::vector<double>())
      ratios.push_back(size / sigma);
  }
  return quantile_of(ratios, kLevel) / kQuantile;
}

void Rehearsal::deepen() {
  if (exact_ || std::exchange(deep_, true)) return;
  const Index members = neighborhoods(Criterion::Likelihood).size;
  std::vector<Index> targets = neighbors_.spread(std::max(kDeepTargets, size() / 8));
  const std::vector<Index> ranked = neighbors_.coarse_to_fine();
  const std::set<Index> first(ranked.begin(), ranked.begin() + members + 1);
  std::erase_if(targets, [&](Index target) { return first.contains(target); });
  neighborhoods_[Criterion::Likelihood] = neighbors_.earlier(std::move(targets), members);
}

Rehearsal::Means Rehearsal::means(const Setting& setting) const {
  const double smoothing = setting.smoothing.value_or(1);
  kriging::Measurements all{Array<double>::copy_of(measurements_.points), measurements_.smoothing,
                            Array<double>::from(sites().unscaled.input())};
  for (double& own : all.smoothing) own *= smoothing;
  kriging::append_columns(all.values, measurements_.values);
  kriging::append_columns(all.values, covariates_);
  const kriging::ClusterTree tree(all);
  const kriging::Variogram variogram(setting.kernel);
  const double epsilon = setting.epsilon.value_or(options_.epsilon.value_or(1.0).as());
  const auto rank = [&](Index cluster, double) {
    return tree.is_resolved(cluster, variogram, epsilon) ? kInfinity : tree[cluster].radius;
  };
  std::vector<Index> clusters = tree.refine({{rank(0, 0), 0}}, 0, rank);
  if (count(clusters) < kFewestMeans)
    clusters = tree.refine({{rank(0, 0), 0}}, kFewestMeans - count(clusters), rank);
  kriging::Measurements merged = tree.merged(clusters);
  for (double& own : merged.smoothing) own = std::sqrt(own / smoothing);
  const Index dimension = all.points.cols;
  const View<double> values = merged.values.col_range(dimension, measurements_.values.cols);
  return {to_numbers<double>(merged.values.col_range(0, dimension)), to_numbers<double>(values),
          merged.smoothing, to_numbers<double>(merged.values.cols_from(dimension + values.cols))};
}

/// Once the smoothing has flattened a neighbourhood, more changes its errors no further, though it
/// would flatten the map. So the first setting to reach that level stays the best.
RehearsalJudge::RehearsalJudge(Rehearsal& rehearsal, const FitOptions& given, Criterion criterion)
    : Judge(given, criterion == Criterion::Gaps ? 1e-3 : 0),
      rehearsal_(rehearsal),
      criterion_(criterion) {}

/// A thousandth is a fifth of a unit of the log-likelihood, or that part of a typical error.
double RehearsalJudge::evaluate(const Setting& setting, Candidate& candidate) {
  Losses& losses = losses_.emplace_back();
  losses = rehearsal_.score(criterion_, setting);
  candidate.score = losses.score;
  candidate.sound = std::isfinite(losses.mean);
  if (!candidate.sound) return kWorst;
  return criterion_ == Criterion::Likelihood
             ? losses.mean * static_cast<double>(losses.terms.size()) / 200
             : std::log(losses.mean) / 2;
}

}  // namespace rbfkit::internal
