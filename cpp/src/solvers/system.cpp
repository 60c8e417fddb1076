#include "solvers/system.hpp"

#include "solvers/dense/dense.hpp"

namespace rbfkit::internal {

void check_solver(const Solver& solver) {
  if (const auto* dense = std::get_if<solvers::Dense>(&solver)) check_options(*dense);
}

template <class T>
std::unique_ptr<const System<T>> make_system(const Problem<T>& problem, const Solver& solver) {
  const auto* dense = std::get_if<solvers::Dense>(&solver);
  return std::make_unique<DenseSystem<T>>(problem, dense != nullptr ? *dense : solvers::Dense{});
}

#define RBFKIT_INSTANTIATE(T) \
  template std::unique_ptr<const System<T>> make_system(const Problem<T>&, const Solver&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
