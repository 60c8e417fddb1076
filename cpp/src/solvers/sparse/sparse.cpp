#include "solvers/sparse/sparse.hpp"

namespace rbfkit::internal {

bool prefers_sparse(const Problem<double>& /*problem*/) { return false; }

std::unique_ptr<const System<double>> sparse_system(const Problem<double>& /*problem*/,
                                                    const solvers::Sparse& /*options*/) {
  throw InputError("There is no sparse solver. Pass solver=\"dense\".");
}

}  // namespace rbfkit::internal
