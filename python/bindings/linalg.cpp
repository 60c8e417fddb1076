#include "common.hpp"

namespace rbfkit::python {

void bind_linalg(py::module_& module) {
  module.def("solve", detail::solve, LongCall());
  module.def("cholesky", detail::cholesky, LongCall());
  module.def("matmul", detail::matmul, LongCall());
  module.def("eigvalsh", detail::eigvalsh, LongCall());
  module.def("cond", detail::cond, LongCall());
}

}  // namespace rbfkit::python
