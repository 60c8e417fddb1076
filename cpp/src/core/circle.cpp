#include "core/circle.hpp"

#include <array>

#include "core/convert.hpp"

namespace rbfkit::internal {
namespace {

constexpr int kTerms = 34;

TripleWord half_pi() {
  return {0x1.921fb54442d18p+0, 0x1.1a62633145c07p-54, -0x1.f1976b7ed8fbcp-110};
}

/// For an angle of at most an eighth of a turn, where the first term left out is 1e-42.
Complex<TripleWord> series(const TripleWord& angle) {
  static const auto inverse_factorials = [] {
    std::array<TripleWord, kTerms> table{1.0};
    for (int k = 1; k < kTerms; ++k) table[k] = table[k - 1] / TripleWord(k);
    return table;
  }();
  const TripleWord square = -(angle * angle);
  TripleWord cosine = 0.0;
  TripleWord sine = 0.0;
  for (int k = kTerms - 2; k >= 0; k -= 2) {
    cosine = mul_add(cosine, square, inverse_factorials[k]);
    sine = mul_add(sine, square, inverse_factorials[k + 1]);
  }
  return {cosine, sine * angle};
}

template <class T>
Complex<T> quarter_turns(Complex<T> point, Index quarters) {
  for (Index k = 0; k < (quarters & 3); ++k) point = {-point.im + 0.0, point.re};
  return point;
}

}  // namespace

Complex<TripleWord> turn(const TripleWord& part, Index whole) {
  const auto size = static_cast<double>(whole);
  const TripleWord within = part - TripleWord(std::trunc(leading(part) / size)) * size;
  const double quarters = std::nearbyint(4 * leading(within) / size);
  const TripleWord rest = scale_words(within, 4.0) - quarters * size;
  Complex<TripleWord> point = series(half_pi() * (rest / TripleWord(size)));
  // An eighth of a turn may be reached from either side.
  if (2 * magnitude(rest) == size && rest.word[1] == 0) {
    point.im = leading(rest) < 0 ? -point.re : point.re;
  }
  return quarter_turns(point, static_cast<Index>(quarters));
}

TripleWord full_turn() { return scale_words(half_pi(), 4.0); }

TripleWord turns_of(const Complex<TripleWord>& point) {
  const double rough = std::atan2(leading(point.im), leading(point.re)) / leading(full_turn());
  // The angle that is left is so small that it equals its sine.
  return (point * conjugate(turn(rough))).im / full_turn() + rough;
}

template <class T>
std::vector<Complex<T>> roots_of_unity(Index n) {
  std::vector<Complex<T>> roots(n, {1.0, 0.0});
  if (n == 2) roots[1].re = -1.0;
  if (n <= 2) return roots;
  const Complex<TripleWord> step = turn(1.0, n);
  Complex<TripleWord> point = {1.0, 0.0};
  for (Index j = 1; j < n; ++j) {
    if (2 * j > n) {
      roots[j] = conjugate(roots[n - j]);
    } else if (n % 2 == 0 && 4 * j > n) {
      roots[j] = {-roots[n / 2 - j].re, roots[n / 2 - j].im};
    } else if (n % 4 == 0 && 8 * j > n) {
      roots[j] = {roots[n / 4 - j].im, roots[n / 4 - j].re};
    } else {
      // Products gather the error of the step, so they start afresh now and then.
      point = j % 256 == 0 || 8 * j == n ? turn(static_cast<double>(j), n) : point * step;
      roots[j] = {narrow<T>(point.re), narrow<T>(point.im)};
    }
  }
  return roots;
}

#define RBFKIT_INSTANTIATE(T) template std::vector<Complex<T>> roots_of_unity<T>(Index);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
