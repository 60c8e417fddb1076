#include "solvers/fmm/thinning.hpp"

#include "core/progress.hpp"
#include "solvers/fmm/batches.hpp"
#include "solvers/fmm/center_basis.hpp"
#include "solvers/fmm/iteration.hpp"

namespace rbfkit::internal::fmm {
namespace {

constexpr int kMostRounds = 60;
constexpr Index kFirstBatch = 150;
/// With more centres, an iteration on them is tried before their factorisation is extended.
constexpr Index kFewestIterated = 3000;
constexpr int kMostStepsOnCenters = 40;
/// Each round sums its centres directly at every row, which bounds how many are worth having.
constexpr Index kMostIterated = 25'000;

/// Rows join once they miss by this part of the aim, or else they would trickle in for many rounds.
constexpr double kJoining = 0.25;
/// If the centres themselves are missed by this many tolerances, more of them will not help.
constexpr double kHopeless = 30;
constexpr int kMostStalls = 3;

class Thinning {
 public:
  Thinning(const Equations& equations, const Task& task, Effort effort)
      : equations_(equations),
        task_(task),
        most_factored_(effort.most_factored),
        iterable_(effort.iterate),
        basis_(equations),
        centers_(basis_.centers()),
        left_(Array<double>::copy_of(task.values)) {}

  Attempt run() {
    Stage stage("choosing centres", true);
    Batches batches(equations_.rows.points);
    std::vector<double> scores = task_.excesses(task_.values);
    const double start = std::ranges::max(scores) / task_.aim;
    for (const Index row : equations_.far) scores[row] = kInfinity;
    Attempt best;
    for (int round = 0, stalls = 0; round < kMostRounds && stalls < kMostStalls; ++round) {
      for (const Index row : centers_) scores[row] = 0;
      const std::vector<Index> more =
          batches.next(scores, kJoining * task_.aim, std::max(kFirstBatch, count(centers_) / 2));
      centers_.insert(centers_.end(), more.begin(), more.end());
      std::optional<Solution<double>> solution = more.empty() ? std::nullopt : interpolate();
      if (!solution) break;
      scores = task_.excesses(misfits_of(*solution));
      const double excess = std::ranges::max(scores);
      double own = 0;
      for (const Index row : centers_) own = std::max(own, scores[row]);
      const bool stalled = excess > 0.7 * best.excess && own > task_.aim / 2;
      stalls = stalled ? stalls + 1 : 0;
      if (excess < best.excess) best = {std::move(*solution), excess, steps_, own > excess / 3};
      // Digits beyond the tolerance are not worth a large factorisation.
      const bool enough = best.excess <= 1 && (stalled || count(centers_) > kFewestIterated / 2);
      const bool iterating = iterable_ && steps_ <= kMostStepsOnCenters / 2;
      const Index most = std::max(most_factored_, iterating ? kMostIterated : 0);
      const double growth = static_cast<double>(most) / static_cast<double>(count(centers_));
      // The misfit seldom falls faster than this.
      const bool short_of_room = excess > 30 * std::pow(growth, 5);
      if (excess <= task_.aim || enough || own > kHopeless || short_of_room) break;
      stage.reached(std::clamp(1 - std::log(best.excess / task_.aim) / std::log(start), 0.0, 1.0));
    }
    return best;
  }

 private:
  [[nodiscard]] Array<double> misfits_of(Solution<double>& solution) const {
    solution.weights = Array<double>(equations_.size(), task_.values.cols);
    for (Index i = 0; i < count(solution.chosen); ++i)
      solution.weights.row_range(solution.chosen[i], 1)
          .assign(solution.chosen_weights.rows_from(i));
    return fmm::misfits_of(equations_, task_.values, solution);
  }

  std::optional<Solution<double>> interpolate() {
    if (iterable_ && count(centers_) > kFewestIterated) {
      if (std::optional<Solution<double>> solution = iterate()) return solution;
      iterable_ = false;
    }
    if (count(centers_) > most_factored_) return {};
    std::vector<Index> more(centers_.begin() + count(basis_.centers()), centers_.end());
    std::ranges::sort(more);
    basis_.add(more);
    // Correcting the last fit takes out part of what the increments leave.
    const Array<double> before = std::exchange(unknowns_, basis_.interpolate(left_));
    unknowns_.row_range(0, before.rows).add(before);
    Solution<double> solution = basis_.evaluate(unknowns_);
    left_ = misfits_of(solution);
    return solution;
  }

  std::optional<Solution<double>> iterate() try {
    std::vector<Index> sorted = centers_;
    std::ranges::sort(sorted);
    const Equations part = equations_.gather(sorted);
    const Array<double> values = Array<double>::gather(task_.values, sorted);
    Attempt attempt =
        Iteration(part).solve({values, task_.allowed, kJoining / 2}, kMostStepsOnCenters, nullptr);
    if (attempt.excess > 1) return {};
    steps_ = attempt.steps;
    Solution<double> solution = on_centers(equations_, sorted, attempt.solution.weights);
    solution.coefficients = std::move(attempt.solution.coefficients);
    return solution;
  } catch (const SolveError&) {
    return {};
  }

  const Equations& equations_;
  const Task& task_;
  Index most_factored_;
  bool iterable_;
  CenterBasis basis_;
  std::vector<Index> centers_;
  /// Of the last fit in the basis, and what that leaves of the values.
  Array<double> unknowns_;
  Array<double> left_;
  int steps_ = 0;
};

}  // namespace

Attempt solve_by_thinning(const Equations& equations, const Task& task, Effort effort) {
  return Thinning(equations, task, effort).run();
}

}  // namespace rbfkit::internal::fmm
