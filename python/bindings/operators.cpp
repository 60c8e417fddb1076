#include "common.hpp"

namespace rbfkit::python {

void bind_operators(py::module_& module) {
  py::class_<Operator>(module, "Operator").def_property_readonly("order", &Operator::order);
  module.def("identity", identity);
  module.def("partial", partial);
  module.def("laplacian", laplacian);
  module.def("biharmonic", biharmonic);
  module.def("directional", directional);
  module.def("directional_field", directional_field);
  module.def("compose", compose);
  module.def("add", [](const Operator& a, const Operator& b) { return a + b; });
  module.def("multiply", [](const Numbers& factors, const Operator& a) { return factors * a; });
}

}  // namespace rbfkit::python
