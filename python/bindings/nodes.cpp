#include <pybind11/functional.h>

#include <rbfkit/detail/greedy.hpp>
#include <rbfkit/detail/nodes.hpp>
#include <rbfkit/detail/variable_shape.hpp>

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
  module.def("search_fill_distance", in::search_fill_distance, LongCall());

  // The functions in a shape take the GIL whenever they are called, copied or destroyed.
  using Kind = in::Shape::Kind;
  const py::class_<in::Shape> shape(module, "Shape");
  module.def("polygon_shape", [](const Numbers& vertices, double corner_angle, bool hole) {
    return in::Shape{.numbers = vertices, .corner_angle = corner_angle, .hole = hole};
  });
  module.def("circle_shape", [](const Numbers& center, Real radius, bool hole) {
    return in::Shape{Kind::Polar, center, in::constant_radius(radius), {}, 0, {}, hole};
  });
  module.def("polar_shape", [](const Numbers& center, const in::Field& radius,
                               const in::Field& derivative, bool hole) {
    return in::Shape{Kind::Polar, center, radius, derivative, 0, {}, hole};
  });
  module.def("implicit_shape", [](const Numbers& bounds, const in::Field& function,
                                  const in::Field& gradient, std::optional<Index> resolution) {
    return in::Shape{Kind::Implicit, bounds, function, gradient, 0, resolution};
  });
  py::class_<in::Filled>(module, "Filled")
      .def_readonly("interior", &in::Filled::interior)
      .def_readonly("boundary", &in::Filled::boundary)
      .def_readonly("normals", &in::Filled::normals)
      .def_readonly("labels", &in::Filled::labels);
  module.def("fill", in::fill, LongCall());

  module.def("greedy", [](const detail::Input& candidates, std::optional<Index> n,
                          std::optional<double> tol, const Kernel& kernel,
                          std::optional<Real> epsilon, std::optional<int> degree,
                          const Scale& scale, const Numbers& values, Precision precision,
                          const py::object& progress) {
    in::Selected chosen;
    {
      const Unlocked unlocked(progress);
      chosen = in::greedy(candidates, {n, tol, kernel, epsilon, degree, scale, values, precision});
    }
    return py::make_tuple(chosen.points, chosen.indices, chosen.history, chosen.warnings);
  });
  bind_enum<kernels::Variation>(module, "Variation");
  module.def("variable_shape", detail::variable_shape, LongCall());
}

}  // namespace rbfkit::python
