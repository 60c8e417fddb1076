#include "operators/parity.hpp"

#include <set>

namespace rbfkit::internal {

/// With g(x) = f(x M), the operator is even if (L g)(x) = (L f)(x M). The left side is L at x,
/// written in the coordinates x M, so it is compared with L at the image, derivative by derivative.
template <class T>
int parity(const Expanded<T>& op, const View<T>& matrix, const std::vector<Index>& images) {
  const Expanded<T> moved = change_coordinates(op, matrix);
  std::set<MultiIndex> indices;
  std::map<int, double> sizes;  // by order, since orders have different units
  bool varies = false;
  for (const Expanded<T>* version : {&op, &moved}) {
    for (const Part<T>& part : *version) {
      varies = varies || part.coefficients != nullptr;
      const double largest = part.coefficients != nullptr ? part.coefficients->largest() : 1;
      for (const auto& [index, factor] : part.symbol) {
        indices.insert(index);
        sizes[total(index)] = std::max(sizes[total(index)], largest * magnitude(factor));
      }
    }
  }
  bool even = true;
  bool odd = true;
  for (const MultiIndex& index : indices) {
    const auto coefficient = [&](const Expanded<T>& version, Index point) {
      T sum = 0.0;
      for (const Part<T>& part : version) {
        const auto found = part.symbol.find(index);
        if (found == part.symbol.end()) continue;
        sum = sum + (part.coefficients != nullptr ? found->second * (*part.coefficients)(point)
                                                  : found->second);
      }
      return sum;
    };
    const double tolerance = 32 * (total(index) + 1) * kEpsilon<T> * sizes[total(index)];
    for (Index i = 0; i < (varies ? count(images) : 1) && (even || odd); ++i) {
      const T here = coefficient(moved, i);
      const T there = coefficient(op, varies ? images[i] : 0);
      even = even && magnitude(here - there) <= tolerance;
      odd = odd && magnitude(here + there) <= tolerance;
    }
  }
  return even ? 1 : odd ? -1 : 0;
}

template <class T>
Expanded<T> at_rows(Expanded<T> op, const std::vector<Index>& rows) {
  for (Part<T>& part : op) {
    if (part.coefficients == nullptr) continue;
    part.coefficients = std::make_shared<Array<T>>(Array<T>::gather(*part.coefficients, rows));
  }
  return op;
}

#define RBFKIT_INSTANTIATE(T)                                                         \
  template int parity(const Expanded<T>&, const View<T>&, const std::vector<Index>&); \
  template Expanded<T> at_rows(Expanded<T>, const std::vector<Index>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
