#include "linalg/tridiagonal.hpp"

#include <Eigen/Eigenvalues>
#include <rbfkit/quad.hpp>

#include "core/quad.hpp"

namespace rbfkit::internal {

template <class T>
std::vector<T> tridiagonal_eigenvalues(const std::vector<T>& diagonal,
                                       const std::vector<T>& beside) {
  // The work is O(N^2), which software binary128 can afford.
  using Scalar = std::conditional_t<kWords<T> == 1, double, Quad>;
  using Solver =
      Eigen::SelfAdjointEigenSolver<Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>>;
  const auto to_vector = [](const std::vector<T>& entries) {
    typename Solver::RealVectorType vector(count(entries));
    for (Index i = 0; i < vector.size(); ++i) vector[i] = static_cast<Scalar>(to_quad(entries[i]));
    return vector;
  };
  Solver solver;
  solver.computeFromTridiagonal(to_vector(diagonal), to_vector(beside), Eigen::EigenvaluesOnly);
  if (solver.info() != Eigen::Success)
    throw SolveError("The eigenvalue iteration did not converge.");
  std::vector<T> values;
  for (const Scalar& value : solver.eigenvalues()) values.push_back(from_real<T>(value));
  return values;
}

#define RBFKIT_INSTANTIATE(T) \
  template std::vector<T> tridiagonal_eigenvalues(const std::vector<T>&, const std::vector<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
