#include "multipole/products.hpp"

#include <rbfkit/errors.hpp>

#include "core/costs.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "evaluation/compact_sum.hpp"
#include "geometry/bulk.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The products that the rough tree is expected to serve, and about the digits that they need.
constexpr int kRoughUses = 12;
constexpr double kRoughDigits = 6;

/// Later products need more digits than the first, which in three dimensions favours larger leaves.
/// With this gain, those of a fit of 100,000 points take a sixth less time; 2.2 is too much.
constexpr double kLeafGainInSpace = 1.5;

Derivatives derivatives_of(const Functionals<double>& rows) {
  return rows.are_values() ? monomials_up_to(rows.points.cols, 0) : derivatives_in(rows.ops);
}

bool suits_tree(const Field& field) {
  return field.dimension <= kMaxDimension && highest_order(field.sources) <= kHighestOrder;
}

/// Entry (l, m) is the most that input m makes of output l, at a few distances along a diagonal.
Array<double> largest_entries(const Field& field, double diagonal) {
  constexpr double kParts[] = {0, 0.002, 0.01, 0.07, 0.19, 0.43, 0.71, 1};
  const Array<double> targets(std::size(kParts), field.dimension);
  targets.for_each_entry([&](Index i, Index k) {
    targets.set(i, k, kParts[i] * diagonal / std::sqrt(field.dimension));
  });
  Array<double> largest(field.outputs(), field.inputs());
  for (Index m = 0; m < largest.cols; ++m) {
    const Array<double> weights(1, largest.cols);
    weights.set(0, m, 1);
    const Array<double> sums = direct_sums(field, targets.row_range(0, 1), weights, targets);
    for (Index l = 0; l < largest.rows; ++l) largest.set(l, m, sums.column(l).largest());
  }
  return largest;
}

}  // namespace

Products::Products(const Kernel& kernel, double epsilon, const Functionals<double>& rows)
    : sites_(rows.are_values() ? std::nullopt : std::optional(Sites(rows.points, rows.ops))),
      points_(sites_ ? sites_->points : rows.points),
      field_(kernel, epsilon, derivatives_of(rows), derivatives_of(rows)),
      diagonal_(bulk_of(points_).diagonal()),
      flattening_(Flattening::find(field_, points_)),
      largest_(largest_entries(field_, Box<double>(points_).diagonal())) {}

View<double> Products::charges(const View<double>& x, Array<double>& held) const {
  if (!sites_) return x;
  return held = sites_->charges(x);
}

/// A row's error is shared equally among the orders that it may have.
Goal Products::goal_for(double error) const {
  if (!sites_) return {{error, kInfinity, kInfinity}};
  std::array<double, kHighestOrder + 1> factors{};
  for (Index l = 0; l < field_.outputs(); ++l)
    factors[std::min(total(field_.targets[l]), kHighestOrder)] += sites_->largest_factor(l);
  const auto orders =
      static_cast<double>(std::ranges::count_if(factors, [](double f) { return f > 0; }));
  Goal goal;
  for (int order = 0; order <= kHighestOrder; ++order) {
    if (factors[order] > 0) goal.error[order] = error / (orders * factors[order]);
  }
  return goal;
}

Array<double> Products::by_tree(const Field& field, const View<double>& points,
                                const View<double>& weights, const Goal& goal) {
  const double digits =
      digits_for(size_of_sums(field, diagonal_, weights), value_error(goal, diagonal_));
  if (!rough_) rough_digits_ = digits;
  const bool fine = rough_ && digits > rough_digits_ + 1.5;
  std::optional<Multipole>& fast = fine ? fine_ : rough_;
  if (!fast)
    fast.emplace(
        field, points, Targets{},
        tune(field, points.rows, diagonal_, {},
             {digits, fine ? 1 : kRoughUses, 1, field.dimension == 3 ? kLeafGainInSpace : 1}));
  std::optional<Array<double>> sums = fast->sum(weights, std::span(&goal, 1));
  if (sums) return std::move(*sums);
  // A compact kernel may need too long a series, and second derivatives may round too much.
  if (field.support() < kInfinity || goal.rounding[2] < kInfinity)
    return mutual_sums(field, points, weights, goal.error[0]);
  throw SolveError(text("The kernel ", field.plan.kernel.name(),
                        " is not smooth enough away from r = 0 for fast multipole sums of this "
                        "accuracy. Loosen tol, or pass solver=\"dense\" or solver=\"local\"."));
}

Array<double> Products::operator()(const View<double>& x, double error) {
  Array<double> held;
  const View<double> weights = charges(x, held);
  Goal goal = goal_for(error);
  if (goal.error[2] < kInfinity) goal.rounding[2] = goal_for(error + rounding(x)).error[2];
  Array<double> sums;
  if (flattening_ != nullptr) {
    const Flattening::Weights flat = flattening_->flatten(weights);
    sums = by_tree(flattening_->plane, flattening_->sources.points, flat.in_plane, goal);
    flattening_->restore(flattening_->sources, flat, sums);
  } else {
    sums = suits_tree(field_) ? by_tree(field_, points_, weights, goal)
                              : mutual_sums(field_, points_, weights, goal.error[0]);
  }
  if (!sites_) return sums;
  Array<double> result(x.rows, 1);
  for (Index i = 0; i < x.rows; ++i) result.set(i, 0, sites_->apply(i, sums, sites_->site_of[i]));
  return result;
}

Array<double> Products::direct(const View<double>& x, const std::vector<Index>& rows) const {
  Array<double> held;
  const View<double> weights = charges(x, held);
  std::vector<Index> sites = rows;
  for (Index& site : sites) site = sites_ ? sites_->site_of[site] : site;
  const Array<double> targets = Array<double>::gather(points_, sites);
  // In the order of a tree, weights cancel early.
  const std::vector<Index> order =
      rough_ ? rough_->tree().sources().rows : first_indices(points_.rows);
  Array<double> sums = direct_sums(field_, Array<double>::gather(points_, order),
                                   Array<double>::gather(weights, order), targets);
  if (!sites_) return sums;
  Array<double> result(sums.rows, 1);
  for (Index i = 0; i < result.rows; ++i) result.set(i, 0, sites_->apply(rows[i], sums, i));
  return result;
}

double Products::rounding(const View<double>& x) const {
  Array<double> held;
  const View<double> weights = charges(x, held);
  double most = 0;
  for (Index l = 0; l < largest_.rows; ++l) {
    double sum = 0;
    for (Index m = 0; m < largest_.cols; ++m) sum += rounding_of(weights.column(m), largest_(l, m));
    most = std::max(most, sum * (sites_ ? sites_->largest_factor(l) : 1));
  }
  return most;
}

Products::Cost Products::cost(const Kernel& kernel, double epsilon,
                              const Functionals<double>& rows) {
  const Products made(kernel, epsilon, rows);
  const Field& field = made.flattening_ != nullptr ? made.flattening_->plane : made.field_;
  const Index sites = made.points_.rows;
  const double direct = costs::kMutualShare * field.price() * std::pow(sites, 2);
  if (!suits_tree(field)) return {direct, 0, false};
  const Tuning tuning = tune(field, sites, made.diagonal_, {}, {kRoughDigits, kRoughUses});
  if (field.support() >= made.diagonal_) return {tuning.sum, tuning.setup, true};
  // Whole cells are taken along the edge of the support.
  const double share = std::min(1.5 * share_within_reach(made.points_, epsilon), 1.0);
  return {std::max(share * direct, tuning.sum), 0, share * direct < tuning.sum};
}

}  // namespace rbfkit::internal::multipole
