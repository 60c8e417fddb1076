#include "solvers/table.hpp"

#include "core/costs.hpp"
#include "core/text.hpp"
#include "evaluation/compact_sum.hpp"
#include "solvers/dense/dense.hpp"
#include "solvers/fmm/fmm.hpp"
#include "solvers/rectangular/rectangular.hpp"
#include "solvers/shaped/shaped.hpp"
#include "solvers/sparse/sparse.hpp"
#include "solvers/spline/spline.hpp"
#include "solvers/structured/structured.hpp"

namespace rbfkit::internal {
namespace {

using Matrix = Outline::Matrix;

Refusal refuse_stencils() {
  return {
      "no kernel matrix",
      R"(method="fd" has a sparse matrix of stencils, and no matrix of the kernel. So it takes )"
      R"(sparse as its solver, or "auto".)"};
}

/// For a solver that uses conjugate gradients.
Refusal refuse_unsymmetric(const Outline& problem, const char* name) {
  if (problem.matrix == Matrix::Symmetric) return {};
  if (problem.matrix == Matrix::Stencils) return refuse_stencils();
  return {"the matrix is not symmetric",
          text("solver=\"", name, "\" needs a symmetric matrix for its conjugate gradients, and ",
               problem.matrix == Matrix::Shaped ? "an epsilon for each centre gives"
               : problem.values                 ? "centers other than the points give"
                                                : "Kansa's method gives",
               R"( none. Pass solver="auto".)")};
}

// The direct solvers.

double factorisation_work(double rows, double columns, double order, double entry) {
  return rows * columns * (columns / (6 * order) + entry / 2) / order;
}

double dense_work(double points) {
  return factorisation_work(points, points, 1, costs::kDenseEntry);
}

/// A symmetry of order m divides the time of a factorisation by m^2, and its memory by m.
Estimate direct_estimate(const Outline& problem, double order, double entry) {
  const auto rows = static_cast<double>(problem.rows);
  const auto columns = static_cast<double>(problem.columns);
  const double work = factorisation_work(rows, columns, order, entry);
  const double bytes = with_scalar(problem.precision, [&]<class T>(T) {
    return problem.matrix == Matrix::Symmetric ? Symmetric<T>::bytes(problem.rows)
                                               : sizeof(T) * rows * columns;
  });
  return {work, work, bytes / order};
}

Refusal dense_refusal(const Outline& problem) {
  return problem.matrix == Matrix::Stencils ? refuse_stencils() : Refusal{};
}

Estimate dense_estimate(const Outline& problem) {
  return direct_estimate(problem, 1, costs::kDenseEntry);
}

template <class T>
SystemPointer<T> make_dense(const Problem<T>& problem) {
  if (problem.centers) return rectangular_system(problem, false);
  return problem.shared.epsilons().size() > 0 ? shaped_system(problem) : dense_system(problem);
}

template <bool kMirror>
Refusal structured_refusal(const Outline& problem) {
  if (problem.matrix == Matrix::Stencils) return refuse_stencils();
  if (problem.epsilons) return {"no symmetry", kShapesBreakSymmetry};
  const Symmetry* found = problem.symmetry;
  if (problem.rows == 0 || (found != nullptr && found->mirror.has_value() == kMirror)) return {};
  if (problem.asymmetry.empty()) return {found != nullptr ? "another symmetry" : "no symmetry"};
  return {"no symmetry", text(missing_symmetry(kMirror, "solver", problem.asymmetry),
                              R"( Or pass solver="auto".)")};
}

Estimate structured_estimate(const Outline& problem) {
  const auto order = static_cast<double>(problem.symmetry->orbits.order);
  // Short transforms cost little, and assembling rings is never dearer than the whole matrix.
  const double of_rings = std::min(costs::kRingEntry, order * costs::kDenseEntry);
  return direct_estimate(problem, order, problem.symmetry->mirror ? costs::kDenseEntry : of_rings);
}

template <class T>
SystemPointer<T> make_structured(const Problem<T>& problem) {
  return problem.centers ? rectangular_system(problem, true) : structured_system(problem);
}

// The sparse solver.

/// Rows with more entries than this are refused, if they fill much of the matrix.
constexpr double kWidestSparse = 4000;

Refusal sparse_refusal(const Outline& problem) {
  if (problem.matrix == Matrix::Stencils) return {};
  if (problem.matrix != Matrix::Symmetric) return refuse_unsymmetric(problem, "sparse");
  if (problem.kernel == nullptr) return {};
  const Kernel& kernel = *problem.kernel;
  if (!is_compact(kernel)) {
    return {"a global kernel",
            text("The sparse solver needs a kernel of compact support, such as wendland_c2, and ",
                 kernel.name(), R"( is not one. Pass solver="auto", "fmm" or "local".)")};
  }
  if (problem.dimension > kernel.max_dimension().value_or(problem.dimension)) {
    return {"an indefinite kernel",
            text("The sparse solver needs a kernel that is positive definite in ",
                 problem.dimension, " dimensions. Use Wendland(", problem.dimension, ", k).")};
  }
  const auto rows = static_cast<double>(problem.rows);
  const double fill = rows < costs::kFewestForIteration ? 0 : problem.fill();
  if (fill <= 0.4 || fill * rows < kWidestSparse) return {};
  return {"a wide kernel",
          text("The sparse matrix would be dense. At epsilon=", problem.epsilon,
               " the kernel reaches about ", std::llround(fill * rows), " of the ", problem.rows,
               R"( points from each. Raise epsilon, or pass solver="dense" or "local".)")};
}

Estimate sparse_estimate(const Outline& problem) {
  const auto rows = static_cast<double>(problem.rows);
  const double fill = rows < costs::kFewestForIteration ? 0 : problem.fill();
  const double entries = costs::kSparseEntry * fill * rows * rows;
  const double price =
      std::max(costs::kSparseMargin * entries, dense_work(costs::kFewestForIteration));
  return {entries + costs::kSparseRow * rows, fill < costs::kFullestSparse ? price : kInfinity,
          sparse_bytes(problem.rows, fill)};
}

// The fmm solver.

Refusal fmm_refusal(const Outline& problem) {
  if (problem.matrix != Matrix::Symmetric) return refuse_unsymmetric(problem, "fmm");
  if (2 * problem.high_orders > problem.rows) {
    return {
        "a differential equation",
        R"(solver="fmm" preconditions each row by the values around it, and most of these rows )"
        R"(have operators of order 2 or more. Pass solver="auto", or "sparse" with a kernel of )"
        R"(compact support, or method="fd".)"};
  }
  if (problem.lagrange_basis) {
    return {"no Lagrange basis",
            R"(The fmm solver has no factorisation from which to get the Lagrange basis. Pass )"
            R"(solver="dense", on fewer points if need be.)"};
  }
  if (problem.rows > 0 && is_compact(*problem.kernel)) {
    if (problem.dimension > problem.kernel->max_dimension().value_or(problem.dimension)) {
      return {"an indefinite kernel",
              text(R"(solver="fmm" needs a kernel that is positive definite in )",
                   problem.dimension, " dimensions. Use Wendland(", problem.dimension, ", k).")};
    }
    if (static_cast<double>(problem.rows) >= costs::kFewestForIteration &&
        problem.fill() < costs::kEmptiestForFmm) {
      return {"a compact kernel",
              text(R"(solver="fmm" is for kernels that reach many of the points, and at epsilon=)",
                   problem.epsilon, " ", problem.kernel->name(),
                   R"( reaches few. Pass solver="sparse".)")};
    }
  }
  if (problem.definite) return {};
  return {"an indefinite matrix",
          text(R"(solver="fmm" needs degree )", problem.kernel->min_degree(),
               " or more with the kernel ", problem.kernel->name(),
               R"(, for a positive definite matrix. Raise it, or pass solver="dense".)")};
}

Estimate fmm_estimate(const Outline& problem) {
  const auto rows = static_cast<double>(problem.rows);
  const auto dimension = static_cast<double>(problem.dimension);
  const bool by_tree = problem.dimension <= 3 && !is_compact(*problem.kernel);
  const double pairs = by_tree ? 0 : (costs::kFmmPair + costs::kFmmPairAxis * dimension) * rows;
  const double work = (costs::kFmmPoint * (problem.dimension > 3    ? costs::kFmmBeyondSpace
                                           : problem.dimension == 3 ? costs::kFmmInSpace
                                                                    : 1) +
                       pairs) *
                      rows;
  return {work, std::max(work, dense_work(costs::kFewestForIteration)),
          fmm_bytes(*problem.kernel, problem.rows, problem.dimension, 0)};
}

// The local solver.

Refusal local_refusal(const Outline& problem) {
  if (problem.matrix == Matrix::Stencils) return refuse_stencils();
  if (!problem.values) {
    return {"derivative data",
            "The local solver fits each patch by itself, and equations on a patch with no boundary "
            "have no one solution. Equations take the solvers dense, centro, circulant and sparse. "
            "Pass "
            R"(solver="auto", or method="fd".)"};
  }
  if (problem.matrix == Matrix::Symmetric) return {};
  return {
      "centres of its own",
      "The local solver takes the points of each patch as its centres, with one epsilon so that "
      "no patch is singular. So it takes neither centers nor an epsilon for each. Pass "
      R"(solver="auto".)"};
}

/// It does not give the global interpolant.
Estimate local_estimate(const Outline& /*problem*/) { return {0, kInfinity, 0}; }

// The spline solver.

Refusal spline_refusal(const Outline& problem) {
  if (problem.matrix == Matrix::Stencils) return refuse_stencils();
  const bool natural = problem.rows == 0 || spline_order(*problem.kernel, problem.degree) > 0;
  if (problem.dimension == 1 && problem.matrix == Matrix::Symmetric && problem.values && natural &&
      !problem.lagrange_basis)
    return {};
  return {
      "no natural spline",
      R"(solver="spline" is for fits that are natural splines: of plain values in one dimension, )"
      R"(with linear, cubic, quintic or septic and its least degree. It has no Lagrange basis. )"
      R"(Pass solver="auto".)"};
}

Estimate spline_estimate(const Outline& problem) {
  const double work = costs::kSplinePoint * static_cast<double>(problem.rows);
  return {work, std::max(work, dense_work(costs::kFewestForIteration)),
          spline_bytes(problem.rows, spline_order(*problem.kernel, problem.degree))};
}

constexpr const char* kPieces = "its pieces already keep the digits that the weights would lose";
constexpr const char* kStopsEarly = "it stops at a tolerance that double can hold";
constexpr const char* kBlends = "blending its patches errs by far more than rounding does";

// clang-format off
constexpr SolverRow kSolvers[] = {
    {solvers::Dense::kName, nullptr, true, SymmetryKind::None, dense_refusal, dense_estimate,
     {make_dense, make_dense, make_dense}},
    {solvers::Centro::kName, nullptr, true, SymmetryKind::Mirror, structured_refusal<true>,
     structured_estimate, {make_structured, make_structured, make_structured}},
    {solvers::Circulant::kName, nullptr, true, SymmetryKind::Rings, structured_refusal<false>,
     structured_estimate, {make_structured, make_structured, make_structured}},
    {solvers::Sparse::kName, kStopsEarly, false, SymmetryKind::None, sparse_refusal,
     sparse_estimate, {sparse_system, nullptr, nullptr}},
    {solvers::FMM::kName, kStopsEarly, false, SymmetryKind::None, fmm_refusal, fmm_estimate,
     {fmm_system, nullptr, nullptr}},
    {solvers::Local::kName, kBlends, false, SymmetryKind::None, local_refusal, local_estimate, {}},
    {solvers::Spline::kName, kPieces, false, SymmetryKind::None, spline_refusal, spline_estimate,
     {spline_system, nullptr, nullptr}, 1},
};
// clang-format on
static_assert(std::size(kSolvers) + 1 == std::variant_size_v<Solver>,
              "each kind of Solver after Auto has a row, in the same order");

}  // namespace

std::span<const SolverRow> solver_table() { return kSolvers; }

const SolverRow* row_of(const Solver& solver) {
  return solver.index() == 0 ? nullptr : &kSolvers[solver.index() - 1];
}

}  // namespace rbfkit::internal
