#include "model/quick_sums.hpp"

#include "evaluation/compact_sum.hpp"
#include "evaluation/ring_sum.hpp"
#include "geometry/affine.hpp"
#include "linalg/multiply.hpp"
#include "multipole/multipole_sum.hpp"
#include "operators/table.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace {

/// The error that a fast sum may add to a model, relative to the range of its values. It depends on
/// nothing that is measured after the model is first evaluated, so a saved model gets the same.
double accuracy_of(const detail::ModelData& data) {
  if (data.report.solver != "fmm") return kFinestAccuracy;
  const auto* options = std::get_if<solvers::FMM>(&data.options.solver);
  return 0.2 * (options != nullptr ? *options : solvers::FMM{}).tol;
}

AddTail tail_of(const detail::ModelData& data, const std::vector<int>& shifts) {
  return [origin = data.tail_origin, frame = data.tail_frame,
          monomials = multi_indices(data.exponents), coefficients = data.coefficients,
          shifts](const View<double>& points, const View<double>& values) {
    const Array<double> scaled(coefficients.rows(), values.cols);
    scaled.read_columns(coefficients.input(), shifts);
    multiply_add<double>(values,
                         evaluate_monomials(monomials, Affine<double>(origin, frame)(points),
                                            derivative<double>(points.cols, {})),
                         scaled);
  };
}

}  // namespace

template <class T>
std::unique_ptr<const QuickSum<T>> find_quick_sum(const detail::ModelData& data,
                                                  const Array<T>& centers, const Array<T>& weights,
                                                  const std::vector<int>& shifts) {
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
    // A gradient that jumps at a centre needs its queries nudged too, which only the plain sum
    // does.
    const bool jumps = data.nudges.size() > 0 && kernel.profile().traits().roughness.power <= 1;
    if (centers.rows >= kFewestForMultipole && centers.cols <= 3 && !jumps) {
      return multipole_sum(kernel, epsilon, centers, weights, accuracy_of(data),
                           tail_of(data, shifts));
    }
  }
  return nullptr;
}

#define RBFKIT_INSTANTIATE(T)                                 \
  template std::unique_ptr<const QuickSum<T>> find_quick_sum( \
      const detail::ModelData&, const Array<T>&, const Array<T>&, const std::vector<int>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
