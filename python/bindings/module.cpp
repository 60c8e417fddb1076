#include "common.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace rbfkit::python;
  module.doc() = "The compiled part of rbfkit. It is private, and may change.";
  bind_runtime(module);
  bind_kernels(module);
  bind_operators(module);
  bind_matrices(module);
  bind_model(module);
  bind_collocation(module);
  bind_surface(module);
  bind_linalg(module);
  bind_structured(module);
  bind_nodes(module);
  bind_stencils(module);
  bind_tiles(module);
}
