#include <rbfkit/detail/tiles.hpp>

#include "common.hpp"

namespace rbfkit::python {

/// Tiles cross as tuples of arrays, which Dask sends without copying.
void bind_tiles(py::module_& module) {
  using detail::Tiling;
  module.attr("TILE_STEP") = detail::kTileStep;
  py::class_<Tiling>(module, "Tiling")
      .def_readonly("kernel", &Tiling::kernel)
      .def_readonly("epsilon", &Tiling::epsilon)
      .def_readonly("degree", &Tiling::degree)
      .def_readonly("patches", &Tiling::patches)
      .def("cut",
           [](const Tiling& tiling, Index first, Index count) {
             const auto [points, values, smoothing, balls, members, slack] =
                 tiling.cut(first, count);
             return py::make_tuple(points, values, smoothing, balls, members, slack);
           })
      .def("place", [](const Tiling& tiling, Index first, const Numbers& weights,
                       const Numbers& tails, const Numbers& misfits, double condition) {
        tiling.place(first, {weights, tails, misfits, condition});
      });
  module.def("fit_tile", [](const std::array<Numbers, 6>& parts, const Kernel& kernel,
                            double epsilon, int degree) {
    const Unlocked unlocked;
    const auto [weights, tails, misfits, condition] = detail::fit_tile(
        {parts[0], parts[1], parts[2], parts[3], parts[4], parts[5]}, kernel, epsilon, degree);
    return std::tuple(weights, tails, misfits, condition);
  });
  module.def("delegating", [](const py::function& work, const py::function& fit) {
    const detail::Delegation delegation([&](const Tiling& tiling) {
      const py::gil_scoped_acquire lock;
      work(py::cast(tiling, py::return_value_policy::reference));
    });
    return fit();
  });
}

}  // namespace rbfkit::python
