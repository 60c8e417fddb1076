/// The Gaussian, and its products with Laguerre polynomials.
#include "core/quad.hpp"
#include "core/text.hpp"
#include "kernels/profile.hpp"

namespace rbfkit {
namespace {

using namespace internal;

/// exp(-t) L_n^a(t) / L_n^a(0). Differentiating in t changes the sign and raises a by one.
class LaguerreGaussian final : public Profile {
 public:
  LaguerreGaussian(Traits traits, int n, double a) : Profile(std::move(traits)), n_(n), a_(a) {}

  [[nodiscard]] std::optional<ClosedForm> closed_form(int k) const override {
    Quad coefficient = integer_power(Quad(-2), k);
    for (int j = 1; j <= n_; ++j) coefficient = coefficient * (a_ + k + j) / (a_ + j);
    ClosedForm form{.form = simd::Form::Gaussian, .coefficients = {coefficient}};
    for (int j = 1; j <= n_; ++j) {
      coefficient = coefficient * (j - 1 - n_) / (j * (a_ + k + j));
      form.coefficients.emplace_back(coefficient);
    }
    return form;
  }

 private:
  int n_;
  double a_;
};

}  // namespace

Kernel kernels::gaussian() {
  return Kernel(std::make_shared<LaguerreGaussian>(Traits{.family = "Gaussian"}, 0, 0));
}

Kernel kernels::laguerre_gaussian(int n, int dim) {
  // The polynomial alternates in sign, and beyond this degree cancels away several digits.
  require_between("LaguerreGaussian's n", n, 0, 12);
  require_between("LaguerreGaussian's dim", dim, 1, 1000);
  Traits traits{.family = "LaguerreGaussian", .parameters = {n, dim}};
  // Its Fourier transform in d dimensions has only positive terms for d <= dim + 2.
  if (n > 0) traits.max_dimension = dim + 2;
  return Kernel(std::make_shared<LaguerreGaussian>(traits, n, dim / 2.0));
}

}  // namespace rbfkit
