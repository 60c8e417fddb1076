#include "kernels/along_line.hpp"

#include "core/quad.hpp"

namespace rbfkit::internal {

ClosedForm along_line(const ClosedForm& phi, int n) {
  std::vector<Quad> p(phi.coefficients.size() + 1);  // ends in a 0
  for (Index j = 0; j + 1 < count(p); ++j) p[j] = phi.coefficients[j].as<Quad>();
  Quad power = phi.power.as<Quad>();
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j + 1 < count(p); ++j) {
      const Quad slope = (j + 1) * p[j + 1];
      if (phi.form == simd::Form::Power) {
        p[j] = 2 * (power * p[j] + slope);
      } else if (phi.form == simd::Form::Exponential) {
        p[j] = slope - p[j];
      } else {
        p[j] = power == 0 ? slope : slope - (power + j) * p[j];
      }
    }
    if (phi.form == simd::Form::Power) power -= 0.5;
    if (phi.form == simd::Form::Compact && power > 0) power -= 1;
  }
  ClosedForm form{.form = phi.form, .power = power, .coefficients = {p.begin(), p.end() - 1}};
  if (n % 2 != 0 && phi.form == simd::Form::Power) form.power = power - 0.5;
  if (n % 2 != 0 && phi.form != simd::Form::Power) form.pole = 1;
  return form;
}

}  // namespace rbfkit::internal
