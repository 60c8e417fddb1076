#include <rbfkit/detail/structured.hpp>

#include "common.hpp"

namespace rbfkit::python {

void bind_structured(py::module_& module) {
  using detail::Layout;
  using detail::Pattern;
  using detail::Structured;
  bind_enum<detail::Structure>(module, "Structure");
  py::class_<Layout>(module, "Layout")
      .def(py::init<Index, std::vector<Index>, std::vector<Index>, std::vector<int>>())
      .def_readonly("order", &Layout::order)
      .def_readonly("members", &Layout::members)
      .def_readonly("fixed", &Layout::fixed)
      .def_readonly("half_steps", &Layout::half_steps);
  py::class_<Pattern>(module, "Pattern")
      .def(py::init<detail::Structure, Layout, Layout, bool, bool>())
      .def_readonly("structure", &Pattern::structure)
      .def_readonly("rows", &Pattern::rows)
      .def_readonly("cols", &Pattern::cols)
      .def_readonly("skew", &Pattern::skew)
      .def_readonly("symmetric", &Pattern::symmetric);
  py::class_<Structured>(module, "Structured")
      .def(py::init<Pattern, detail::Input, Precision>())
      .def_static("from_full", &Structured::from_full, LongCall())
      .def_static("from_half", &Structured::from_half, LongCall())
      .def_property_readonly("pattern", &Structured::pattern)
      .def_property_readonly("precision", &Structured::precision)
      .def_property_readonly("rows", &Structured::rows)
      .def_property_readonly("cols", &Structured::cols)
      .def("stored_rows", &Structured::stored_rows, LongCall())
      .def("expand", &Structured::expand, LongCall())
      .def("block", &Structured::block, LongCall())
      .def("multiply", &Structured::multiply, LongCall())
      .def("compose", &Structured::compose, LongCall())
      .def("solve", &Structured::solve, LongCall())
      .def("cond", &Structured::cond, LongCall())
      .def("eigvals", &Structured::eigvals, LongCall());
  module.def("centro_parity", detail::centro_parity, LongCall());
  module.def("structured_kernel_matrix", detail::structured_kernel_matrix, LongCall());
  module.def("differentiation_matrix",
             [](const detail::Input& points, const Operator& op, const detail::Input& at,
                const FitOptions& options, const detail::Output& out, const py::object& progress) {
               const Unlocked unlocked(progress);
               return detail::differentiation_matrix(points, op, at, options, out);
             });
  module.def("structured_differentiation_matrix",
             [](detail::Structure structure, const detail::Input& points, const Operator& op,
                const detail::Input& at, const FitOptions& options, const py::object& progress) {
               const Unlocked unlocked(progress);
               return detail::structured_differentiation_matrix(structure, points, op, at, options);
             });
}

}  // namespace rbfkit::python
