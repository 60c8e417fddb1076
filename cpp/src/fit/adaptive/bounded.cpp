#include "fit/adaptive/bounded.hpp"

#include "core/precision.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "evaluation/smoothing.hpp"
#include "fit/adaptive/evasion.hpp"
#include "fit/adaptive/revision.hpp"
#include "fit/adaptive/rows.hpp"
#include "problem/conditions.hpp"
#include "solvers/table.hpp"

namespace rbfkit::internal {
namespace {

constexpr int kMostBoundRounds = 50;
/// Of the rounds that make no progress. A matrix that is nearly singular gets half as many.
constexpr int kMostStalls = 10;
/// A bound at the point of an equation is met only as well as that is. It may be outside by this
/// many tolerances before they contradict each other.
constexpr double kLeeway = 20;

void require_norm(const SettledOptions& options, Index dimension) {
  require_any_rows(options, "The bounds that hold the model");
  if (const SolverRow* asked = row_of(options.solver); asked != nullptr && !asked->is_global()) {
    throw InputError(
        "Inequalities ask for the fit of least norm that keeps them, and a blend of local patches "
        R"(minimises no norm. Pass solver="auto".)");
  }
  const Kernel& kernel = options.kernel;
  if (options.degree >= kernel.min_degree() &&
      dimension <= kernel.max_dimension().value_or(dimension))
    return;
  throw InputError(
      text("Inequalities ask for the fit of least norm that keeps them, and the kernel ",
           kernel.name(), " has no norm in ", dimension, " dimensions with degree ", options.degree,
           ". Use the default degree, or a kernel such as matern52."));
}

class BoundedFitter final : public Fitter {
 public:
  BoundedFitter(const Input& points, std::vector<Index> used, const SettledOptions& options,
                const Conditions& conditions)
      : Fitter(std::move(used)),
        points_(points),
        options_(options),
        conditions_(conditions),
        equations_(without_bounds(conditions, rows())) {
    require_norm(options, points.cols);
    if (equations_.empty())
      throw InputError("Every row has a missing entry, so there is nothing to fit.");
    const std::vector<Index> all = bound_rows(conditions);
    for (Index b = 0; b < count(all); ++b) {
      if (!std::ranges::binary_search(rows(), all[b])) continue;
      bound_rows_.push_back(all[b]);
      places_.push_back(b);
    }
    free_ = make_plain_fitter(points, equations_, options, conditions);
  }

  [[nodiscard]] Fit fit(const Input& values, bool /*complex*/) const override {
    Outcome outcome{nullptr, options_};
    std::vector<bool> active(bound_rows_.size());
    Numbers all = widened(values);
    for (Index j = 0; j < values.cols; ++j) {
      Column column(*this, columns_of(values, j), j, outcome);
      column.settle();
      for (Index b = 0; b < count(active); ++b) {
        active[b] = active[b] || column.bounds[b].side != Hold::None;
        copy_row(column.fitted.input(), b, columns_of(all.output(), j), bound_rows_[b]);
      }
      if (values.cols == 1) return finish(std::move(column.fit), active, outcome);
    }
    // On the active rows of all the columns, each column's own fit is the one that meets its
    // values.
    return finish(fitter_with(active, outcome.options)->fit(all.input(), false), active, outcome);
  }

 private:
  /// What the columns share, and add up to.
  struct Outcome {
    std::unique_ptr<const Pieces> pieces;
    SettledOptions options;  ///< of the later rounds
    int rounds = 0;
    Warnings warnings = {};  ///< that they did not settle
    Warnings evasion = {};
  };

  /// The rounds of one column of values.
  class Column {
   public:
    Column(const BoundedFitter& owner, const Input& values, Index column, Outcome& outcome)
        : fit(owner.free_->fit(values, false)),
          owner_(owner),
          outcome_(outcome),
          values_(owner.widened(values)),
          column_(std::min(column, owner.conditions_.constraints.lower.cols() - 1)),
          fitter_(owner.free_) {
      if (outcome.pieces == nullptr) {
        outcome.pieces = make_pieces(fit.data, owner.equations_);
        outcome.options = options_of_rounds(fit.data);
      }
      for (const Index row : owner.bound_rows_) {
        bounds.push_back({row});
        if (pieces().units[row] > 0) continue;
        throw InputError(text("The operator at ", name(row), " is 0. Leave that point out."));
      }
      measure();
      choose_range();
      measure_from_sides();
      refuse_contradiction();
    }

    void settle() {
      if (bounds.empty()) return;
      Revision revision(pieces());
      std::vector<Bound> best;
      double least = kInfinity;
      const double first = excess_of(worst(), pieces());
      int rounds = 1;
      for (;; ++rounds) {
        const double excess = std::max(excess_of(worst(), pieces()), kLeeway * tolerance_);
        if (excess <= std::max(least, kLeeway * tolerance_))
          std::tie(best, least) = std::pair(bounds, excess);
        std::vector<Bound> revised = bounds;
        const bool changed = revision.revise(revised, tolerance_);
        if (!changed) {
          if (excess > kLeeway * tolerance_)
            warn("Rounding leaves the kernel too little freedom to keep the bounds");
          break;
        }
        const bool regular = is_regular(fit.data.report.condition, fit.data.options.precision);
        if (rounds == kMostBoundRounds ||
            revision.stalls() > (regular ? kMostStalls : kMostStalls / 2)) {
          if (least < excess) hold(std::move(best));
          warn(text("The active bounds had not settled after ", rounds, " rounds"));
          break;
        }
        const auto before = Array<double>::from(fitted.input());
        const bool kept = excess <= kLeeway * tolerance_;
        hold(std::move(revised));
        if (kept && excess_of(worst(), pieces()) <= tolerance_ && is_unmoved(before)) {
          ++rounds;
          break;
        }
      }
      outcome_.rounds = std::max(outcome_.rounds, rounds);
      review_evasion(first);
    }

    Fit fit;
    std::vector<Bound> bounds;
    Numbers fitted;  ///< at each of those

   private:
    [[nodiscard]] const Pieces& pieces() const { return *outcome_.pieces; }
    [[nodiscard]] std::string name(Index row, const char* member = "points") const {
      return name_of_row(owner_.conditions_, row, member);
    }
    [[nodiscard]] Input sides(Hold side) const {
      const detail::Constraints& own = owner_.conditions_.constraints;
      return columns_of((side == Hold::Lower ? own.lower : own.upper).input(), column_);
    }
    [[nodiscard]] Bound worst() const {
      return std::ranges::max(bounds, {},
                              [&](const Bound& one) { return excess_of(one, pieces()); });
    }

    /// Fits with those sides.
    void hold(std::vector<Bound> revised) {
      bounds = std::move(revised);
      std::vector<bool> active(bounds.size());
      for (Index b = 0; b < count(bounds); ++b) {
        active[b] = bounds[b].side != Hold::None;
        if (active[b])
          copy_row(sides(bounds[b].side), owner_.places_[b], values_.output(), bounds[b].row);
      }
      fitter_.reset();  // frees the factors of the round before
      fitter_ = owner_.fitter_with(active, outcome_.options);
      fit = fitter_->fit(values_.input(), false);
      measure();
      measure_from_sides();
    }

    void measure() {
      const ModelData& data = fit.data;
      fitted = Numbers(count(bounds), 1, detail::storage_of(data.options.precision));
      evaluate_rows(*fit.evaluator, data.points.input(), data.conditions.operators,
                    owner_.bound_rows_, fitted.output());
    }

    /// The side less the model.
    [[nodiscard]] double gap(Index b, Hold side) const {
      const Input own = sides(side);
      if (exponent_at(own, owner_.places_[b], 0) == kInfiniteExponent)
        return -sign_of(side) * kInfinity;
      return leading(read<TripleWord>(own, owner_.places_[b], 0) -
                     read<TripleWord>(fitted.input(), b, 0));
    }

    /// That of the values, or how far the bounds are to move the model if that is more.
    void choose_range() {
      const std::vector<double>& units = pieces().units;
      const std::optional<detail::Operators>& operators = owner_.conditions_.operators;
      const std::vector<Index>& rows = owner_.equations_;
      const std::vector<Index> plain = operators ? plain_values(*operators, rows) : rows;
      double low = kInfinity;
      double high = -kInfinity;
      for (const Index row : rows) {
        const double value = read<double>(values_.input(), row, 0) / units[row];
        magnitude_ = std::max(magnitude_, std::abs(value));
        if (std::ranges::binary_search(plain, row))
          std::tie(low, high) = std::pair(std::min(low, value), std::max(high, value));
        else
          range_ = std::max(range_, std::abs(value));
      }
      range_ = std::max(range_, high - low);
      for (Index b = 0; b < count(bounds); ++b) {
        range_ = std::max(
            range_, std::max(gap(b, Hold::Lower), -gap(b, Hold::Upper)) / units[bounds[b].row]);
      }
      if (range_ == 0) range_ = magnitude_ > 0 ? magnitude_ : 1;
    }

    /// Sets the bounds, and a tolerance that the solver's own misfit stays within.
    void measure_from_sides() {
      const ModelData& data = fit.data;
      const Precision precision = data.options.precision;
      const double epsilon = epsilon_of(precision);
      tolerance_ =
          std::max({std::pow(epsilon, 0.625), 16 * epsilon * magnitude_ / range_,
                    5 * std::get<KernelExpansion>(data.kind).sum_tolerance, fit.verdict.misfit});
      const std::vector<TripleWord> weights = multipliers();
      for (Index b = 0; b < count(bounds); ++b) {
        Bound& bound = bounds[b];
        bound.low = gap(b, Hold::Lower) / range_;
        bound.high = gap(b, Hold::Upper) / range_;
        bound.multiplier = bound.side == Hold::None ? 0.0 : weights[bound.row] / TripleWord(range_);
        if (bound.side == Hold::None) continue;
        const double left = bound.side == Hold::Lower ? bound.low : bound.high;
        tolerance_ = std::max(tolerance_, 1.25 * std::abs(left) / pieces().units[bound.row]);
        bound.low -= left;
        bound.high -= left;
      }
      if (!data.conditions.operators) return;
      tolerance_ = std::max(tolerance_, fit.verdict.misfit_ratio * tolerated_misfit(precision));
    }

    /// For each row that is an active bound. At a point that has values with smoothing too, those
    /// take their misfits over their smoothing out of the one weight.
    [[nodiscard]] std::vector<TripleWord> multipliers() const {
      const ModelData& data = fit.data;
      const auto& expansion = std::get<KernelExpansion>(data.kind);
      const Numbers smoothing = smoothing_of_rows(data.options, data.conditions);
      const auto value = [&](Index row) { return read<TripleWord>(values_.input(), row, 0); };
      std::vector<TripleWord> found(data.points.rows(), 0.0);
      for (Index j = 0; j < expansion.weights.rows(); ++j) {
        auto weight = read<TripleWord>(expansion.weights.input(), j, 0);
        if (data.conditions.operators) {
          found[expansion.equations[j]] = weight;
          continue;
        }
        const Repeats& repeats = fitter_->repeats();
        const Index site = data.chosen.empty() ? j : data.chosen[j];
        const std::span members(&repeats.members[repeats.starts[site]],
                                repeats.starts[site + 1] - repeats.starts[site]);
        const auto own = [&](Index row) { return smoothing_in_row<double>(smoothing, row); };
        const auto exact = std::ranges::find(members, 0.0, own);
        if (exact == members.end()) continue;
        for (const Index row : members) {
          if (own(row) > 0) weight = weight - (value(row) - value(*exact)) / TripleWord(own(row));
        }
        found[*exact] = weight;
      }
      return found;
    }

    /// Where the model lies along a bound, the multipliers are mostly rounding and need not settle.
    [[nodiscard]] bool is_unmoved(const View<double>& before) const {
      return std::ranges::all_of(first_indices(count(bounds)), [&](Index b) {
        return std::abs(read<double>(fitted.input(), b, 0) - before(b)) <=
               std::max(kLeeway * tolerance_, tolerated_misfit(fit.data.options.precision)) *
                   range_ * pieces().units[bounds[b].row];
      });
    }

    /// Against the `first` excess, of the fit without bounds.
    void review_evasion(double first) {
      const auto [row, excess] = find_evasion(fit, pieces(), bounds, fitted, range_);
      if (excess < std::max(first / 2, 1e3 * tolerance_)) return;
      outcome_.evasion = {
          {Warning::Kind::Accuracy,
           text("The bounds hold only at their own points: beside ", name(row),
                " the model is outside by ", excess * range_ * pieces().units[row],
                ". The data contradict them there. Correct one or the other, or give the values "
                "smoothing.")}};
    }

    void refuse_contradiction() const {
      const std::vector<Index> rows = pieces().contradiction(bounds, kLeeway * tolerance_);
      if (rows.empty()) return;
      std::string others;
      bool data = false;
      for (Index r = 1; r < count(rows); ++r) {
        const bool bound = std::ranges::binary_search(owner_.bound_rows_, rows[r]);
        data = data || !bound;
        others += text(r == 1 ? "" : " and ",
                       bound ? "the bound at " + name(rows[r]) : name(rows[r], "values"));
      }
      throw InputError(text("The bound at ", name(rows[0]), " contradicts ", others,
                            ", at the same point. Remove or correct one of them",
                            data ? ", or give the values smoothing." : "."));
    }

    void warn(const std::string& cause) {
      const Bound bound = worst();
      const double excess = std::max(bound.low, -bound.high) * range_;
      const SettledOptions& options = fit.data.options;
      outcome_.warnings = {
          {Warning::Kind::Accuracy,
           text(cause,
                excess_of(bound, pieces()) > kLeeway * tolerance_
                    ? text(": the model is outside the one at ", name(bound.row), " by ", excess)
                    : ": the model keeps them, but may not be the smoothest that does",
                ". Use ", options.kernel.needs_epsilon() ? "a larger epsilon" : "a rougher kernel",
                ", smoothing, or fewer bounds.", more_precision(options.precision))}};
    }

    const BoundedFitter& owner_;
    Outcome& outcome_;
    Numbers values_;  ///< with the side that each active bound is held on
    Index column_;    ///< of the sides
    std::shared_ptr<const Fitter> fitter_;
    double range_ = 0;
    double magnitude_ = 0;
    double tolerance_ = 0;  ///< over that range
  };

  /// A copy in the storage that holds the sides, and the model's values, too.
  [[nodiscard]] Numbers widened(const Input& values) const {
    const detail::Constraints& own = conditions_.constraints;
    Numbers copy(values.rows, values.cols,
                 std::max({values.storage, own.lower.input().storage, own.upper.input().storage,
                           detail::storage_of(options_.precision)}));
    for (Index i = 0; i < values.rows; ++i) copy_row(values, i, copy.output(), i);
    return copy;
  }

  [[nodiscard]] std::shared_ptr<const Fitter> fitter_with(const std::vector<bool>& active,
                                                          const SettledOptions& options) const {
    std::vector<Index> used = equations_;
    for (Index b = 0; b < count(active); ++b) {
      if (active[b]) used.push_back(bound_rows_[b]);
    }
    if (used.size() == equations_.size()) return free_;
    std::ranges::inplace_merge(used, used.begin() + count(equations_));
    return make_plain_fitter(points_.input(), std::move(used), options, conditions_);
  }

  [[nodiscard]] Fit finish(Fit fit, const std::vector<bool>& active, const Outcome& outcome) const {
    ModelData& data = fit.data;
    Report& report = data.report;
    data.options = options_;
    report.rounds = outcome.rounds;
    report.active = std::ranges::count(active, true);
    data.slack = count(active) - report.active;
    report.omitted -= data.slack;
    report.warnings.insert(report.warnings.end(), outcome.evasion.begin(), outcome.evasion.end());
    if (outcome.warnings.empty()) return fit;
    report.warnings.push_back(outcome.warnings[0]);
    fit.verdict.reliable = false;
    fit.verdict.misfit_ratio = std::max(fit.verdict.misfit_ratio, 2.0);  // a search is to retreat
    return fit;
  }

  Numbers points_;
  SettledOptions options_;
  Conditions conditions_;
  std::vector<Index> equations_;
  std::vector<Index> bound_rows_;
  std::vector<Index> places_;           ///< of those among the sides
  std::shared_ptr<const Fitter> free_;  ///< of the equations alone
};

}  // namespace

std::shared_ptr<const Fitter> make_bounded_fitter(const Input& points, std::vector<Index> rows,
                                                  const SettledOptions& options,
                                                  const Conditions& conditions) {
  return std::make_shared<BoundedFitter>(points, std::move(rows), options, conditions);
}

}  // namespace rbfkit::internal
