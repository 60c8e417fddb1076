/// With order 2m, the unknowns are the 2m Taylor coefficients just after each knot. All but the
/// last carry over from the piece before, and the jump in the last is the knot's weight. Beyond
/// either end, only the first m are left. Unlike B-splines, this serves any smoothing in the same
/// way, and never divides by the gap between two knots.
#include "solvers/spline/spline.hpp"

#include <rbfkit/runtime.hpp>

#include "core/quantile.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "linalg/staircase.hpp"
#include "model/spline.hpp"
#include "solvers/dense/dense.hpp"

namespace rbfkit::internal {
namespace {

class SplineSystem final : public System<double> {
 public:
  explicit SplineSystem(const Problem<double>& problem)
      : problem_(problem),
        order_(spline_order(problem.options().kernel, problem.options().degree)),
        rows_(ascending_rows(problem.rows.points)) {
    const Plan<double> plan = problem.plan();
    const auto kernel_at = [&](double r) {
      return plan.radials.at(0).at(std::pow(plan.epsilon * r, 2));
    };
    // Lengths are in units of the spacing, or of what the smoothing averages over.
    const Index n = problem.size();
    const double spacing = (knot(n - 1) - knot(0)) / static_cast<double>(n - 1);
    std::vector<double> smoothing = problem.smoothing;
    const double widths = quantile_of(smoothing) / std::abs(kernel_at(spacing));
    unit_ = spacing * std::clamp(std::pow(widths, 1 / static_cast<double>(order_)), 1.0,
                                 static_cast<double>(n));
    jump_ = 2 * kernel_at(unit_);
    matrix_ = std::make_unique<StaircaseLu>(
        n, order_, [this](Index i, const View<double>& block) { fill(i, block); });
  }

  [[nodiscard]] Solution<double> solve(Array<double> values, Report& report,
                                       const Array<double>* /*guess*/) const override {
    const Index n = values.rows;
    Solution<double> solution{.weights = Array<double>(n, values.cols),
                              .coefficients = Array<double>(problem_.tail.values.cols, values.cols),
                              .sums = Array<double>(n, values.cols),
                              .pieces = Array<double>(n, order_ * values.cols)};
    for (Index j = 0; j < values.cols; ++j) {
      std::vector<double> right(n * order_);
      for (Index i = 0; i < n; ++i)
        right[i * order_ + order_ / 2 - 1] = values(rows_[i], j) * damping(i);
      const std::vector<double> taylor = matrix_->solve(right);
      for (Index i = 0; i < n; ++i) {
        const double* const own = &taylor[i * order_];
        const double jump = own[order_ - 1] - (i > 0 ? own[-1] : 0);
        solution.weights.set(rows_[i], j, jump / jump_);
        solution.sums.set(rows_[i], j, own[0]);
        double power = 1;
        for (Index k = 0; k < order_; ++k, power /= unit_)
          solution.pieces.set(rows_[i], k * values.cols + j, own[k] * power);
      }
    }
    report.factorization = "none";  // of the kernel's matrix
    return solution;
  }

  [[nodiscard]] Abilities abilities() const override { return {false, false}; }

 private:
  [[nodiscard]] double knot(Index i) const { return problem_.rows.points(rows_[i]); }
  [[nodiscard]] double stiffness(Index i) const { return problem_.smoothing[rows_[i]] / jump_; }
  /// On the equation of a value, which keeps its entries no larger than the others'.
  [[nodiscard]] double damping(Index i) const { return 1 / std::max(1.0, std::abs(stiffness(i))); }

  /// The equations at knot i, on the unknowns of the knot before and then on its own. That of its
  /// value is the last one at the first knot, and has the same place among all the equations at any
  /// other. Past the last knot come those of the end.
  void fill(Index i, const View<double>& block) const {
    const Index half = order_ / 2;
    if (i == problem_.size()) {
      for (Index k = 0; k < half; ++k) block.set(k, half + k, 1);
      return;
    }
    const Index last = block.rows - 1;
    block.set(last, order_, damping(i));
    block.set(last, 2 * order_ - 1, damping(i) * stiffness(i));
    if (i == 0) {
      for (Index k = 0; k < last; ++k) block.set(k, order_ + half + k, 1);
      return;
    }
    block.set(last, order_ - 1, -damping(i) * stiffness(i));
    const double gap = (knot(i) - knot(i - 1)) / unit_;
    for (Index k = 0; k < last; ++k) {
      block.set(k, order_ + k, 1);
      double term = 1;
      for (Index l = k; l < order_; ++l) {
        block.set(k, l, -term);
        term *= gap * static_cast<double>(l + 1) / static_cast<double>(l + 1 - k);
      }
    }
  }

  const Problem<double>& problem_;
  Index order_;
  std::vector<Index> rows_;  ///< of the knots, from left to right
  double unit_ = 1;
  double jump_ = 1;  ///< in the last coefficient, for a weight of 1
  std::unique_ptr<const StaircaseLu> matrix_;
};

}  // namespace

Index spline_order(const Kernel& kernel, int degree) {
  const Roughness roughness = kernel.profile().traits().roughness;
  const bool natural = kernel.family() == "Polyharmonic" && !roughness.logarithmic &&
                       roughness.power == 2 * degree + 1;
  return natural && degree <= 3 ? 2 * degree + 2 : 0;
}

double spline_bytes(Index points, Index order) {
  return sizeof(double) * static_cast<double>(points * (3 * order * order + 8 * order + 20));
}

SystemPointer<double> spline_system(const Problem<double>& problem) {
  const Index order = spline_order(problem.options().kernel, problem.options().degree);
  // The tail alone then meets the values.
  if (problem.size() <= order / 2) return dense_system(problem);
  detail::require_memory(spline_bytes(problem.size(), order),
                         text("The spline solver, for ", problem.size(), " points,"),
                         "Thin the data.");
  return std::make_unique<SplineSystem>(problem);
}

}  // namespace rbfkit::internal
