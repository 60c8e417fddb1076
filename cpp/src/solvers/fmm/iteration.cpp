#include "solvers/fmm/iteration.hpp"

#include "core/progress.hpp"
#include "linalg/krylov/conjugate.hpp"
#include "multipole/products.hpp"
#include "multipole/sample.hpp"

namespace rbfkit::internal::fmm {
namespace {

constexpr Index kCheckedPoints = 64;

/// The parts of the tolerance that go to the iteration, to the residual as it is worked out afresh,
/// and to the error of that sum. The rest is for the sums by which the model is evaluated.
constexpr double kIterated = 0.5;
constexpr double kConfirmed = 0.7;
constexpr double kSummed = 0.1;

/// Rounding the weights alone moves the residual by about this part of a direct sum's rounding, on
/// an aeromagnetic survey. It is no use to aim lower.
constexpr double kWithinRounding = 1.0 / 400;

/// The most by which one round shrinks the residual. Its products need only that many digits. Two
/// rounds then reach the default tolerance, in a step or two more than one round, but sooner.
constexpr double kRoundGain = 5000;

}  // namespace

/// Iterative refinement for one column of values. Each round iterates with rough products, and then
/// finds the true residual by an accurate product with its correction. As the corrections shrink,
/// only the first of those is dear.
class Iteration::Column {
 public:
  Column(const Iteration& owner, multipole::Products& times, const View<double>& values,
         double allowed)
      : weights(values.rows, 1),
        sums(values.rows, 1),
        owner_(owner),
        times_(times),
        values_(values),
        allowed_(allowed) {
    find_residual();
  }

  void start_from(const View<double>& guess) {
    const Array<double> first = Array<double>::copy_of(guess);
    owner_.tail_.remove_span(first);
    correct(first);
  }

  void solve(int most_steps, const std::function<void(double)>& observe) {
    Array<double> work;
    const KrylovProblem problem{
        [&](const View<double>& x, double error) {
          Array<double> image = times_(x, error / stricter_);
          for (Index i = 0; i < x.rows; ++i) image.data[i] += owner_.equations_.smoothing[i] * x(i);
          owner_.tail_.remove_span(image);
          return image;
        },
        [&](const View<double>& residual) { return owner_.preconditioner_(residual, work); },
        observe};
    for (int setbacks = 0; misfit > kConfirmed * allowed_ && setbacks < 2;) {
      const double before = misfit;
      const double gain = before / (kIterated * allowed_);
      const double rounds = std::ceil(std::log(gain) / std::log(kRoundGain));
      const double goal = before / std::pow(gain, 1 / rounds);
      const Array<double> correction(weights.rows, 1);
      const int taken =
          conjugate_gradients(problem, correction, residual_, goal, most_steps - steps);
      steps += taken;
      arrived = residual_.largest() <= goal;
      correct(correction);
      if (!(misfit < before / 2)) ++setbacks;
      // A round that broke down early may still have gained enough to start again from.
      if (!arrived && (taken > kRateSteps || !(misfit < before / 4))) break;
    }
    misfit += gap_;
  }

  [[nodiscard]] double rounding() const {
    return multipole::rounding_of(weights, owner_.equations_.scale);
  }

  Array<double> weights;
  Array<double> sums;
  Array<double> coefficients;
  double misfit = 0;
  int steps = 0;
  bool arrived = true;  ///< whether the last round did, by its own reckoning

 private:
  void find_residual() {
    residual_ = Array<double>::copy_of(values_);
    for (Index i = 0; i < residual_.rows; ++i)
      residual_.data[i] -= sums(i) + owner_.equations_.smoothing[i] * weights(i);
    coefficients = owner_.tail_.remove_span(residual_);
    misfit = residual_.largest();
  }

  /// Updates the weights and their sums, and checks those by direct ones.
  void correct(const View<double>& correction) {
    for (Index i = 0; i < weights.rows; ++i) {
      const double before = weights(i);
      weights.data[i] += correction(i);
      correction.data[i] = weights(i) - before;  // as it was rounded
    }
    allowed_ = std::max(allowed_, kWithinRounding * rounding());
    const double error = kSummed * allowed_;
    sums.add(View<double>(times_(correction, error / stricter_)));
    std::vector<Index> sample =
        multipole::sample_rows(owner_.equations_.rows.points, kCheckedPoints);
    std::erase_if(sample, [&](Index row) { return owner_.equations_.is_far(row); });
    const Array<double> direct = times_.direct(weights, sample);
    for (;;) {
      const Array<double> gaps = Array<double>::gather(sums, sample);
      gaps.add(View<double>(direct), -1);
      gap_ = gaps.largest();
      if (!(gap_ > 2 * error + rounding()) || stricter_ > 100) break;
      stricter_ *= 20;
      sums = times_(weights, error / stricter_);
    }
    find_residual();
  }

  const Iteration& owner_;
  multipole::Products& times_;
  View<double> values_;
  double allowed_;
  double stricter_ = 1;  ///< than the fast sums are asked to be, after they have failed a check
  double gap_ = 0;       ///< the most by which they missed the direct sums
  Array<double> residual_;
};

Iteration::Iteration(const Equations& equations, Reach reach)
    : equations_(equations), preconditioner_(equations, reach), tail_(equations.monomials) {}

Attempt Iteration::solve(const Task& task, int most_steps, const Array<double>* guess) const {
  Stage stage("iterating", true);
  const View<double>& values = task.values;
  Attempt attempt{{.weights = Array<double>(values.rows, values.cols),
                   .coefficients = Array<double>(equations_.monomials.cols, values.cols),
                   .sums = Array<double>(values.rows, values.cols)},
                  0,
                  0,
                  true};
  multipole::Products times(equations_.plan.kernel, equations_.plan.epsilon, equations_.rows);
  for (Index j = 0; j < values.cols && attempt.at_rounding; ++j) {
    const double allowed = task.allowed[j];
    const double size = values.column(j).largest();
    if (allowed == 0 || size == 0) continue;
    const double aim =
        std::max(task.aim * allowed, std::min(allowed, 16 * kEpsilon<double> * size));
    Column column(*this, times, values.column(j), aim);
    if (guess != nullptr) column.start_from(guess->column(j));
    double done = 0;
    column.solve(most_steps, [&](double left) {
      done = std::clamp(std::log(left / size) / std::log(kIterated * aim / size), done, 1.0);
      stage.reached((static_cast<double>(j) + done) / static_cast<double>(values.cols));
    });
    attempt.solution.weights.column(j).assign(column.weights);
    attempt.solution.coefficients.column(j).assign(column.coefficients);
    attempt.solution.sums.column(j).assign(column.sums);
    attempt.steps = std::max(attempt.steps, column.steps);
    const double misfit = std::isnan(column.misfit) ? kInfinity : column.misfit;
    attempt.excess = std::max(attempt.excess, misfit / allowed);
    attempt.at_rounding =
        misfit <= allowed || (column.arrived && misfit <= allowed + column.rounding());
    if (!attempt.at_rounding && j + 1 < values.cols) attempt.excess = kInfinity;
  }
  return attempt;
}

}  // namespace rbfkit::internal::fmm
