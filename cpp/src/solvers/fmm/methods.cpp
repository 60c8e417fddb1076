#include "solvers/fmm/methods.hpp"

#include "core/rows.hpp"
#include "solvers/fmm/low_rank.hpp"
#include "solvers/fmm/thinning.hpp"

namespace rbfkit::internal::fmm {
namespace {

/// The steps that an iteration may take before another method is tried, and in the last resort.
constexpr int kFewSteps = 100;
constexpr int kManySteps = 400;

/// So many centres are found in a fraction of the time of a dear iteration.
constexpr Index kMostQuickly = 4000;

/// A factorisation on n centres takes about as long as a wide iteration on n^3 / kCubePerRow rows.
constexpr double kCubePerRow = 1.3e7;

/// Increments of the diagonal, over the size of the entries. A wide iteration starts from the
/// first, which mostly leaves smooth values within the tolerance.
constexpr double kUsualIncrement = 1e-10;
constexpr double kMostRaised = 1e-5;
constexpr double kIncrementStep = 100;
constexpr double kIncrementsInLowRank[] = {1e-11, 1e-9, 1e-7};
/// With less than these excesses, no increment is likely to do better: after an iteration that
/// missed only the closest points, by their rounding, and after any other attempt.
constexpr double kNearlyAtRounding = 1e4;
constexpr double kNearlyMet = 10;
/// Raised equations need to be solved only this much better than they meet the values.
constexpr double kFinerThanMisfit = 100;

bool is_exact(const Equations& equations) { return std::ranges::max(equations.smoothing) == 0; }

/// The most that are worth factorising, and fit in memory, if each pair takes so many numbers and
/// the work is so many times that of Cholesky.
Index most_centers(const Equations& equations, double numbers, double work) {
  const auto rows = static_cast<double>(equations.size());
  const double room = std::sqrt(available_memory() / (2 * numbers * sizeof(double)));
  // In three dimensions and more, the iteration is slower and the rank is higher.
  const double dearer = equations.rows.points.cols > 2 ? 5 : 1;
  return static_cast<Index>(
      std::min({std::cbrt(dearer * kCubePerRow * rows / work), room, rows / (1 + numbers / 2)}));
}

template <bool kIncrement>
Attempt in_low_rank(const Equations& equations, const Task& task) {
  return solve_in_low_rank(equations, task, most_centers(equations, 7, 25), kIncrement);
}

Attempt by_wide_iteration(const Equations& equations, const Task& task) {
  const double bytes =
      NewtonBasis::bytes_per_point(equations.plan.kernel, equations.rows.points.cols, Reach::Wide);
  const bool room = fits_in_memory(1.5 * bytes * static_cast<double>(equations.size()));
  return Iteration(equations, room ? Reach::Wide : Reach::Usual).solve(task, kManySteps, nullptr);
}

Equations with_least_smoothing(const Equations& equations, double increment) {
  Equations raised = equations.gather(first_indices(equations.size()));
  for (double& entry : raised.smoothing) entry = std::max(entry, increment * raised.scale);
  return raised;
}

}  // namespace

/// Keeps the best attempt so far, and why the first that failed did.
class Methods::Trials {
 public:
  Trials(const Equations& equations, const Task& task) : equations_(equations), task_(task) {}

  /// Returns whether the best meets the tolerance.
  bool add(const std::function<Attempt()>& method) {
    try {
      Attempt attempt = method();
      if (attempt.excess < best.excess) best = std::move(attempt);
    } catch (const SolveError& error) {
      if (failure_.empty()) failure_ = error.what();
    }
    return best.excess <= 1;
  }

  /// Solves with a raised diagonal to `ease` times the tolerance, and judges the result by the true
  /// equations. Returns whether it was the increment, and not the method, that limited it.
  bool add_raised(Attempt (*method)(const Equations&, const Task&), double increment, double ease) {
    Task eased{task_.values, task_.allowed, 1, task_.exempt};
    for (double& allowed : eased.allowed) allowed *= ease;
    bool solved = false;
    last_raised = kInfinity;
    add([&] {
      Attempt attempt = method(with_least_smoothing(equations_, increment), eased);
      if (std::isinf(attempt.excess)) return attempt;
      const double unsolved = ease * attempt.excess;
      last_raised = attempt.excess =
          std::max(unsolved, task_.excess(misfits_of(equations_, task_.values, attempt.solution)));
      solved = unsolved <= std::max(ease, attempt.excess / 5);
      return attempt;
    });
    return solved;
  }

  Attempt finish() {
    if (std::isinf(best.excess) && !failure_.empty()) throw SolveError(failure_);
    best.failure = failure_;
    return std::move(best);
  }

  Attempt best;
  double last_raised = kInfinity;  ///< its excess

 private:
  const Equations& equations_;
  const Task& task_;
  std::string failure_;
};

std::shared_ptr<const Iteration> Methods::iteration() const {
  if (const std::lock_guard lock(mutex_); iteration_ != nullptr || !failure_.empty()) {
    if (iteration_ == nullptr) throw SolveError(failure_);
    return iteration_;
  }
  // Not under the lock, as a kernel or a progress callback may wait for an interpreter's.
  try {
    auto made = std::make_shared<const Iteration>(equations_);
    const std::lock_guard lock(mutex_);
    return iteration_ = std::move(made);
  } catch (const SolveError& error) {
    const std::lock_guard lock(mutex_);
    failure_ = error.what();
    throw;
  }
}

Attempt Methods::solve(const Task& task, const Array<double>* guess, bool patient) const {
  Trials trials(equations_, task);
  if (thin_first_ && is_exact(equations_) &&
      trials.add([&] { return solve_by_thinning(equations_, task, {kMostQuickly, false}); }))
    return trials.finish();
  // Where each product sums every pair, no other method is worth breaking off for.
  const int steps = equations_.rows.points.cols > 3 ? kManySteps : kFewSteps;
  if (trials.add([&] { return iteration()->solve(task, steps, guess); })) return trials.finish();
  // Fewer centres would cost equations their leave-one-out errors.
  if (!patient && !equations_.rows.are_values()) return trials.finish();
  const bool nearly = trials.best.at_rounding && trials.best.excess < kNearlyAtRounding;
  if (is_exact(equations_)) {
    trials.add([&] {
      return solve_by_thinning(equations_, task, {most_centers(equations_, 1, 1), true});
    });
  } else {
    trials.add_raised(in_low_rank<false>, kEpsilon<double>, 1);
  }
  const bool thinned = !trials.best.solution.chosen.empty() && trials.best.at_rounding;
  if (trials.best.excess > (thinned ? kNearlyMet : 1) && patient && !nearly) try_increments(trials);
  return trials.finish();
}

void Methods::try_increments(Trials& trials) const {
  const double least = std::ranges::min(equations_.smoothing) / equations_.scale;
  const auto solves = [&](auto method, double increment) {
    const double ease = std::clamp(trials.best.excess / kFinerThanMisfit, 1.0, 1e3);
    if (!trials.add_raised(method, increment, ease)) return false;
    // If that was far better than anything before, its tolerance may have been what limited it.
    if (ease > 1 && trials.best.excess < 5 * ease) trials.add_raised(method, increment, 1);
    return true;
  };
  // In low rank, the rounding of too small an increment shows only in the misfit.
  double before = kInfinity;
  bool solved = false;
  for (const double increment : kIncrementsInLowRank) {
    if (increment <= least) continue;
    solved = solves(least > 0 ? in_low_rank<false> : in_low_rank<true>, increment) || solved;
    if (!(trials.last_raised < 0.8 * std::exchange(before, trials.last_raised))) break;
  }
  if (solved) return;
  double increment = kUsualIncrement;
  if (trials.add_raised(by_wide_iteration, increment, 1)) {
    if (trials.best.excess > 1 && least < increment)
      solves(by_wide_iteration, increment / kIncrementStep);
    return;
  }
  while ((increment = std::max(increment, least) * kIncrementStep) < kMostRaised) {
    if (solves(by_wide_iteration, increment)) return;
  }
}

}  // namespace rbfkit::internal::fmm
