#include "multipole/multipole_sum.hpp"

#include "core/costs.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "geometry/bulk.hpp"
#include "multipole/checked_sums.hpp"
#include "multipole/sites.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace multipole {
namespace {

/// Queries more diagonals away than this would only deepen the tree, and go to the direct sum.
constexpr double kFarthest = 64;

/// Queries are taken in slabs of about this many, which bounds the work space.
constexpr Index kSlab = 2'000'000;

/// The orders of the terms of the operators. Any above `kHighestOrder` count as the next one.
std::bitset<kHighestOrder + 2> orders_of(const std::vector<Expanded<double>>& ops) {
  std::bitset<kHighestOrder + 2> orders;
  for (const Expanded<double>& op : ops) {
    for (const Part<double>& part : op) {
      for (const auto& term : part.symbol)
        orders.set(std::min(total(term.first), kHighestOrder + 1));
    }
  }
  return orders;
}

/// Adds the operator to `out` at the listed rows, from a column of `sums` for each derivative.
void combine(const Expanded<double>& op, const Derivatives& derivatives, const View<double>& sums,
             std::span<const Index> rows, const View<double>& out) {
  for (const Part<double>& part : op) {
    for (const auto& [index, factor] : part.symbol) {
      const Index from = std::ranges::find(derivatives, index) - derivatives.begin();
      for (Index i = 0; i < sums.rows; ++i) {
        const double own = part.coefficients != nullptr ? (*part.coefficients)(rows[i]) : 1;
        out.data[rows[i]] += factor * own * sums(i, from);
      }
    }
  }
}

class MultipoleSum final : public QuickSum<double> {
 public:
  explicit MultipoleSum(const SummedModel& model)
      : model_(model),
        inputs_(monomials_up_to(model.centers.cols, 0)),
        box_(model.centers),
        columns_(model.weights.cols) {
    if (model.operators == nullptr) return;
    Sites sites(model.centers, *model.operators);
    model_.weights = charges_ = sites.charges(model.weights);
    model_.centers = points_ = std::move(sites.points);
    model_.operators = nullptr;
    inputs_ = std::move(sites.derivatives);
  }

  [[nodiscard]] bool may_serve(Index queries) const override {
    return is_few(queries) || is_many(queries);
  }

  [[nodiscard]] Result apply(std::vector<Expanded<double>> ops,
                             const View<double>& queries) const override {
    const auto orders = orders_of(ops);
    if (orders.none() || orders[kHighestOrder + 1]) return {};
    const CheckedSums& sums = sums_of(orders[2] ? 2 : orders[1] ? 1 : 0);
    const Plan<double>& plan = sums.field.plan;
    if (model_.nudged && !plan.is_continuous()) return {};
    // Which term of a collocated model is unbounded at a centre is left to the direct sum.
    const bool collocated = count(inputs_) > 1 || total(inputs_[0]) > 0;
    const bool unbounded = plan.unbounded_below > 0 &&
                           (collocated || Plan<double>(plan.kernel, plan.epsilon, ops,
                                                       derivative<double>(queries.cols, {}))
                                                  .unbounded_below > 0);

    const bool few = is_few(queries.rows);
    const std::vector<Index> rows = rows_within_reach(queries);
    if (rows.empty() || (!few && !is_many(count(rows)))) return {};
    const Index slabs = ceil_div(count(rows), std::max(kSlab, 2 * model_.centers.rows));
    if (!few && !sums.may_pay(queries.row_range(0, count(rows) / slabs), 3)) return {};

    Result result{Array<double>(queries.rows, columns_ * count(ops)),
                  std::vector<char>(queries.rows)};
    Stage stage("evaluating", slabs > 1);
    for (Index slab = 0; slab < slabs; ++slab) {
      if (slabs > 1) stage.reached(slab, slabs);
      const std::span part(rows.begin() + slab * count(rows) / slabs,
                           rows.begin() + (slab + 1) * count(rows) / slabs);
      const auto size = static_cast<Index>(part.size());
      const bool whole = part.back() - part.front() < size;
      const Array<double> gathered =
          whole ? Array<double>() : Array<double>::gather(queries, {part.begin(), part.end()});
      const CheckedSums::Request request{
          whole ? queries.row_range(part.front(), size) : View<double>(gathered), orders.to_ulong(),
          unbounded};
      const auto [values, served] =
          few ? sums.at_few(request, tolerances()) : sums.at_many(request, tolerances());
      if (served.empty()) break;
      const Index outputs = sums.field.outputs();
      for (Index j = 0; j < result.sums.cols; ++j) {
        combine(ops[j / columns_], sums.field.targets,
                values.col_range(j % columns_ * outputs, outputs), part, result.sums.column(j));
      }
      for (Index i = 0; i < size; ++i)
        result.done[part[i]] = collocated && served[i] == kUnbounded ? char{0} : served[i];
    }
    return result;
  }

 private:
  [[nodiscard]] bool is_few(Index queries) const {
    return queries <= costs::kMostQueriesForKeptTree && !Checking::is_under_way() &&
           model_.centers.rows >= costs::kFewestCentersForKeptTree;
  }
  [[nodiscard]] bool is_many(Index queries) const {
    return queries >= costs::kFewestQueriesForMultipole &&
           queries * model_.centers.rows >= 20'000'000;
  }

  [[nodiscard]] std::vector<Index> rows_within_reach(const View<double>& queries) const {
    const double limit = kFarthest * box_.diagonal();
    if (queries.rows == 0) return {};
    Box<double> both = box_;
    both.include(queries);
    std::vector<Index> rows = first_indices(queries.rows);
    if (both.diagonal() > limit)
      std::erase_if(rows, [&](Index i) { return farthest_in(box_, queries, i) > limit; });
    return rows;
  }

  [[nodiscard]] const CheckedSums& sums_of(int order) const {
    return sums_[order].get([&] { return CheckedSums(model_, inputs_, order); });
  }
  [[nodiscard]] const Tolerances& tolerances() const {
    return tolerances_.get([&] {
      return Tolerances(sums_of(0).field, model_.centers, model_.weights, model_.accuracy,
                        model_.add_tail);
    });
  }

  SummedModel model_;  ///< with a row for each site, and a column of weights for each input
  Derivatives inputs_;
  Box<double> box_;
  Index columns_;
  Array<double> points_;
  Array<double> charges_;
  std::array<Lazy<CheckedSums>, kHighestOrder + 1> sums_;
  Lazy<Tolerances> tolerances_;
};

}  // namespace
}  // namespace multipole

std::unique_ptr<const QuickSum<double>> multipole_sum(const SummedModel& model) {
  return std::make_unique<multipole::MultipoleSum>(model);
}

}  // namespace rbfkit::internal
