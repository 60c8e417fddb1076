#include "fit/selection/fit_judge.hpp"

#include <numeric>

#include "core/precision.hpp"
#include "evaluation/compact_sum.hpp"
#include "fit/fitter.hpp"

namespace rbfkit::internal {
namespace {

/// More than any difference between two scores.
constexpr double kCostOfWarning = 100;
/// Leave-one-out errors do not see the rounding in the fit itself, which grows between the points.
/// So its misfit counts too, this many times. Over 18 problems with flat kernels, weights of 0, 1,
/// 3 and 10 left 1.66, 1.32, 1.29 and 1.31 times the least RMS error that any epsilon gave.
constexpr double kWeightOfMisfit = 3;
/// What was chosen on a sample goes to an iteration, whose sums need more digits the flatter the
/// kernel is. So halving epsilon must gain this part of log 2 in the logarithm of the score.
constexpr double kCostOfFlatness = 0.2;
/// A compact kernel that ends among the points is summed pair by pair. If it reaches more of them
/// than this, it must gain in proportion.
constexpr double kCheapReach = 2000;

}  // namespace

FitJudge::FitJudge(const Sample& sample, bool complex, Norm norm)
    : Judge(sample.options),
      sample_(sample),
      conditions_(sample.conditions),
      complex_(complex),
      norm_(norm),
      precision_(sample.options.precision.value_or(Precision::Double)),
      shifts_(column_shifts({sample.values.input()})) {
  if (precision_ == Precision::Auto) precision_ = Precision::Double;
  if (conditions_.operators) {
    with_scalar(precision_, [&]<class T>(T) {
      const Observations<T> equations(sample.points.input(), sample.rows, settle(sample.options),
                                      conditions_);
      Warnings unused;
      units_ = equations.table.units;
      ranges_ = equations.read(sample.values.input(), complex, unused).scales.ranges;
      indispensable_ =
          std::min<Index>(std::ranges::max(equations.table.orders), equations.size() / 2);
    });
    return;
  }
  const Array<TripleWord> all(sample.values.rows(), sample.values.cols());
  all.read_columns(sample.values.input(), shifts_);
  const ColumnScales scales = scales_of_values<TripleWord>(
      Array<TripleWord>::gather(all, sample.rows), shifts_, complex, true);
  ranges_ = scales.ranges;
  // A column that varies only by rounding is constant, and must not be taken for noise.
  const double rounding =
      sample.values.input().storage == Storage::Double ? kEpsilon<double> : kEpsilon<DoubleWord>;
  for (Index j = 0; j < count(ranges_); ++j) {
    if (ranges_[j] <= 64 * rounding * scales.magnitudes[j]) ranges_[j] = 0;
  }
}

/// Each column counts by its own range, and the score is in the units of the widest.
double FitJudge::score(const Numbers& errors) const {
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

double FitJudge::unit() const {
  double widest = 0;
  for (Index j = 0; j < count(ranges_); ++j)
    widest = std::max(widest, shifted(ranges_[j], -shifts_[j]));
  return widest;
}

double FitJudge::relative_score(const Setting& setting) {
  const Index number = number_of(setting);
  return unit() > 0 ? candidates()[number].score / unit() : 0;
}

/// What a setting costs the solver of the whole, in the logarithm of the score.
double FitJudge::burden(const Setting& setting) const {
  if (sample_.roles.empty() || !setting.epsilon) return 0;
  const double flatness = -kCostOfFlatness * std::log(*setting.epsilon * sample_.diagonal);
  if (!is_compact(setting.kernel) || flatness >= 0) return flatness;
  const double reached =
      share_within_reach(sample_.whole, *setting.epsilon) * static_cast<double>(sample_.whole.rows);
  return flatness + std::log(std::max(reached / kCheapReach, 1.0));
}

double FitJudge::evaluate(const Setting& setting, Candidate& candidate) {
  SettledOptions options = setting.apply(sample_.options);
  options.precision = precision_;
  const auto fitter = make_fitter(sample_.points.input(), sample_.rows, options, conditions_);
  const Fit fit = fitter->fit(sample_.values.input(), complex_);
  // A fit that misses its data cannot beat a sound one, so it need not be scored.
  if (fit.verdict.misfit_ratio > 1 && least_cost(setting.kernel) < kCostOfWarning / 2) {
    return kCostOfWarning + std::log(std::min(fit.verdict.misfit_ratio, 1e20));
  }
  Warnings unused;
  const double relative = score(fitter->loo_errors(fit.data, unused, {}));
  if (!std::isfinite(relative)) return kWorst;
  const std::optional<Overshoot>& overshoot = fit.verdict.overshoot;
  const auto doubts =
      (overshoot ? 1 : 0) +
      std::ranges::count(fit.data.report.warnings, Warning::Kind::Accuracy, &Warning::kind);
  candidate.score = relative * unit();
  candidate.sound = doubts == 0;
  // Scores at the level of rounding all tie.
  const double floor = 1e3 * epsilon_of(precision_);
  return burden(setting) +
         std::log(std::max(relative + kWeightOfMisfit * fit.verdict.misfit, floor)) +
         kCostOfWarning * static_cast<double>(doubts) +
         std::log(
             std::clamp(overshoot ? 2 * overshoot->size : fit.verdict.misfit_ratio, 1.0, 1e20));
}

}  // namespace rbfkit::internal
