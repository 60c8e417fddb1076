#include "solvers/fmm/fmm.hpp"

#include <rbfkit/runtime.hpp>

#include "core/text.hpp"
#include "evaluation/compact_sum.hpp"
#include "solvers/dense/dense.hpp"
#include "solvers/dense/fallback.hpp"
#include "solvers/fmm/iteration.hpp"

namespace rbfkit::internal {
namespace {

/// From these many points, `auto` gives up the dense solver's last digits for speed: for kernels
/// as rough as r^3, on which the iteration is quick, and for the others.
constexpr double kFewestIfRough = 8000;
constexpr double kFewestIfSmooth = 25'000;

/// A dense fit of N points takes as long as iterating on (N / this)^2 columns of values.
constexpr double kPointsOfEqualCost = 2500;

/// A fit that misses by more than this part of the range is not worth a warning, even from
/// rounding.
constexpr double kMostAtRounding = 0.1;

/// Why the solver cannot take the problem, or nothing if it can.
std::string fmm_objection(const Problem<double>& problem) {
  const std::string name = problem.kernel.name();
  if (problem.points.cols > multipole::kMaxDimension) {
    return text(
        "solver=\"fmm\" works in up to 3 dimensions, and the points have ", problem.points.cols,
        " (a sphere or a periodic axis adds one). Pass solver=\"local\", or solver=\"dense\".");
  }
  if (problem.functionals != nullptr || problem.shapes != nullptr)
    return "solver=\"fmm\" fits plain values with one epsilon. Pass solver=\"dense\".";
  if (is_compact(problem.kernel)) {
    return text("solver=\"fmm\" is for global kernels, and ", name,
                " has compact support. Pass solver=\"sparse\".");
  }
  if (!problem.definite) {
    return text("solver=\"fmm\" needs degree ", problem.kernel.min_degree(),
                " or more with the kernel ", name, ". Raise it, or pass solver=\"dense\".");
  }
  return {};
}

class FmmSystem final : public System<double> {
 public:
  /// Unless it is `strict`, a fit that only rounding keeps from `tol` is returned. The model's own
  /// check then warns of it, as it does for a direct solver.
  FmmSystem(const Problem<double>& problem, double tol, bool strict)
      : iteration_(problem), kernel_(problem.kernel), tol_(tol), strict_(strict) {}

  void solve(const View<double>& values, const View<double>& coefficients,
             Report& report) const override {
    static_cast<void>(fit(values, coefficients, report));
  }

  [[nodiscard]] std::optional<Array<double>> fit(const View<double>& values,
                                                 const View<double>& coefficients,
                                                 Report& report) const override {
    if (coefficients.largest() != 0) refuse("a solution with given moments");
    fmm::Iteration::Outcome outcome = iteration_.solve(values, coefficients, tol_);
    if (outcome.misfit > tol_ &&
        (strict_ || !outcome.at_rounding || outcome.misfit > kMostAtRounding))
      throw SolveError(failure(outcome));
    report.solver = "fmm";
    report.factorization = "none";
    report.iterations = outcome.steps;
    return std::move(outcome.sums);
  }

  void solve_transposed(const View<double>& /*values*/,
                        const View<double>& /*coefficients*/) const override {
    refuse("the Lagrange basis or the power function");
  }
  [[nodiscard]] std::vector<double> inverse_diagonal() const override {
    refuse("leave-one-out errors");
  }
  [[nodiscard]] double tolerance() const override { return strict_ ? tol_ : tol_ / 2; }

 private:
  [[noreturn]] static void refuse(std::string_view what) {
    throw InputError(text("The fmm solver has no factorisation from which to get ", what,
                          ". Fit with solver=\"dense\", on fewer points if need be."));
  }

  [[nodiscard]] std::string failure(const fmm::Iteration::Outcome& outcome) const {
    return text(
        "The fmm solver did not reach tol=", tol_, ": after ", plural(outcome.steps, "iteration"),
        " the residual is ", outcome.misfit, " of the range of the values. ",
        outcome.at_rounding
            ? "The weights are so large that rounding accounts for it, as when points that "
              "are very close have differing values. "
            : "",
        "Loosen tol, add smoothing, or use ", kernel_.needs_epsilon() ? "a larger epsilon or " : "",
        "a rougher kernel such as linear. Or pass solver=\"local\", or solver=\"dense\" "
        "for some thousands of points.");
  }

  fmm::Iteration iteration_;
  Kernel kernel_;
  double tol_;
  bool strict_;
};

std::unique_ptr<const System<double>> make_fmm(const Problem<double>& problem, double tol,
                                               bool strict) {
  if (const std::string objection = fmm_objection(problem); !objection.empty())
    throw InputError(objection);
  detail::require_memory(fmm::Iteration::bytes(problem),
                         text("The fmm solver, for ", problem.points.rows, " points,"),
                         "Thin the data, or pass solver=\"local\".");
  return std::make_unique<FmmSystem>(problem, tol, strict);
}

}  // namespace

std::unique_ptr<const System<double>> fmm_system(const Problem<double>& problem,
                                                 const solvers::FMM& options) {
  return make_fmm(problem, options.tol, true);
}

bool prefers_fmm(const Problem<double>& problem) {
  const auto points = static_cast<double>(problem.points.rows);
  if (points < kPointsOfEqualCost || !fmm_objection(problem).empty()) return false;
  // A symmetry of order m divides the time of a direct solver by m^2, and its memory by m.
  const double order =
      problem.symmetry != nullptr ? static_cast<double>(problem.symmetry->orbits.order) : 1;
  const bool rough = problem.kernel.profile().traits().roughness.power <= 3;
  return points / std::cbrt(order * order) >= (rough ? kFewestIfRough : kFewestIfSmooth) ||
         !fits_in_memory(Symmetric<double>::bytes(problem.points.rows) / order);
}

std::unique_ptr<const System<double>> fmm_or_dense_system(const Problem<double>& problem) {
  try {
    const double columns =
        std::pow(static_cast<double>(problem.points.rows) / kPointsOfEqualCost, 2);
    return backed_by_dense(problem, make_fmm(problem, solvers::FMM{}.tol, false), columns);
  } catch (const InputError&) {
    if (!dense_fits<double>(problem.points.rows)) throw;
  } catch (const SolveError&) {
    if (!dense_fits<double>(problem.points.rows)) throw;
  }
  return dense_system(problem, solvers::Dense{});
}

}  // namespace rbfkit::internal
