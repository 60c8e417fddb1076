#include <rbfkit/detail/collocation.hpp>

#include "common.hpp"

namespace rbfkit::python {

void bind_collocation(py::module_& module) {
  py::class_<methods::Symmetric>(module, "Symmetric").def(py::init<>());
  py::class_<methods::Kansa>(module, "Kansa").def(py::init<>());
  py::class_<methods::FD>(module, "FD").def(py::init<std::optional<Index>>());
  // The conditions come as the constraints of the options, which keeps their order.
  module.def("collocate", [](bool complex, const FitOptions& options, const Method& method,
                             const py::object& progress) {
    const Unlocked unlocked(progress);
    return detail::collocate({}, complex, options, method);
  });
}

}  // namespace rbfkit::python
