#include "fit/selection/tuner.hpp"

#include "core/quantile.hpp"
#include "kernels/radial.hpp"

namespace rbfkit::internal {
namespace {

const double kEpsilonStep = std::log(2.5);
const double kSmoothingStep = std::log(10.0);
/// How far a length may move from the range of its axis.
const double kScaleReach = std::log(100.0);

/// Axes whose ranges are this many times apart are taken to have different units.
constexpr double kMostElongated = 200;

Cost along_smoothing(Judge& judge, Setting setting) {
  return [&judge, setting](double x) mutable {
    setting.smoothing = std::exp(x);
    return judge.cost(setting);
  };
}

}  // namespace

Setting starting_scale(const Input& points, const std::vector<Index>& rows,
                       const FitOptions& options) {
  Setting start{options.kernel};
  if (!options.search.scale) return start;
  SettledOptions ranged = settle(options);
  ranged.scale = Range{};
  const Numbers transform = Sites<double>(points, rows, ranged).transform;
  for (Index k = 0; k < points.cols; ++k) start.scale.push_back(transform(k, k).as());
  if (!options.search.anisotropy) return start;
  start.shear.resize(points.cols * (points.cols - 1) / 2);
  if (std::ranges::max(start.scale) < kMostElongated * std::ranges::min(start.scale))
    std::ranges::fill(start.scale, 1);
  return start;
}

Tuner::Tuner(const Sites<double>& sites, const std::vector<Index>& rows, const FitOptions& options,
             const Setting& start)
    : options_(&options), start_(start) {
  const Box<double> box(sites.of_data());
  diameter_ = box.diagonal() > 0 ? box.diagonal() : 1;
  spacing_ = std::min(sites.spacing, diameter_);
  for (Index k = 0; k < count(start.scale); ++k) {
    axis_groups_.push_back(sites.axis_groups.empty() ? k : sites.axis_groups[k]);
    if (box.extent(k) > 1e-4 * diameter_ && std::ranges::count(varying_, axis_groups_[k]) == 0)
      varying_.push_back(axis_groups_[k]);
  }
  if (options.sigma.size() == 0) return;
  std::vector<double> sigmas(rows.size());
  for (Index r = 0; r < count(rows); ++r)
    sigmas[r] = read<double>(options.sigma.input(), rows[r], 0);
  typical_variance_ = std::pow(quantile_of(sigmas), 2);
}

Setting Tuner::plainest(const Kernel& kernel) const {
  Setting setting{kernel, {}, {}, start_.scale, start_.shear};
  if (!options_->epsilon && kernel.needs_epsilon())
    setting.epsilon = std::exp(epsilon_range(kernel).high);
  if (options_->search.smoothing) setting.smoothing = 0;
  return setting;
}

bool Tuner::bounds_smoothing() const {
  return options_->search.smoothing && options_->search.smoothing->bounds;
}

bool Tuner::bounds_epsilon() const {
  return options_->search.epsilon && options_->search.epsilon->bounds;
}

/// From a kernel that just reaches the next point to one that is flat across them all.
Interval Tuner::epsilon_range(const Kernel& kernel) const {
  const std::optional<Search>& search = options_->search.epsilon;
  if (search && search->bounds)
    return {std::log(search->bounds->first), std::log(search->bounds->second)};
  const double narrowest = (kernel.max_dimension() ? 0.4 : 1) / spacing_;
  const double strides = std::ceil(std::log(narrowest * diameter_ * 1000) / kEpsilonStep);
  return {std::log(narrowest) - strides * kEpsilonStep, std::log(narrowest)};
}

/// The logarithm of the smoothing that is as large as the entries of its matrix.
double Tuner::size_of(const Setting& setting) const {
  const double epsilon = setting.epsilon.value_or(given_epsilon());
  return std::log(kernel_size(setting.kernel, epsilon * diameter_) / typical_variance_);
}

/// From the rounding of the matrix to where little is left but the tail.
Interval Tuner::smoothing_range(const Setting& setting) const {
  const double size = size_of(setting);
  const bool extended =
      options_->precision == Precision::DoubleDouble || options_->precision == Precision::Quad;
  const Interval usual{size - (extended ? 28 : 14) * kSmoothingStep, size + 4 * kSmoothingStep};
  const std::optional<Search>& search = options_->search.smoothing;
  if (!search || !search->bounds) return usual;
  const auto [low, high] = *search->bounds;
  return {low > 0 ? std::log(low) : std::min(usual.low, std::log(high)), std::log(high)};
}

bool Tuner::may_interpolate() const {
  const std::optional<Search>& search = options_->search.smoothing;
  return search && (!search->bounds || search->bounds->first == 0);
}

void Tuner::tune(Judge& judge, const Kernel& kernel) const {
  const Searches& search = options_->search;
  Setting setting = plainest(kernel);
  const Interval epsilons = epsilon_range(kernel);
  // The plainest setting goes first, so that it wins if the data cannot tell them apart.
  if (!search.smoothing || may_interpolate()) judge.cost(setting);

  if (!setting.epsilon) {
    if (!search.smoothing) return;
    const Interval range = smoothing_range(setting);
    const Cost cost = along_smoothing(judge, setting);
    polish(cost, range, scan(cost, range, 2 * kSmoothingStep, range.low), 2 * kSmoothingStep);
    return;
  }

  // The best smoothing drifts with epsilon, so at each it is sought from where it was last. But
  // that may be on the level stretch near 0, where no step gains, so a typical one is tried too.
  std::optional<double> last;
  const Cost along_epsilon = [&](double x) {
    setting.epsilon = std::exp(x);
    if (!search.smoothing) return judge.cost(setting);
    const Interval range = smoothing_range(setting);
    const Cost cost = along_smoothing(judge, setting);
    double start = std::clamp(size_of(setting) - 2 * kSmoothingStep, range.low, range.high);
    if (last) last = std::clamp(*last, range.low, range.high);
    if (last && (std::abs(*last - start) < 2 * kSmoothingStep || cost(*last) < cost(start)))
      start = *last;
    const Minimum found = walk(cost, range, start, kSmoothingStep);
    last = found.at;
    return found.cost;
  };
  const bool bounded = bounds_epsilon();
  const double step =
      bounded ? std::clamp((epsilons.high - epsilons.low) / 4, 1e-6, kEpsilonStep) : kEpsilonStep;
  // Between the spacing within clusters and that of the clusters themselves, the score is level.
  // A compact kernel may cost less again once it reaches across all the points.
  const double level = std::log((kernel.max_dimension() ? 0.4 : 5) / diameter_);
  const Minimum found = scan(along_epsilon, epsilons, step, bounded ? epsilons.low : level);
  polish(along_epsilon, epsilons, found, step);
  try_interpolating(judge, kernel);
}

void Tuner::try_interpolating(Judge& judge, const Kernel& kernel) const {
  if (!may_interpolate()) return;
  Setting setting = judge.best(kernel).setting;
  setting.smoothing = 0;
  judge.cost(setting);
}

void Tuner::tune_scale(Judge& judge, const Kernel& kernel) const {
  if (varying_.empty()) return;
  Setting setting = judge.best(kernel).setting;
  std::vector<double*> parameters;
  std::vector<double> start;
  std::vector<Interval> ranges;
  std::vector<double> steps;
  const auto add = [&](double& parameter, Interval range, double step) {
    parameters.push_back(&parameter);
    start.push_back(std::log(parameter));
    ranges.push_back(range);
    steps.push_back(step);
  };
  const std::vector<double>& first = start_.scale;
  // A rotation keeps the volume, so that epsilon and the smoothing keep their meaning.
  const bool rotated = !setting.shear.empty();
  for (const Index k : varying_) {
    if (rotated && k == varying_.back()) break;
    add(setting.scale[k], {std::log(first[k]) - kScaleReach, std::log(first[k]) + kScaleReach},
        rotated ? -kEpsilonStep / 3 : -kEpsilonStep);
  }
  if (setting.epsilon) add(*setting.epsilon, epsilon_range(kernel), kEpsilonStep / 2);
  if (setting.smoothing && *setting.smoothing > 0)
    add(*setting.smoothing, smoothing_range(setting), kSmoothingStep / 2);
  // The shears follow, in units of the first scale, and start from 0.
  start.resize(parameters.size() + setting.shear.size());
  ranges.resize(start.size(), {-30, 30});
  steps.resize(start.size(), 0.5);
  const auto cost = [&](const std::vector<double>& x) {
    for (Index k = 0; k < count(parameters); ++k) *parameters[k] = std::exp(x[k]);
    double volume = 1;
    for (Index k = 0, e = 0; rotated && k < count(first); ++k) {
      if (k != varying_.back()) volume *= setting.scale[k] / first[k];
      for (Index l = k + 1; l < count(first); ++l, ++e)
        setting.shear[e] = x[parameters.size() + e] * first[l] / setting.scale[k];
    }
    if (rotated) setting.scale[varying_.back()] = first[varying_.back()] / volume;
    for (Index k = 0; k < count(axis_groups_); ++k)
      setting.scale[k] = setting.scale[axis_groups_[k]];
    return judge.cost(setting);
  };
  descend(cost, start, ranges, steps);
  try_interpolating(judge, kernel);
}

}  // namespace rbfkit::internal
