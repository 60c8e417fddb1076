#include "model/selection/judge.hpp"

#include <numeric>

#include "model/collocation/collocation.hpp"
#include "model/solution.hpp"

namespace rbfkit::internal {
namespace {

/// More than any difference between two scores.
constexpr double kCostOfWarning = 100;
/// Leave-one-out errors do not see the rounding in the fit itself, which grows between the points.
/// So its misfit counts too, this many times. Over 18 problems with flat kernels, weights of 0, 1,
/// 3 and 10 left 1.66, 1.32, 1.29 and 1.31 times the least RMS error that any epsilon gave.
constexpr double kWeightOfMisfit = 3;

}  // namespace

FitOptions Setting::apply(FitOptions options) const {
  options.kernel = kernel;
  options.search = {};
  if (epsilon) options.epsilon = *epsilon;
  if (!options.epsilon && !kernel.needs_epsilon()) options.epsilon = 1.0;
  if (smoothing) options.smoothing = *smoothing;
  if (!scale.empty()) options.scale = Numbers(scale);
  options.degree = options.degree.value_or(std::max(kernel.min_degree(), 0));
  return options;
}

Judge::Judge(const Sample& sample, const detail::Equations& equations, bool complex, Norm norm)
    : sample_(sample),
      equations_(equations),
      complex_(complex),
      norm_(norm),
      precision_(sample.options.precision.value_or(Precision::Double)),
      shifts_(column_shifts({sample.values.input()})) {
  if (precision_ == Precision::Auto) precision_ = Precision::Double;
  if (!equations.sizes.empty()) {
    ErrorScales scales = error_scales(sample.points.input(), sample.values.input(), sample.rows,
                                      complex, sample.options, equations);
    units_ = std::move(scales.units);
    ranges_ = std::move(scales.ranges);
    indispensable_ = scales.indispensable;
    return;
  }
  const Array<TripleWord> all(sample.values.rows(), sample.values.cols());
  all.read_columns(sample.values.input(), shifts_);
  const Box<TripleWord> box(Array<TripleWord>::gather(all, sample.rows));
  ranges_ = column_ranges(box, shifts_, complex, true);
  // A column that varies only by rounding is constant, and must not be taken for noise.
  const double rounding =
      sample.values.input().storage == Storage::Double ? kEpsilon<double> : kEpsilon<DoubleWord>;
  for (Index j = 0; j < count(ranges_); ++j) {
    if (ranges_[j] <= 64 * rounding * box.reach(j)) ranges_[j] = 0;
  }
}

/// Each column counts by its own range, and the score is in the units of the widest.
double Judge::score(const Numbers& errors) const {
  using Role = Sample::Role;
  const bool sampled = count(sample_.roles) == errors.rows();
  const auto norm_of = [&](Role role) {
    std::vector<double> sizes;
    for (Index j = 0; j < errors.cols(); ++j) {
      const auto first = count(sizes);
      for (Index i = 0; i < errors.rows(); ++i) {
        double error = std::abs(read<double>(errors.input(), i, j, shifts_[j]));
        if (std::isnan(error) || (sampled && sample_.roles[i] != role)) continue;
        if (count(units_) == errors.rows()) error /= units_[i];
        sizes.push_back(ranges_[j] > 0 ? error / ranges_[j] : error);
      }
      for (Index left = indispensable_; left > 0 && count(sizes) > first + 1; --left)
        sizes.erase(std::max_element(sizes.begin() + first, sizes.end()));
    }
    if (sizes.empty()) return kNaN;
    if (norm_ == Norm::Max) return std::ranges::max(sizes);
    const double squares = std::inner_product(sizes.begin(), sizes.end(), sizes.begin(), 0.0);
    return std::sqrt(squares / static_cast<double>(sizes.size()));
  };
  if (!sampled) return norm_of(Role::Spread);
  return std::sqrt(norm_of(Role::Spread)) * std::sqrt(norm_of(Role::Patch));
}

double Judge::evaluate(const Setting& setting, Candidate& candidate) const {
  FitOptions options = setting.apply(sample_.options);
  options.precision = precision_;
  const auto fitter = make_fitter(sample_.points.input(), sample_.rows, options, equations_);
  const Fit fit = fitter->fit(sample_.values.input(), complex_);
  // A fit that misses its data cannot beat a sound one, so it need not be scored.
  const auto rival = best_.find(setting.kernel.name());
  if (fit.excess > 1 && rival != best_.end() && rival->second.cost < kCostOfWarning / 2) {
    return kCostOfWarning + std::log(std::min(fit.excess, 1e20));
  }
  Warnings unused;
  const double relative = score(fitter->loo_errors(fit.data, unused));
  if (!std::isfinite(relative)) return kWorst;
  double unit = 0;
  for (Index j = 0; j < count(ranges_); ++j)
    unit = std::max(unit, shifted(ranges_[j], -shifts_[j]));
  const auto doubts =
      std::ranges::count(fit.data.report.warnings, Warning::Kind::Accuracy, &Warning::kind);
  candidate.score = relative * unit;
  candidate.sound = doubts == 0;
  // Scores at the level of rounding all tie.
  const double floor = 1e3 * with_scalar(precision_, []<class T>(T) { return kEpsilon<T>; });
  return std::log(std::max(relative + kWeightOfMisfit * fit.misfit, floor)) +
         kCostOfWarning * static_cast<double>(doubts) + std::log(std::clamp(fit.excess, 1.0, 1e20));
}

double Judge::cost(const Setting& setting) {
  // Rounded, since two routes to one setting differ in their last bits.
  std::vector<double> key = setting.scale;
  key.insert(key.end(), {setting.epsilon.value_or(1), setting.smoothing.value_or(1)});
  for (double& entry : key) entry = std::round(1e9 * std::log(entry));
  const auto [known, fresh] = costs_.try_emplace({setting.kernel.name(), key}, kWorst);
  if (!fresh) return known->second;

  const FitOptions& given = sample_.options;
  Candidate candidate{
      setting.kernel.name(),
      setting.epsilon.value_or(given.epsilon.value_or(1.0).as()),
      setting.smoothing.value_or(given.smoothing.size() == 1 ? given.smoothing(0).as() : kNaN),
      setting.scale,
      kInfinity,
      false};
  try {
    known->second = evaluate(setting, candidate);
  } catch (const SolveError&) {
    known->second = kWorst;
  }
  candidates_.push_back(candidate);
  Best& best = best_.try_emplace(setting.kernel.name(), Best{setting, known->second}).first->second;
  if (known->second < best.cost) best = {setting, known->second};
  // The number of settings to come is not known, so this only creeps toward the end.
  stage_.reached(1 - 1 / (1 + static_cast<double>(candidates_.size()) / 15));
  return known->second;
}

}  // namespace rbfkit::internal
