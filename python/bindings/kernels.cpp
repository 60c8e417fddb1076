#include <rbfkit/detail/formulas.hpp>

#include "common.hpp"

namespace rbfkit::python {
namespace {

/// `function(s, order)` takes a column, and returns one of the same type and length.
Kernel custom_kernel(py::function function, const std::string& name, int min_degree,
                     std::optional<int> max_order, std::optional<double> smoothness,
                     bool needs_epsilon) {
  // The last copy of a kernel may go while the GIL is released.
  const std::shared_ptr<py::function> held(new py::function(std::move(function)), [](auto* last) {
    const py::gil_scoped_acquire lock;
    delete last;
  });
  const auto call = [held](const detail::Input& s, int order, const detail::Output& out) {
    const py::gil_scoped_acquire lock;
    const py::array arguments = to_array(s);
    const py::array results = (*held)(arguments, order);
    if (results.nbytes() != arguments.nbytes()) throw py::type_error("wrong size of result");
    std::memcpy(out.data, results.data(), results.nbytes());
  };
  return detail::custom_kernel(call, true,
                               {name, min_degree, max_order, smoothness, needs_epsilon, false});
}

}  // namespace

void bind_kernels(py::module_& module) {
  py::class_<Kernel>(module, "Kernel")
      .def_property_readonly("name", &Kernel::name)
      .def_property_readonly("family", &Kernel::family)
      .def_property_readonly("parameters", &Kernel::parameters)
      .def_property_readonly("min_degree", &Kernel::min_degree)
      .def_property_readonly("needs_epsilon", &Kernel::needs_epsilon)
      .def_property_readonly("max_dimension", &Kernel::max_dimension);
  module.def("kernel_names", kernel_names);
  module.def("named_kernel", kernel);
  module.def("family_kernel", detail::family_kernel);
  module.def("kernel_derivative", detail::kernel_derivative, LongCall());
  module.def("compact_polynomial", detail::compact_polynomial);
  module.def("custom_kernel", python::custom_kernel);
}

}  // namespace rbfkit::python
