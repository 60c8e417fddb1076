#include "model/quick_sums.hpp"

#include "core/costs.hpp"
#include "evaluation/compact_sum.hpp"
#include "evaluation/ring_sum.hpp"
#include "geometry/affine.hpp"
#include "linalg/multiply.hpp"
#include "multipole/multipole_sum.hpp"
#include "operators/table.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace {

AddTail tail_of(const ModelData& data, const std::vector<int>& shifts) {
  return [origin = data.tail.origin, frame = data.tail.frame,
          monomials = multi_indices(data.tail.exponents), coefficients = data.tail.coefficients,
          shifts](const View<double>& points, const View<double>& values) {
    const Array<double> scaled(coefficients.rows(), values.cols);
    scaled.read_columns(coefficients.input(), shifts);
    multiply_add<double>(values,
                         evaluate_monomials(monomials, Affine<double>(origin, frame)(points),
                                            derivative<double>(points.cols, {})),
                         scaled);
  };
}

std::unique_ptr<const QuickSum<double>> by_multipole(const ModelData& data,
                                                     const View<double>& centers,
                                                     const View<double>& weights,
                                                     const OperatorTable<double>* operators,
                                                     const std::vector<int>& shifts) {
  if (centers.rows < costs::kFewestCentersForMultipole || centers.cols > 3) return nullptr;
  const auto& stored = std::get<KernelExpansion>(data.kind);
  return multipole_sum({data.options.kernel, data.options.epsilon.as(), centers, weights, operators,
                        stored.nudges.size() > 0,
                        stored.sum_tolerance > 0 ? stored.sum_tolerance : kFinestAccuracy,
                        tail_of(data, shifts)});
}

}  // namespace

std::unique_ptr<const QuickSum<double>> collocated_sum(const ModelData& data,
                                                       const Array<double>& centers,
                                                       const OperatorTable<double>& operators,
                                                       const Array<double>& weights,
                                                       const std::vector<int>& shifts) {
  for (Index k = 0; k < operators.factors.cols; ++k) {
    if (total(operators.derivatives[k]) > 2 && operators.factors.column(k).largest() > 0)
      return nullptr;
  }
  return by_multipole(data, centers, weights, &operators, shifts);
}

template <class T>
std::unique_ptr<const QuickSum<T>> find_quick_sum(const ModelData& data, const Array<T>& centers,
                                                  const Array<T>& weights,
                                                  const std::vector<int>& shifts) {
  const auto& stored = std::get<KernelExpansion>(data.kind);
  if (stored.epsilons.size() > 0) return nullptr;
  const Kernel& kernel = data.options.kernel;
  const T epsilon = from_real<T>(data.options.epsilon);
  if (stored.rings) {
    const Box<T> box(Array<T>::from(data.centers.input()));
    const Affine<T> map(data.origin, data.transform);
    const double reach = Rounding::of<T>(0, map.reaches(box)).reach;
    return RingSum<T>::find(kernel, epsilon, centers, weights, reach);
  }
  if constexpr (kWords<T> == 1) {
    if (is_compact(kernel)) {
      if (auto narrow = compact_sum(kernel, epsilon, centers, weights)) return narrow;
    }
    // The parts of a collocated model cancel each other, so they go through the tree together.
    if (stored.equations.empty()) return by_multipole(data, centers, weights, nullptr, shifts);
  }
  return nullptr;
}

#define RBFKIT_INSTANTIATE(T)                                 \
  template std::unique_ptr<const QuickSum<T>> find_quick_sum( \
      const ModelData&, const Array<T>&, const Array<T>&, const std::vector<int>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
