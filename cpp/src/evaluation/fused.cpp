#include "evaluation/fused.hpp"

namespace rbfkit::internal {
namespace {

using simd::Form;
using simd::Fused;

/// Added to squared distances so that the loops need no test for 0. It is below the rounding of any
/// distance that a model can have, and the gradient at a centre is still exactly 0, as x - y is.
constexpr double kTiny = 1e-250;

/// A long sum goes by blocks of centres, which stay in the first-level cache for all the queries.
constexpr Index kLongSum = 8192;
/// The terms of a block that each lane adds up. Its rounding then grows alike on every processor.
constexpr Index kTermsInLane = 96;

/// Each block is summed from 0, and the blocks are added without error. Otherwise one pair of large
/// weights that cancel would have every later term rounded to their size.
void sum_by_blocks(simd::FusedSum sum, const View<double>& out) {
  const View<double> centers{sum.centers};
  const double* const weights = sum.weights;
  const Array<double> part(out.rows, out.cols);
  const Array<double> errors(out.rows, out.cols);
  const Index block = kTermsInLane * simd::target().width;
  sum.out = part;
  out.set_zero();
  for (Index first = 0; first < centers.rows; first += block) {
    sum.centers = centers.row_range(first, std::min(block, centers.rows - first));
    sum.weights = weights + first;
    simd::target().fused_sum(sum);
    for (Index k = 0; k < out.cols; ++k) {
      for (Index i = 0; i < out.rows; ++i) {
        const auto total = two_sum(out(i, k), part(i, k));
        out.set(i, k, total.value);
        errors.set(i, k, errors(i, k) + total.error);
      }
    }
  }
  out.add(View<double>(errors));
}

}  // namespace

FusedPlan::FusedPlan(const Plan<double>& plan)
    : plan_(&plan), value_(plan.kernel, 0, {}, 0), slope_(plan.kernel, 1, {}, 0) {}

bool FusedPlan::may_match(const Plan<double>& plan, Index dimension) {
  return plan.vectorised && plan.shapes == nullptr && !plan.radials.empty() &&
         dimension <= simd::kMaxFusedDimension && plan.epsilon >= 1e-20 && plan.epsilon <= 1e20;
}

std::optional<FusedPlan> FusedPlan::for_jets(const Plan<double>& plan, Index dimension) {
  if (!may_match(plan, dimension) || plan.order > 2) return {};
  FusedPlan fused(plan);
  if (plan.order == 2) fused.curvature_.emplace(plan.kernel, 2, Roughness{}, 0);
  if (!fused.match()) return {};
  return fused;
}

std::optional<FusedPlan> FusedPlan::recognise(const Plan<double>& plan, Index dimension) {
  if (!may_match(plan, dimension) || plan.order > 1 || plan.unbounded_below > 0) return {};
  for (const auto& output : plan.outputs) {
    for (const auto& term : output) {
      if (term.left != nullptr || term.right != nullptr) return {};
    }
  }
  FusedPlan fused(plan);
  if (!fused.match()) return {};
  return fused;
}

bool FusedPlan::match() {
  const simd::Radial value = value_.closed_form().value_or(simd::Radial{});
  sum_.scale = plan_->epsilon * plan_->epsilon;
  sum_.shift = kTiny;
  sum_.gradient = plan_->order == 1;
  slope_factor_ = sum_.scale;
  curvature_factor_ = sum_.scale * sum_.scale;
  switch (value.form) {
    case Form::Gaussian:
      sum_.kind = value.terms == 1 ? Fused::Gaussian : Fused::Laguerre;
      if (value.terms == 1) slope_factor_ *= -2;
      if (value.terms == 1) curvature_factor_ *= 4;
      return true;
    case Form::Exponential:
      sum_.kind = Fused::Exponential;
      return true;
    case Form::Compact:
      sum_.kind = Fused::Compact;
      return value.power.word[0] > (curvature_ ? 2 : 1);
    case Form::Continued:
      return false;
    default:
      return match_power(value);
  }
}

bool FusedPlan::match_power(const simd::Radial& value) {
  const double power = power_ = value.power.word[0];
  value_factor_ = value.coefficients[value.terms - 1].word[0] * std::pow(sum_.scale, power);
  if (value.terms == 2) {
    sum_.kind = power == 1 ? Fused::ThinPlate : Fused::ThinPlate2;
    slope_factor_ = 2 * value_factor_;
    curvature_factor_ = 2 * slope_factor_;
    return power <= 2;
  }
  if (value.form == Form::ShiftedPower) sum_.shift = 1 / sum_.scale;
  slope_factor_ = 2 * power * value_factor_;
  curvature_factor_ = 2 * (power - 1) * slope_factor_;
  constexpr std::pair<double, Fused> kPowers[] = {{-2, Fused::InverseSquare}, {-1, Fused::Inverse},
                                                  {-0.5, Fused::InverseRoot}, {0.5, Fused::Root},
                                                  {1.5, Fused::Root3},        {2.5, Fused::Root5},
                                                  {3.5, Fused::Root7}};
  const auto* found = std::ranges::find(kPowers, power, &std::pair<double, Fused>::first);
  if (found == std::end(kPowers)) return false;
  sum_.kind = found->second;
  return true;
}

simd::FusedSum FusedPlan::job() const {
  simd::FusedSum sum = sum_;
  sum.value = value_.closed_form().value_or(simd::Radial{});
  sum.slope = slope_.closed_form().value_or(simd::Radial{});
  return sum;
}

void FusedPlan::fill(const View<double>& out, const View<double>& x, const View<double>& y) const {
  simd::FusedSum sum = job();
  sum.centers = x;
  // In pieces that are still in cache when they are scaled.
  const Index width = round_up(1000 / out.rows + 1, 4);
  for (Index j = 0; j < out.cols; j += width) {
    const View<double> part = out.col_range(j, std::min(width, out.cols - j));
    sum.queries = y.rows_from(j);
    sum.out = part;
    simd::target().fused_sum(sum);
    if (value_factor_ != 1) part.scale(value_factor_);
  }
}

void FusedPlan::add_values(const Meeting& meeting, double reach) const {
  const Index rows = meeting.x.rows;
  const bool mutual = meeting.x_weights.data != nullptr;
  const double unit = reach > 0 ? 1 / reach : 1;
  const double factor = value_factor_ * (reach > 0 ? std::pow(unit, -2 * power_) : 1);
  const Array<double> work(rows, 2);
  for (Index i = 0; mutual && i < rows; ++i) work.set(i, 1, factor * meeting.x_weights(i));
  simd::FusedSum sum = job();
  sum.centers = meeting.centers.row_range(0, round_up(meeting.centers.rows, simd::kFusedPadding));
  sum.weights = meeting.weights.data;
  sum.queries = meeting.x;
  sum.out = work;
  if (reach > 0) {
    simd::expansions().single_sum(sum, unit, work.column(1).data, meeting.reactions.data);
  } else {
    simd::expansions().mutual_sum(sum, work.column(1).data, meeting.reactions.data);
  }
  for (Index i = 0; i < rows; ++i) meeting.out.data[i] += factor * work(i, 0);
}

void FusedPlan::add_mutual(const Meeting& meeting) const { add_values(meeting, 0); }

bool FusedPlan::suits_single(double reach) const {
  const double width = reach * plan_->epsilon;
  const bool shifted = sum_.shift != kTiny;
  return plan_->order == 0 && job().value.terms <= simd::kMostSingleTerms && reach > 1e-20 &&
         reach < 1e20 && width > (shifted ? 1e-3 : 1e-7) && width < (shifted ? 1e3 : 1e12);
}

void FusedPlan::add_single(const Meeting& meeting, double reach) const {
  add_values(meeting, reach);
}

void FusedPlan::add_jets(const Meeting& meeting, int center_order, int x_order) const {
  simd::JetSum sum{job(),
                   curvature_ ? curvature_->closed_form().value_or(simd::Radial{}) : simd::Radial{},
                   {value_factor_, slope_factor_, curvature_factor_},
                   center_order,
                   x_order,
                   meeting.weights,
                   meeting.x_weights,
                   meeting.reactions};
  sum.centers = meeting.centers.row_range(0, round_up(meeting.centers.rows, simd::kFusedPadding));
  sum.queries = meeting.x;
  sum.out = meeting.out;
  simd::expansions().jet_sum(sum);
}

void FusedPlan::add(const View<double>& centers, const View<double>& weights, const View<double>& x,
                    const View<double>& out) const {
  const Array<double> sums(x.rows, sum_.gradient ? 1 + x.cols : 1);
  simd::FusedSum sum = job();
  sum.centers = centers.row_range(0, round_up(centers.rows, simd::kFusedPadding));
  sum.queries = x;
  sum.out = sums;
  for (Index c = 0; c < weights.cols; ++c) {
    sum.weights = weights.column(c).data;
    centers.rows > kLongSum ? sum_by_blocks(sum, sums) : simd::target().fused_sum(sum);
    for (Index l = 0; l < count(plan_->outputs); ++l) {
      double* to = out.column(l * weights.cols + c).data;
      for (const auto& term : plan_->outputs[l]) {
        // The factor of a first derivative holds the epsilon of the chain rule already.
        const bool slope = term.k == 1;
        const double factor =
            slope ? term.factor / plan_->epsilon * slope_factor_ : term.factor * value_factor_;
        const double* from = sums.column(slope ? 1 + term.axes[0] : 0).data;
        for (Index i = 0; i < x.rows; ++i) to[i] += factor * from[i];
      }
    }
  }
}

}  // namespace rbfkit::internal
