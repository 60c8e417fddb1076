#include <rbfkit/detail/nearest.hpp>
#include <rbfkit/detail/stencils.hpp>

#include "common.hpp"

namespace rbfkit::python {
namespace {

/// An array that takes over the memory of `values`.
template <class T>
py::array adopt(std::vector<T>& values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  const std::vector<T>* const kept = owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

}  // namespace

void bind_stencils(py::module_& module) {
  using detail::NearestFit;
  py::class_<NearestFit>(module, "NearestFit")
      .def(py::init<detail::Input, detail::Input, Index, FitOptions>(), LongCall())
      .def("evaluate", watched(&NearestFit::evaluate));
  module.def("stencil_weights",
             [](const detail::Input& points, const Operator& op, const detail::Input& at,
                std::optional<Index> neighbors, const std::optional<Kernel>& kernel,
                std::optional<Real> epsilon, std::optional<int> degree, const Numbers& smoothing,
                const Scale& scale, Precision precision, const py::object& progress) {
               detail::StencilWeights matrix;
               {
                 const Unlocked unlocked(progress);
                 matrix = detail::stencil_weights(
                     points, op, at,
                     {neighbors, kernel, epsilon, degree, smoothing, scale, precision});
               }
               return py::make_tuple(adopt(matrix.weights), adopt(matrix.columns),
                                     adopt(matrix.starts), matrix.report.warnings);
             });
}

}  // namespace rbfkit::python
