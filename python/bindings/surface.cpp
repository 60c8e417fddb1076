#include <rbfkit/detail/surface.hpp>

#include "common.hpp"

namespace rbfkit::python {

void bind_surface(py::module_& module) {
  py::class_<Lattice>(module, "Lattice")
      .def(py::init<std::array<double, 3>, std::array<double, 3>, std::array<Index, 3>>());
  module.def("signed_samples", detail::signed_samples, LongCall());
  module.def("sample_near_level",
             [](const detail::Model& model, double level, const Lattice& lattice,
                const detail::Input& seeds, bool search, const detail::Output& out,
                const py::object& progress) {
               const Unlocked unlocked(progress);
               detail::sample_near_level(model, level, lattice, seeds, search, out);
             });
}

}  // namespace rbfkit::python
