#include "model/quick_sums.hpp"

#include "evaluation/compact_sum.hpp"
#include "evaluation/ring_sum.hpp"
#include "geometry/affine.hpp"

namespace rbfkit::internal {

template <class T>
std::unique_ptr<const QuickSum<T>> find_quick_sum(const detail::ModelData& data,
                                                  const Array<T>& centers, const Array<T>& weights,
                                                  const std::vector<int>& /*shifts*/) {
  if (data.shapes.size() > 0) return nullptr;
  const Kernel& kernel = data.options.kernel;
  const T epsilon = from_real<T>(data.options.epsilon.value_or(1.0));
  if (data.report.solver == "circulant") {
    const Box<T> box(Array<T>::from(data.centers.input()));
    const Affine<T> map(data.origin, data.transform);
    const double reach = Rounding::of<T>(Storage::Quad, map.reaches(box)).reach;
    return RingSum<T>::find(kernel, epsilon, centers, weights, reach);
  }
  if constexpr (kWords<T> == 1) {
    if (is_compact(kernel)) return compact_sum(kernel, epsilon, centers, weights);
  }
  return nullptr;
}

#define RBFKIT_INSTANTIATE(T)                                 \
  template std::unique_ptr<const QuickSum<T>> find_quick_sum( \
      const detail::ModelData&, const Array<T>&, const Array<T>&, const std::vector<int>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
