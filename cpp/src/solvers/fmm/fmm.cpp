#include "solvers/fmm/fmm.hpp"

#include <rbfkit/runtime.hpp>

#include "core/rows.hpp"
#include "core/text.hpp"
#include "evaluation/compact_sum.hpp"
#include "solvers/dense/dense.hpp"
#include "solvers/fmm/methods.hpp"

namespace rbfkit::internal {
namespace {

using fmm::Attempt;
using fmm::Equations;
using fmm::Task;

/// The part of the tolerance that is left for the fast sums by which the model is evaluated.
constexpr double kLeftForSums = 0.2;

/// With no more rows, the dense solver takes seconds, and so gets what misses the tolerance here.
constexpr Index kMostForDense = 12'000;

/// Under "auto", small problems get nearly the digits that a factorisation would give them. The aim
/// is relaxed between these sizes, slowly enough that the time never falls as the size grows.
constexpr double kFinestAim = 1e-5;
constexpr double kMostWithFinestAim = 6000;
constexpr double kFewestWithPlainAim = 16'000;

double aim_for(Index rows) {
  const double part = std::log(kFewestWithPlainAim / static_cast<double>(rows)) /
                      std::log(kFewestWithPlainAim / kMostWithFinestAim);
  return std::pow(kFinestAim, std::clamp(part, 0.0, 1.0));
}

/// In three dimensions, a product is dear if it needs many digits: for a smooth kernel, or where
/// the points are very close, as along a curve. Beyond three it always is.
bool has_dear_products(const Problem<double>& problem) {
  constexpr double kClose = 2e-4;
  const Kernel& kernel = problem.options().kernel;
  const View<double> points = problem.rows.points;
  if (points.cols < 3 || points.rows <= kMostForDense) return false;
  return points.cols > 3 || kernel.profile().traits().roughness.power > 3 || is_compact(kernel) ||
         problem.sites.spacing < kClose * Box<double>(points).diagonal();
}

class FmmSystem final : public System<double> {
 public:
  FmmSystem(const Problem<double>& problem, std::optional<double> tol)
      : equations_(Equations::of(problem)),
        kept_(problem.stranded ? all_but(problem.size(), problem.far) : std::vector<Index>()),
        near_(equations_.gather(kept_)),
        methods_(kept_.empty() ? equations_ : near_, !tol && has_dear_products(problem)),
        tol_(tol.value_or(solvers::FMM{}.tol)),
        strict_(tol.has_value()),
        aim_(strict_ ? 1 : aim_for(problem.size())) {}

  [[nodiscard]] Solution<double> solve(Array<double> values, Report& report,
                                       const Array<double>* guess) const override {
    const Task task{values, allowed_misfits(values), aim_, equations_.far};
    const bool room = !strict_ && dense_fits(values.rows, Precision::Double);
    // A user's kernel may defeat the sums, or be indefinite, which no patience would mend.
    const bool patient =
        !room || (values.rows > kMostForDense && equations_.plan.kernel.family() != "Custom");
    Attempt best = kept_.empty() ? methods_.solve(task, guess, patient) : solve_near(task);
    if (std::isfinite(best.excess)) judge_far_rows(task, best);
    if (best.excess > 1 && (strict_ || !patient || best.excess * tol_ > 1))
      throw SolveError(best.failure.empty() ? shortfall(best) : best.failure);
    report.factorization = "none";
    report.iterations = best.steps;
    if (const Index centers = count(best.solution.chosen); centers > 0) {
      report.reason +=
          text(centers == count(kept_) ? "; some are too far for double"
                                       : "; the kernel is too flat to iterate on them all",
               ", so ", centers, " of them are centres");
    }
    best.solution.tolerance = strict_ ? tol_ : tol_ / 2;
    best.solution.sum_tolerance = kLeftForSums * tol_ * aim_;
    return std::move(best.solution);
  }

  [[nodiscard]] Abilities abilities() const override { return {false, false}; }

 private:
  /// Where the tail has a constant, only the range of the plain values counts, and not their level.
  [[nodiscard]] std::vector<double> allowed_misfits(const View<double>& values) const {
    const Functionals<double>& rows = equations_.rows;
    std::vector<double> allowed(values.cols);
    for (Index j = 0; j < values.cols; ++j) {
      double range = 0;
      double low = kInfinity;
      double high = -kInfinity;
      for (Index i = 0; i < values.rows; ++i) {
        const bool level =
            equations_.monomials.cols > 0 && (rows.are_values() || rows.ops.order(i) == 0);
        low = std::min(low, level ? values(i, j) : kInfinity);
        high = std::max(high, level ? values(i, j) : -kInfinity);
        range = std::max(range, level ? high - low : std::abs(values(i, j)));
      }
      allowed[j] = std::max(tol_ * range, 16 * kEpsilon<double> * values.column(j).largest());
    }
    return allowed;
  }

  /// The stranded rows get no weight, and `verify` will name them.
  [[nodiscard]] Attempt solve_near(const Task& task) const {
    const Array<double> values = Array<double>::gather(task.values, kept_);
    Attempt attempt = methods_.solve({values, task.allowed, task.aim}, nullptr, true);
    Solution<double>& solution = attempt.solution;
    if (solution.chosen.empty()) {
      solution.chosen = first_indices(count(kept_));
      solution.chosen_weights = Array<double>::copy_of(solution.weights);
    }
    for (Array<double>* part : {&solution.weights, &solution.sums}) {
      const Array<double> own = std::exchange(*part, Array<double>(task.values.rows, part->cols));
      own.for_each_entry([&](Index i, Index j) { part->set(kept_[i], j, own(i, j)); });
    }
    for (Index& row : solution.chosen) row = kept_[row];
    return attempt;
  }

  /// A method meets the far rows by its own sums, and any other way of summing rounds differently.
  void judge_far_rows(const Task& task, Attempt& attempt) const {
    const std::vector<Index>& far = equations_.far;
    if (far.empty()) return;
    Solution<double>& solution = attempt.solution;
    const bool all = solution.chosen.empty();
    const Array<double> sums = fmm::sums_between(
        equations_.plan, equations_.rows.gather(far),
        equations_.rows.gather(all ? first_indices(equations_.size()) : solution.chosen),
        all ? solution.weights : solution.chosen_weights);
    for (Index i = 0; i < count(far); ++i)
      solution.sums.row_range(far[i], 1).assign(sums.rows_from(i));
    const double excess =
        Task{task.values, task.allowed}.excess(misfits_of(equations_, task.values, solution));
    if (strict_) attempt.excess = std::max(attempt.excess, excess);
  }

  [[nodiscard]] std::string shortfall(const Attempt& best) const {
    return text(
        "The fmm solver did not reach tol=", tol_, ": after ", plural(best.steps, "iteration"),
        " the residual is ", best.excess * tol_, " of the range of the values. ",
        best.at_rounding
            ? "The weights are so large that rounding accounts for it, as when points that "
              "are very close have differing values. "
            : "",
        "Loosen tol, or use ", equations_.plan.kernel.needs_epsilon() ? "a larger epsilon, " : "",
        "smoothing, or a rougher kernel such as linear. Or pass solver=\"local\", or "
        "solver=\"dense\" for some thousands of points.");
  }

  Equations equations_;
  /// If some rows are stranded, the others, and their equations.
  std::vector<Index> kept_;
  Equations near_;
  fmm::Methods methods_;
  double tol_;
  bool strict_;
  double aim_;
};

}  // namespace

double fmm_bytes(const Kernel& kernel, Index points, Index dimension, Index terms) {
  // The trees, their lists and series, and the vectors of the iteration, take some 80 numbers for
  // each point.
  return static_cast<double>(points) *
         (fmm::NewtonBasis::bytes_per_point(kernel, dimension, fmm::Reach::Usual) +
          sizeof(double) * static_cast<double>(80 + 3 * terms));
}

SystemPointer<double> fmm_system(const Problem<double>& problem) {
  detail::require_memory(fmm_bytes(problem.options().kernel, problem.size(),
                                   problem.rows.points.cols, problem.tail.values.cols),
                         text("The fmm solver, for ", problem.size(), " points,"),
                         "Thin the data, or pass solver=\"local\".");
  return std::make_unique<FmmSystem>(problem, detail::options_of(problem.options().solver).tol);
}

}  // namespace rbfkit::internal
