#include "polynomials/monomials.hpp"

#include <utility>

#include "core/text.hpp"

namespace rbfkit::internal {

void check_degree(int degree) {
  if (degree >= -1 && degree <= kMaxDegree) return;
  throw InputError(
      text("degree must be from -1 (no polynomial) to ", kMaxDegree, ", not ", degree, "."));
}

double count_monomials(Index dimension, int degree) {
  double number = degree < 0 ? 0 : 1;
  for (int k = 1; k <= degree; ++k) number = number * static_cast<double>(dimension + k) / k;
  return number;
}

void next_monomial(MultiIndex& exponents) {
  // The last axis gives up what it has. That and one more go to the axis after the last that can
  // spare one, or to the first axis when the degree must rise.
  const int carried = std::exchange(exponents.back(), 0);
  Index axis = count(exponents) - 2;
  while (axis >= 0 && exponents[axis] == 0) --axis;
  if (axis >= 0) --exponents[axis];
  exponents[axis + 1] = carried + 1;
}

template <class T>
Array<T> evaluate_monomials(const std::vector<MultiIndex>& monomials, const Array<T>& x,
                            const Expanded<T>& op, Index first) {
  Array<T> values(x.rows, count(monomials));
  const Index padded = round_up(x.rows, simd::kLanes);
  std::vector<simd::Block> factors;
  for (Index m = 0; m < values.cols; ++m) {
    for (const Part<T>& part : op) {
      for (auto [orders, factor] : part.symbol) {
        factors.clear();
        if (part.coefficients != nullptr) factors.push_back(part.coefficients->rows_from(first));
        for (Index axis = 0; axis < x.cols; ++axis) {
          int exponent = monomials[m][axis];
          for (int i = 0; i < orders[axis]; ++i) factor = factor * static_cast<double>(exponent--);
          factors.insert(factors.end(), std::max(exponent, 0), x.column(axis));
        }
        if (leading(factor) == 0) continue;
        routines<T>().monomial(values.block(0, m, padded, 1), words_of(factor), factors.data(),
                               static_cast<int>(factors.size()), true);
      }
    }
  }
  return values;
}

#define RBFKIT_INSTANTIATE(T)                                                           \
  template Array<T> evaluate_monomials(const std::vector<MultiIndex>&, const Array<T>&, \
                                       const Expanded<T>&, Index);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
