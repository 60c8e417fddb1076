/// Multiquadrics and polyharmonic splines: powers of 1 + r^2 and of r^2.
#include "core/quad.hpp"
#include "core/text.hpp"
#include "kernels/profile.hpp"

namespace rbfkit {
namespace {

using namespace internal;

constexpr double kMaxBeta = 1000;

/// u^(beta/2) (a + b log u), with the sign that makes it conditionally positive definite.
class Power final : public Profile {
 public:
  Power(Traits traits, simd::Form form) : Profile(std::move(traits)), form_(form) {}

  [[nodiscard]] std::optional<ClosedForm> closed_form(int k) const override {
    const double sign = traits().min_degree % 2 == 0 ? -1 : 1;
    const bool logarithmic = traits().roughness.logarithmic;
    Quad power = traits().parameters[0].as<Quad>() / 2;
    Quad a = logarithmic ? 0 : sign;
    Quad b = logarithmic ? sign / 2 : 0;
    for (int i = 0; i < k; ++i, power -= 1) {
      a = 2 * (power * a + b);
      b = 2 * power * b;
    }
    ClosedForm form{.form = form_, .power = power, .coefficients = {a}};
    if (b != 0) form.coefficients.emplace_back(b);
    return form;
  }

 private:
  simd::Form form_;
};

bool is_even(const Quad& beta) { return beta == 2 * floor(beta / 2); }
int half_of(const Quad& beta) { return static_cast<int>(floor(beta / 2)); }

}  // namespace

Kernel kernels::multiquadric(Real beta) {
  require_between("Multiquadric's beta", beta.as(), -kMaxBeta, kMaxBeta);
  const auto exact = beta.as<Quad>();
  if (exact >= 0 && is_even(exact)) {
    throw InputError(text("Multiquadric(", beta.as(),
                          ") is a polynomial, which cannot interpolate.",
                          " Use a beta that is not 0, 2, 4, ..."));
  }
  const Traits traits{.family = "Multiquadric",
                      .parameters = {beta},
                      .min_degree = exact < 0 ? -1 : half_of(exact)};
  return Kernel(std::make_shared<Power>(traits, simd::Form::ShiftedPower));
}

Kernel kernels::polyharmonic(Real beta) {
  if (!(beta.as() > 0 && beta.as() <= kMaxBeta)) {
    throw InputError(
        text("Polyharmonic's beta must be above 0 and at most 1000, not ", beta.as(), "."));
  }
  const auto exact = beta.as<Quad>();
  const Traits traits{.family = "Polyharmonic",
                      .parameters = {beta},
                      .min_degree = half_of(exact),
                      .needs_epsilon = false,
                      .roughness = {beta.as(), is_even(exact)}};
  return Kernel(std::make_shared<Power>(traits, simd::Form::Power));
}

}  // namespace rbfkit
