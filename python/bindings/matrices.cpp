#include "common.hpp"

namespace rbfkit::python {

void bind_matrices(py::module_& module) {
  module.def("distance_matrix", detail::distance_matrix, LongCall());
  module.def("kernel_matrix", detail::kernel_matrix, LongCall());
  module.def("polynomial_matrix", detail::polynomial_matrix, LongCall());
  module.def("monomial_count", detail::monomial_count);
}

}  // namespace rbfkit::python
