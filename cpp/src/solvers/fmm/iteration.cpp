#include "solvers/fmm/iteration.hpp"

#include "core/knob.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "geometry/affine.hpp"
#include "linalg/krylov/conjugate.hpp"
#include "linalg/triangular.hpp"
#include "multipole/sample.hpp"

namespace rbfkit::internal::fmm {
namespace {

constexpr int kMostSteps = 400;
constexpr Index kCheckedPoints = 64;

/// The parts of the tolerance that go to the iteration, to the residual as it is worked out afresh,
/// and to the error of that sum. The rest is for the sums by which the model is evaluated.
constexpr double kIterated = 0.5;
constexpr double kConfirmed = 0.7;
constexpr double kSummed = 0.1;

}  // namespace

/// The solution for one column of values. The fast sum lasts from each column to the next.
class Iteration::Column {
 public:
  Column(const Iteration& owner, std::optional<multipole::Multipole>& fast,
         const View<double>& values, double allowed)
      : weights(values.rows, 1),
        sums(values.rows, 1),
        owner_(owner),
        fast_(fast),
        values_(values),
        allowed_(allowed) {
    find_residual();
  }

  /// Each round iterates on the true residual, which that of the last round has drifted from.
  void solve(const std::function<void(double)>& observe) {
    const KrylovProblem problem{
        [&](const View<double>& x, double error) {
          Array<double> image = sum(x, error);
          for (Index i = 0; i < x.rows; ++i) image.data[i] += owner_.smoothing_[i] * x(i);
          owner_.remove_tail(image);
          return image;
        },
        [&](const View<double>& residual) { return owner_.preconditioner_(residual); }, observe};
    for (double before = kInfinity; misfit > kConfirmed * allowed_ && misfit < before / 2;) {
      // Only the first round can do much about the rounding of large weights.
      const double goal = std::max(kIterated * allowed_, std::min(misfit / 4, rounding() / 300));
      before = steps > 0 ? misfit : kInfinity;
      const int taken = conjugate_gradients(problem, weights, residual_, goal, kMostSteps - steps);
      steps += taken;
      const bool arrived = residual_.largest() <= goal;
      confirm();
      if (knob("V", 0) > 0) fprintf(stderr, "round: steps %d arrived %d misfit/allowed %.3g rounding/allowed %.3g stricter %g\n", steps, arrived, misfit / allowed_, rounding() / allowed_, stricter_);
      if (!arrived || taken == 0) break;
    }
  }

  [[nodiscard]] double rounding() const { return multipole::rounding_of(weights, owner_.scale_); }

  Array<double> weights;
  Array<double> sums;
  Array<double> coefficients;
  double misfit = 0;
  int steps = 0;

 private:
  [[nodiscard]] Array<double> sum(const View<double>& x, double error) const {
    if (!fast_) {
      fast_.emplace(owner_.field_, owner_.field_, owner_.points_, nullptr,
                    multipole::digits_for(owner_.field_, owner_.diagonal_, x, 10 * error));
    }
    std::optional<Array<double>> result = fast_->sum(x, {.value = error / stricter_});
    if (result) return std::move(*result);
    throw SolveError(text("The kernel ", owner_.field_.plan.kernel.name(),
                          " is not smooth enough away from r = 0 for fast multipole sums of this "
                          "accuracy. Loosen tol, or pass solver=\"dense\" or solver=\"local\"."));
  }

  void find_residual() {
    residual_ = Array<double>::copy_of(values_);
    for (Index i = 0; i < residual_.rows; ++i)
      residual_.data[i] -= sums(i) + owner_.smoothing_[i] * weights(i);
    coefficients = owner_.remove_tail(residual_);
    misfit = residual_.largest();
  }

  /// Works out the residual afresh, and checks the fast sum by direct ones.
  void confirm() {
    const std::vector<Index> sample = multipole::sample_rows(owner_.points_, kCheckedPoints);
    const Array<double> points = Array<double>::gather(owner_.points_, sample);
    const double error = kSummed * allowed_;
    for (;; stricter_ *= 20) {
      sums = sum(weights, error);
      const Array<double> gaps = Array<double>::gather(sums, sample);
      if (fast_) gaps.add(View<double>(fast_->check(points)), -1);
      find_residual();
      if (knob("V", 0) > 0) fprintf(stderr, "gap/error %.3g\n", gaps.largest() / error);
      if (gaps.largest() <= error + rounding()) return;
      misfit += gaps.largest();
      if (stricter_ > 100) return;
    }
  }

  const Iteration& owner_;
  std::optional<multipole::Multipole>& fast_;
  View<double> values_;
  double allowed_;
  double stricter_ = 1;
  Array<double> residual_;
};

Iteration::Iteration(const Problem<double>& problem)
    : preconditioner_(problem),
      field_(problem.kernel, problem.epsilon, problem.points.cols, false),
      points_(Array<double>::copy_of(problem.points)),
      smoothing_(problem.smoothing),
      tail_(problem.monomials),
      scale_(problem.scale),
      diagonal_(Box<double>(problem.points).diagonal()) {}

double Iteration::bytes(const Problem<double>& problem) {
  // The tree, its lists and its series take some fifty numbers for each point.
  const auto numbers = static_cast<double>(kKrylovVectors + 50 + 3 * problem.monomials.cols);
  return static_cast<double>(problem.points.rows) *
         (NewtonBasis::bytes_per_point(problem.kernel, problem.points.cols) +
          sizeof(double) * numbers);
}

Array<double> Iteration::remove_tail(const View<double>& residual) const {
  const View<double> top = residual.row_range(0, tail_.r().rows);
  tail_.apply(residual, true);
  Array<double> coefficients = Array<double>::copy_of(top);
  top.set_zero();
  tail_.apply(residual, false);
  solve_triangular<double>(tail_.r(), Triangle::Upper, coefficients);
  return coefficients;
}

Iteration::Outcome Iteration::solve(const View<double>& values, const View<double>& coefficients,
                                    double tol) const {
  Stage stage("iterating", true);
  Outcome outcome{Array<double>(values.rows, values.cols)};
  const Box<double> box(values);
  std::optional<multipole::Multipole> fast;
  for (Index j = 0; j < values.cols && outcome.at_rounding; ++j) {
    const double range = std::max(box.extent(j), coefficients.rows > 0 ? 0 : box.reach(j));
    if (box.reach(j) == 0) continue;
    const double allowed = std::max(tol * range, 16 * kEpsilon<double> * box.reach(j));
    Column column(*this, fast, values.column(j), allowed);
    double done = 0;
    column.solve([&](double left) {
      done = std::clamp(std::log(left / range) / std::log(kIterated * tol), done, 1.0);
      stage.reached((static_cast<double>(j) + done) / static_cast<double>(values.cols));
    });
    values.column(j).assign(column.weights);
    coefficients.column(j).assign(column.coefficients);
    outcome.sums.column(j).assign(column.sums);
    outcome.steps = std::max(outcome.steps, column.steps);
    const double misfit = std::isnan(column.misfit) ? kInfinity : column.misfit;
    outcome.misfit = std::max(outcome.misfit, tol * (misfit / allowed));
    outcome.at_rounding = misfit <= allowed + column.rounding();
  }
  return outcome;
}

}  // namespace rbfkit::internal::fmm
