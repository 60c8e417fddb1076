#include <pybind11/functional.h>

#include <rbfkit/detail/nodes.hpp>

#include "common.hpp"

namespace rbfkit::python {

void bind_nodes(py::module_& module) {
  namespace in = detail::nodes;
  module.def("halton", in::halton, LongCall());
  module.def("hammersley", in::hammersley, LongCall());
  module.def("box", in::box, LongCall());
  module.def("disk", in::disk, LongCall());
  module.def("grid", in::grid, LongCall());
  module.def("chebyshev", in::chebyshev, LongCall());
  module.def("kosloff_tal_ezer", in::kosloff_tal_ezer, LongCall());
  module.def("rings", in::rings, LongCall());
  module.def("uniform_disk", in::uniform_disk, LongCall());
  module.def("sphere", in::sphere, LongCall());
  module.def("mirror", in::mirror, LongCall());
  module.def("separation", in::separation, LongCall());
  module.def("fill_distance", in::fill_distance, LongCall());
}

}  // namespace rbfkit::python
