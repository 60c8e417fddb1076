/// Wendland's and Wu's kernels: polynomials in r that are cut off at r = 1.
///
/// Their coefficients are found in exact rational arithmetic. The zeros that make them smooth, at
/// r = 0 and at r = 1, then come out exact and are divided away before anything is rounded.
#include <boost/multiprecision/cpp_int.hpp>

#include "core/quad.hpp"
#include "core/text.hpp"
#include "kernels/profile.hpp"

namespace rbfkit {
namespace {

using namespace internal;
using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;
/// Lowest power first. Only ratios matter, so fractions are cleared as they arise.
using Polynomial = std::vector<Integer>;

constexpr int kMaxIndex = 50;

Polynomial times_one_minus_r(Polynomial p, int times) {
  for (int i = 0; i < times; ++i) {
    p.emplace_back(0);
    for (std::size_t j = p.size() - 1; j > 0; --j) p[j] -= p[j - 1];
  }
  return p;
}

/// Divides by 1 - r if that leaves no remainder.
bool divide_by_one_minus_r(Polynomial& p) {
  Polynomial quotient = p;
  for (std::size_t j = 1; j < p.size(); ++j) quotient[j] += quotient[j - 1];
  if (p.size() == 1 || quotient.back() != 0) return false;
  quotient.pop_back();
  p = quotient;
  return true;
}

/// Replaces p(r) / r^pole by its derivative in s, which is its derivative in r divided by r.
void differentiate(Polynomial& p, int& pole) {
  for (Index j = 0; j < count(p); ++j) p[j] *= j - pole;
  for (pole += 2; pole > 0 && p.size() > 1 && p.front() == 0; --pole) p.erase(p.begin());
}

Quad ratio(const Integer& top, const Integer& bottom) {
  if (top == 0) return 0;
  // 128 bits of the quotient, since either number may be beyond the range of any float.
  const int shift = 127 - (static_cast<int>(msb(abs(top))) - static_cast<int>(msb(abs(bottom))));
  const Integer digits = (abs(top) << std::max(shift, 0)) / (abs(bottom) << std::max(-shift, 0));
  const Quad size = ldexp(Quad(static_cast<std::uint64_t>(digits >> 64)), 64) +
                    static_cast<std::uint64_t>(digits & ~std::uint64_t{0});
  return ldexp(top.sign() == bottom.sign() ? size : -size, -shift);
}

class Compact final : public Profile {
 public:
  Compact(Traits traits, Polynomial p) : Profile(std::move(traits)), polynomial_(std::move(p)) {
    for (int k = 0; k <= 2; ++k) common_.push_back(derive(k));
  }

  [[nodiscard]] std::optional<ClosedForm> closed_form(int k) const override {
    return k < count(common_) ? common_[k] : derive(k);
  }

 private:
  [[nodiscard]] ClosedForm derive(int k) const {
    Polynomial p = polynomial_;
    ClosedForm form{.form = simd::Form::Compact, .coefficients = {}};
    for (int i = 0; i < k; ++i) differentiate(p, form.pole);
    int power = 0;
    while (divide_by_one_minus_r(p)) ++power;
    form.power = power;
    for (const Integer& coefficient : p) {
      form.coefficients.emplace_back(ratio(coefficient, polynomial_[0]));
    }
    return form;
  }

  Polynomial polynomial_;
  std::vector<ClosedForm> common_;
};

}  // namespace

/// Applies f -> integral of t f(t) from r to 1, k times, to (1 - r)^(floor(dim/2) + k + 1).
Kernel kernels::wendland(int dim, int k) {
  require_between("Wendland's dim", dim, 1, 1000);
  require_between("Wendland's k", k, 0, kMaxIndex);
  Polynomial p = times_one_minus_r({1}, dim / 2 + k + 1);
  for (int i = 0; i < k; ++i) {
    p.insert(p.begin(), 2, 0);
    Integer common = 1;
    for (Index j = 2; j < count(p); ++j) common = lcm(common, Integer(j));
    for (Index j = 2; j < count(p); ++j) {
      p[j] *= -common / j;
      p[0] -= p[j];
    }
  }
  const Traits traits{.family = "Wendland",
                      .parameters = {dim, k},
                      .max_dimension = dim / 2 * 2 + 1,
                      .roughness = {2.0 * k + 1}};
  return Kernel(std::make_shared<Compact>(traits, p));
}

/// Differentiates in s, k times, the convolution of (1 - r^2)^l with itself. At 2r that is
///
///     sum_j C(l, j) B_(l+j) (4r)^(l-j) (1 - r)^(2l+2j+1),
///
/// where B_m, the integral of (1 - v^2)^m over [-1, 1], is B_(m-1) 2m / (2m + 1).
Kernel kernels::wu(int k, int l) {
  require_between("Wu's l", l, 0, kMaxIndex);
  require_between("Wu's k", k, 0, l);
  Polynomial p(4 * l + 2);
  Integer binomial = 1;
  for (int j = 0; j <= l; ++j) {
    Polynomial term(l - j + 1);
    term.back() = binomial << 2 * (l - j);
    for (int m = l + 1; m <= 2 * l; ++m) term.back() *= m <= l + j ? 2 * m : 2 * m + 1;
    term = times_one_minus_r(term, 2 * (l + j) + 1);
    for (std::size_t i = 0; i < term.size(); ++i) p[i] += term[i];
    binomial = binomial * (l - j) / (j + 1);
  }
  int pole = 0;
  for (int i = 0; i < k; ++i) differentiate(p, pole);
  const Traits traits{.family = "Wu",
                      .parameters = {k, l},
                      .max_dimension = 2 * k + 1,
                      .roughness = {2.0 * (l - k) + 1}};
  return Kernel(std::make_shared<Compact>(traits, p));
}

}  // namespace rbfkit
