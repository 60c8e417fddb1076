#include "solvers/system.hpp"

#include "core/progress.hpp"
#include "core/text.hpp"
#include "linalg/factorization.hpp"
#include "solvers/dense/dense.hpp"
#include "solvers/dense/fallback.hpp"
#include "solvers/fmm/fmm.hpp"
#include "solvers/shaped/shaped.hpp"
#include "solvers/sparse/sparse.hpp"
#include "solvers/structured/structured.hpp"

namespace rbfkit::internal {

solvers::Dense direct_options(const Solver& solver) {
  return std::visit(
      [](const auto& options) -> solvers::Dense {
        if constexpr (requires { options.mu; }) return {options.mu, options.riley, options.safe};
        return {};
      },
      solver);
}

bool is_direct(const Solver& solver) {
  return std::holds_alternative<solvers::Auto>(solver) ||
         std::visit([](const auto& options) { return requires { options.mu; }; }, solver);
}

void check_solver(const Solver& solver) {
  check_options(direct_options(solver));
  std::visit(
      [](const auto& options) {
        if constexpr (requires { options.tol; }) require_between("tol", options.tol, 1e-15, 0.1);
      },
      solver);
}

template <class T>
std::unique_ptr<const System<T>> make_system(const Problem<T>& problem, const Solver& solver) {
  if (problem.shapes != nullptr) return shaped_system(problem, direct_options(solver));
  if (problem.symmetry != nullptr) {
    if (auto system = structured_system(problem, direct_options(solver))) return system;
    if (!std::holds_alternative<solvers::Auto>(solver)) {
      throw InputError(kTailBreaksSymmetry);
    }
  }
  if constexpr (kWords<T> == 1) {
    const bool free =
        std::holds_alternative<solvers::Auto>(solver) && problem.functionals == nullptr;
    if (const auto* sparse = std::get_if<solvers::Sparse>(&solver))
      return sparse_system(problem, *sparse);
    if (free && prefers_sparse(problem))
      return backed_by_dense(problem, sparse_system(problem, {}));
    if (const auto* fmm = std::get_if<solvers::FMM>(&solver)) return fmm_system(problem, *fmm);
    if (free && problem.symmetry == nullptr && prefers_fmm(problem))
      return fmm_or_dense_system(problem);
  }
  return dense_system(problem, direct_options(solver));
}

template <class T>
std::vector<T> diagonal_by_solving(
    Index points, Index terms, const std::function<void(const View<T>&, const View<T>&)>& solve) {
  std::vector<T> diagonal(points);
  Stage stage("leaving out points", true);
  for (Index first = 0, width = batch_width<T>(points); first < points; first += width) {
    stage.reached(first, points);
    const Array<T> columns(points, std::min(width, points - first));
    for (Index j = 0; j < columns.cols; ++j) columns.set(first + j, j, 1.0);
    solve(columns, Array<T>(terms, columns.cols));
    for (Index j = 0; j < columns.cols; ++j) diagonal[first + j] = columns(first + j, j);
  }
  return diagonal;
}

#define RBFKIT_INSTANTIATE(T)                                                    \
  template std::vector<T> diagonal_by_solving(                                   \
      Index, Index, const std::function<void(const View<T>&, const View<T>&)>&); \
  template std::unique_ptr<const System<T>> make_system(const Problem<T>&, const Solver&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
