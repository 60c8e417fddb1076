#include "multipole/field.hpp"

#include "evaluation/compact_sum.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The rungs of `SingleRounding` in each octave, and the octaves.
constexpr int kRungs = 4;
constexpr int kOctaves = 40;

MultiIndex added(MultiIndex a, const MultiIndex& b) {
  for (Index k = 0; k < count(a); ++k) a[k] += b[k];
  return a;
}

Derivatives distinct_sums(const Derivatives& targets, const Derivatives& sources) {
  Derivatives sums;
  for (const MultiIndex& source : sources) {
    for (const MultiIndex& target : targets) {
      if (std::ranges::find(sums, added(target, source)) == sums.end())
        sums.push_back(added(target, source));
    }
  }
  return sums;
}

std::vector<Expanded<double>> operators_of(const Derivatives& derivatives) {
  std::vector<Expanded<double>> ops;
  ops.reserve(derivatives.size());
  for (const MultiIndex& index : derivatives) ops.push_back({Part<double>{{{index, 1.0}}}});
  return ops;
}

bool is_jet(const Derivatives& derivatives, int most) {
  const int order = highest_order(derivatives);
  return order <= most && derivatives == monomials_up_to(count(derivatives[0]), order);
}

class Continued final : public Profile {
 public:
  explicit Continued(Kernel compact)
      : Profile({.family = compact.profile().traits().family, .name = compact.name()}),
        compact_(std::move(compact)) {}

  [[nodiscard]] std::optional<ClosedForm> closed_form(int k) const override {
    std::optional<ClosedForm> form = compact_.profile().closed_form(k);
    if (form) form->form = simd::Form::Continued;
    return form;
  }

 private:
  Kernel compact_;
};

}  // namespace

int highest_order(const Derivatives& derivatives) {
  return total(std::ranges::max(derivatives, {}, total));
}

Kernel continued(const Kernel& kernel) {
  return is_compact(kernel) ? Kernel(std::make_shared<Continued>(kernel)) : kernel;
}

Field::Field(const Kernel& kernel, double epsilon, Derivatives at_targets, Derivatives at_sources)
    : targets(std::move(at_targets)),
      sources(std::move(at_sources)),
      dimension(count(targets[0])),
      plan(kernel, epsilon, operators_of(distinct_sums(targets, sources)),
           derivative<double>(dimension, {})),
      uses(plan.outputs.size()),
      phi_(plan.kernel, 0, {}, 0) {
  const Derivatives sums = distinct_sums(targets, sources);
  for (Index l = 0; l < outputs(); ++l) {
    for (Index m = 0; m < inputs(); ++m) {
      const Index sum = std::ranges::find(sums, added(targets[l], sources[m])) - sums.begin();
      uses[sum].push_back({l, m, total(sources[m]) % 2 == 0 ? 1.0 : -1.0});
    }
  }
  if (!is_jet(sources, 1) || !is_jet(targets, dimension <= 3 ? 2 : 1)) return;
  if (inputs() == 1) fused = FusedPlan::recognise(plan, dimension);
  if (plan.order > 0) jets = FusedPlan::for_jets(plan, dimension);
}

Field::Field(const Kernel& kernel, double epsilon, Index axes, bool gradient)
    : Field(kernel, epsilon, monomials_up_to(axes, gradient ? 1 : 0), monomials_up_to(axes, 0)) {}

double Field::value(double distance) const { return phi_.at(std::pow(distance * plan.epsilon, 2)); }

double Field::largest(double from, double to) const {
  double most = 0;
  for (const double part : {0.0, 0.07, 0.19, 0.43, 0.71, 1.0})
    most = std::max(most, std::abs(value(from + part * (to - from))));
  return most;
}

std::optional<double> Field::homogeneity() const {
  const std::optional<simd::Radial> form = phi_.closed_form();
  if (!form || form->form != simd::Form::Power || form->terms != 1) return {};
  return 2 * form->power.word[0];
}

double Field::support() const {
  const std::optional<simd::Radial> form = phi_.closed_form();
  return form && form->form == simd::Form::Compact ? 1 / plan.epsilon : kInfinity;
}

double Field::value_price() const {
  const std::optional<simd::Radial> form = phi_.closed_form();
  if (!form) return 30;
  const bool algebraic = form->terms == 1 && form->form != simd::Form::Gaussian &&
                         form->form != simd::Form::Exponential;
  const double kernel = !fused && !jets ? 5 : algebraic ? 1 : 2;
  return kernel + static_cast<double>(std::max<Index>(dimension - 3, 0)) / 8;
}

double Field::price() const {
  if (plan.order == 0) return value_price();
  if (fused) return 1.5 * value_price();
  if (jets) return value_price() + static_cast<double>(inputs() + outputs()) / 3;
  return value_price() * (1 + plan.order) / 2 + static_cast<double>(count(uses)) +
         static_cast<double>(inputs() * outputs()) / 4;
}

/// The coordinates are rounded too, which moves the kernel by its slope times their size. A kernel
/// that is large at 0 is so for most pairs, which makes larger partial sums.
SingleRounding::SingleRounding(const Field& field, double longest) : longest_(longest) {
  if (!field.fused || field.plan.order > 0) return;
  errors_.resize(std::size_t{kRungs} * kOctaves);
  const double at_zero = std::abs(field.value(0));
  double largest = at_zero;
  double steepest = 0;
  double last = 0;
  double at_last = 0;
  for (Index rung = count(errors_) - 1; rung >= 0; --rung) {
    const double reach = longest * std::exp2(-static_cast<double>(rung) / kRungs);
    const double value = field.value(reach);
    largest = std::max(largest, std::abs(value));
    if (last > 0) steepest = std::max(steepest, std::abs(value - at_last) / (reach - last));
    errors_[rung] = field.fused->suits_single(reach)
                        ? 0x1p-24 * (at_zero + largest + reach * steepest)
                        : kInfinity;
    last = reach;
    at_last = value;
  }
}

double SingleRounding::operator()(double size, double reach) const {
  const double rung = kRungs * std::log2(longest_ / reach);
  if (!(rung >= 0 && rung < static_cast<double>(errors_.size()))) return kInfinity;
  return (size + 1e-300) * errors_[static_cast<Index>(rung)];
}

double SingleRounding::size_of(const View<double>& weights) {
  constexpr Index kRun = 768;
  const double unit = weights.largest();
  if (!(unit > 1e-280)) return unit == 0 ? 0 : kInfinity;
  const double factor = 1 / unit;
  double all_squares = 0;
  double excess = 0;  // of the sums of runs, over those that random signs would give
  for (Index first = 0; first < weights.rows; first += kRun) {
    double sum = 0;
    double squares = 0;
    for (Index i = first; i < std::min(weights.rows, first + kRun); ++i) {
      sum += weights(i) * factor;
      squares += std::pow(weights(i) * factor, 2);
    }
    all_squares += squares;
    excess += std::max(std::abs(sum) - 2 * std::sqrt(squares), 0.0);
  }
  return unit * (3 * std::sqrt(all_squares) + 2 * excess);
}

}  // namespace rbfkit::internal::multipole
