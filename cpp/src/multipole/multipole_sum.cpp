#include "multipole/multipole_sum.hpp"

#include "core/knob.hpp"
#include "core/progress.hpp"
#include "geometry/affine.hpp"
#include "multipole/multipole.hpp"
#include "multipole/sample.hpp"

namespace rbfkit::internal {
namespace multipole {
namespace {

constexpr Index kSample = 48;
/// Sorting a centre and checking the sum cost as much as this many direct queries.
constexpr Index kFewestQueries = 700;
/// Queries more diagonals away than this would only deepen the tree, and go to the direct sum.
constexpr double kFarthest = 64;

/// The rounding allowed in a gradient, over that in a value divided by the diagonal.
constexpr double kSlopeNoise = 100;

/// The highest order in the operators, and whether any has a term of order 0.
std::pair<int, bool> orders_of(const std::vector<Expanded<double>>& ops) {
  int highest = 0;
  bool plain = false;
  for (const Expanded<double>& op : ops) {
    for (const Part<double>& part : op) {
      for (const auto& term : part.symbol) {
        highest = std::max(highest, total(term.first));
        plain = plain || total(term.first) == 0;
      }
    }
  }
  return {highest, plain};
}

/// Adds the operator to `out` at the listed rows, from the value and the gradient at each.
void combine(const Expanded<double>& op, const View<double>& sums, const std::vector<Index>& rows,
             const View<double>& out) {
  for (const Part<double>& part : op) {
    for (const auto& [index, factor] : part.symbol) {
      const Index from = total(index) == 0 ? 0 : 1 + (std::ranges::find(index, 1) - index.begin());
      for (Index i = 0; i < sums.rows; ++i) {
        const double own = part.coefficients != nullptr ? (*part.coefficients)(rows[i]) : 1;
        out.data[rows[i]] += factor * own * sums(i, from);
      }
    }
  }
}

/// The distance from a point to the farthest corner of the box.
double farthest_in(const Box<double>& box, const View<double>& points, Index row) {
  double square = 0;
  for (Index k = 0; k < points.cols; ++k) {
    const double gap = std::max(points(row, k) - box.low[k], box.high[k] - points(row, k));
    square += gap * gap;
  }
  return std::sqrt(square);
}

class MultipoleSum final : public QuickSum<double> {
 public:
  MultipoleSum(Kernel kernel, double epsilon, const Array<double>& centers,
               const Array<double>& weights, double accuracy, AddTail add_tail)
      : kernel_(std::move(kernel)),
        epsilon_(epsilon),
        centers_(centers),
        weights_(weights),
        box_(centers),
        accuracy_(accuracy),
        add_tail_(std::move(add_tail)) {}

  [[nodiscard]] bool may_serve(Index queries) const override {
    return queries >= kFewestQueries && queries * centers_.rows >= 20'000'000;
  }

  [[nodiscard]] Result apply(std::vector<Expanded<double>> ops,
                             const View<double>& queries) const override {
    const auto [order, plain] = orders_of(ops);
    if (order > 1) return {};
    const Field values(kernel_, epsilon_, centers_.cols, false);
    const Field field(kernel_, epsilon_, centers_.cols, order == 1);
    if (field.plan.unbounded_below > 0) return {};
    std::vector<Index> rows;
    const double limit = kFarthest * box_.diagonal();
    for (Index i = 0; i < queries.rows; ++i) {
      if (farthest_in(box_, queries, i) <= limit) rows.push_back(i);
    }
    // The direct sum shares the kernel's values among the columns, and this does not.
    const auto columns = static_cast<double>(weights_.cols);
    const double budget =
        knob("FORCE", 1) * static_cast<double>(count(rows) * centers_.rows) *
        std::min(columns * field.price(),
                 2 * field.price() + columns * static_cast<double>(field.outputs()) / 12);
    const Index points = count(rows) + centers_.rows;
    const auto least_cost = [&](double digits) {
      return setup_cost(values, digits) + columns * usual_cost(field, points, digits) / 2;
    };
    if (least_cost(3) > budget) return {};

    const std::vector<double> errors = allowed_errors(values);
    double digits = 0;
    for (Index c = 0; c < weights_.cols; ++c) {
      digits = std::max(digits, digits_for(values, box_.diagonal(), weights_.column(c), errors[c]));
    }
    // The work space is some twenty numbers for each point.
    const auto numbers = static_cast<double>(points * (20 + weights_.cols * count(ops)));
    if (least_cost(digits) > budget || !fits_in_memory(sizeof(double) * numbers)) return {};
    Stage stage("evaluating", true);
    const Array<double> targets = Array<double>::gather(queries, rows);
    Multipole fast(values, field, centers_, &targets, digits, static_cast<int>(weights_.cols));
    if (setup_cost(values, digits) + columns * fast.cost() > budget) return {};

    Result result{Array<double>(queries.rows, weights_.cols * count(ops)),
                  std::vector<char>(queries.rows)};
    for (Index c = 0; c < weights_.cols; ++c) {
      stage.reached(c, weights_.cols);
      const Goal goal{plain ? errors[c] : kInfinity,
                      order == 1 ? errors[c] / box_.diagonal() : kInfinity};
      const std::optional<Array<double>> sums =
          checked_sum(fast, values, targets, weights_.column(c), goal);
      if (!sums) return {};
      for (Index l = 0; l < count(ops); ++l)
        combine(ops[l], *sums, rows, result.sums.column(l * weights_.cols + c));
    }
    for (const Index row : rows) result.done[row] = 1;
    return result;
  }

 private:
  /// For each column. A sample can only understate the range, which errs on the safe side.
  [[nodiscard]] std::vector<double> allowed_errors(const Field& values) const {
    const Array<double> points = Array<double>::gather(centers_, sample_rows(centers_, kSample));
    const Array<double> model(points.rows, weights_.cols);
    for (Index c = 0; c < model.cols; ++c)
      model.column(c).assign(direct_sums(values, centers_, weights_.column(c).data, points));
    add_tail_(points, model);
    const Box<double> range(model);
    const double largest = values.largest(0, box_.diagonal());
    std::vector<double> errors(model.cols);
    for (Index c = 0; c < model.cols; ++c) {
      // It need not beat the rounding of a direct sum, unless that would spoil the model.
      const double rounding =
          std::min(rounding_of(weights_.column(c), largest) / 16, 1e-4 * range.extent(c));
      errors[c] = std::max({accuracy_ * range.extent(c), rounding, 1e-200});
    }
    return errors;
  }

  [[nodiscard]] std::optional<Array<double>> checked_sum(Multipole& fast, const Field& values,
                                                         const View<double>& targets,
                                                         const View<double>& weights,
                                                         const Goal& goal) const {
    const std::vector<Index> sample = sample_rows(targets, kSample);
    const double rounding = rounding_of(weights, 1);
    for (const double stricter : {1.0, 30.0}) {
      std::optional<Array<double>> sums =
          fast.sum(weights, {goal.value / stricter, goal.slope / stricter});
      if (!sums || !std::isfinite(sums->largest())) break;
      // A sample could miss the tight cluster in which this happens.
      const double usual = kSlopeNoise * rounding * values.largest(0, box_.diagonal());
      if (fast.slope_rounding() > goal.slope + usual / box_.diagonal()) break;
      const Array<double> exact = fast.direct(weights, Array<double>::gather(targets, sample));
      bool good = true;
      for (Index s = 0; s < exact.rows; ++s) {
        const double noise = rounding * values.largest(0, farthest_in(box_, targets, sample[s]));
        for (Index k = 0; k < exact.cols; ++k) {
          // The sample sees about half of the largest error.
          const double allowed = k == 0 ? goal.value / 2 + noise
                                        : goal.slope / 2 + kSlopeNoise * noise / box_.diagonal();
          good = good && std::abs((*sums)(sample[s], k) - exact(s, k)) <= allowed;
        }
      }
      if (knob("V", 0) > 0) fprintf(stderr, "check %d\n", good);
      if (good) return sums;
    }
    return {};
  }

  Kernel kernel_;
  double epsilon_;
  const Array<double>& centers_;
  const Array<double>& weights_;
  Box<double> box_;
  double accuracy_;
  AddTail add_tail_;
};

}  // namespace
}  // namespace multipole

std::unique_ptr<const QuickSum<double>> multipole_sum(const Kernel& kernel, double epsilon,
                                                      const Array<double>& centers,
                                                      const Array<double>& weights, double accuracy,
                                                      AddTail add_tail) {
  return std::make_unique<multipole::MultipoleSum>(kernel, epsilon, centers, weights, accuracy,
                                                   std::move(add_tail));
}

}  // namespace rbfkit::internal
