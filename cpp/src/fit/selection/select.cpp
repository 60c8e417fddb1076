#include "fit/selection/select.hpp"

#include "core/text.hpp"
#include "fit/drift.hpp"
#include "fit/selection/by_fits.hpp"
#include "fit/selection/by_rehearsal.hpp"
#include "fit/verify/verify.hpp"
#include "kernels/radial.hpp"
#include "problem/options.hpp"
#include "solvers/choose.hpp"

namespace rbfkit::internal {
namespace {

/// The most points that a search takes whole, for one parameter and for several.
constexpr Index kMostForOne = 2500;
constexpr Index kMostForSeveral = 1500;

/// A search works in logarithms, whose rounding may cross a bound.
void keep_within(const std::optional<Search>& search, std::optional<double>& chosen) {
  if (search && search->bounds && chosen)
    chosen = std::clamp(*chosen, search->bounds->first, search->bounds->second);
}

void review_edge(const char* name, const std::optional<Search>& search,
                 std::optional<double> chosen, Warnings& warnings) {
  if (!search || !search->bounds || !chosen || search->bounds->first == search->bounds->second)
    return;
  for (const double bound : {search->bounds->first, search->bounds->second}) {
    if (bound == 0 || std::abs(std::log(*chosen / bound)) > 0.02) continue;
    warnings.push_back(
        {Warning::Kind::Accuracy, text("The best ", name, " is on the edge of its bounds, at ",
                                       bound, ", so a better one may lie beyond. Widen them.")});
    return;
  }
}

bool is_process(const FitOptions& options, const Conditions& conditions, Index dimension) {
  const Kernel& kernel = options.kernel;
  const bool definite = options.degree.value_or(kernel.min_degree()) >= kernel.min_degree() &&
                        dimension <= kernel.max_dimension().value_or(dimension);
  return !conditions.operators && options.centers.size() == 0 && options.epsilons.size() == 0 &&
         (options.search.kernel || definite);
}

bool needs_search(const FitOptions& options) {
  const Searches& search = options.search;
  return search.kernel || search.smoothing || search.scale ||
         (!options.epsilon && options.kernel.needs_epsilon());
}

}  // namespace

bool Selection::retreat(SettledOptions& chosen, double misfit_ratio) const {
  if (const double smoothing = chosen.smoothing(0).as();
      smoothing > 0 && smoothing < smoothing_limit) {
    chosen.smoothing = std::min(smoothing * std::min(2 * misfit_ratio, 100.0), smoothing_limit);
    return true;
  }
  const double epsilon = chosen.epsilon.as();
  if (epsilon >= epsilon_limit) {
    if (chosen.smoothing(0) != 0.0 || smoothing_limit == 0) return false;
    chosen.smoothing = slight_smoothing;
    return true;
  }
  const double raised = std::min(epsilon * (misfit_ratio > 100 ? 2 : 1.4), epsilon_limit);
  if (!bears(raised, misfit_ratio)) return false;
  chosen.epsilon = raised;
  return true;
}

bool Selection::bears(double epsilon, double misfit_ratio) const {
  // On a sample, which is sparser than the whole, a narrower kernel looks worse than it is.
  constexpr double kMostWorse = 5;
  constexpr double kHarmless = 1e-4;
  if (!rescore) return true;
  const double own = rescore(epsilon, candidates.emplace_back());
  const double misfit =
      std::isinf(misfit_ratio) ? 0 : misfit_ratio * tolerated_misfit(Precision::Double);
  return own <= std::max({kMostWorse * score, kHarmless, misfit});
}

bool Selection::damp(SettledOptions& chosen) const {
  if (const double smoothing = chosen.smoothing(0).as(); smoothing < smoothing_limit) {
    chosen.smoothing = std::min(std::max(20 * smoothing, slight_smoothing), smoothing_limit);
    return true;
  }
  if (!roughest) return retreat(chosen, kInfinity);
  if (chosen.kernel.name() == roughest->kernel.name()) return false;
  const Precision precision = chosen.precision;
  chosen = *roughest;
  chosen.precision = precision;
  return true;
}

Selection Selection::of(const Judge& judge, const Setting& chosen, Criterion criterion,
                        const FitOptions& options) {
  constexpr const char* kNames[] = {"loo", "likelihood", "gaps"};
  Setting bounded = chosen;
  keep_within(options.search.epsilon, bounded.epsilon);
  keep_within(options.search.smoothing, bounded.smoothing);
  Selection selection{bounded.apply(options), judge.candidates(),
                      kNames[static_cast<int>(criterion)]};
  if (judge.best(chosen.kernel).cost < Judge::kWorst) {
    review_edge("epsilon", options.search.epsilon, chosen.epsilon, selection.warnings);
    review_edge("smoothing", options.search.smoothing, chosen.smoothing, selection.warnings);
  }
  return selection;
}

void Selection::allow_retreat(const Tuner& tuner, const Setting& chosen, const FitOptions& given) {
  if (chosen.epsilon) epsilon_limit = std::exp(tuner.epsilon_range(chosen.kernel).high);
  if (!given.search.smoothing) return;
  smoothing_limit = std::exp(tuner.smoothing_range(chosen).high);
  slight_smoothing = 1e-3 * kernel_size(chosen.kernel, options.epsilon.as() * tuner.spacing()) /
                     tuner.typical_variance();
}

bool is_noisy(const FitOptions& options) {
  return options.search.smoothing || Array<double>::from(options.smoothing.input()).largest() > 0;
}

Index most_searched_whole(const FitOptions& options) {
  const Searches& search = options.search;
  const bool shaped = !options.epsilon && options.kernel.needs_epsilon();
  return search.kernel || search.scale || (shaped && search.smoothing) ? kMostForSeveral
                                                                       : kMostForOne;
}

int highest_degree_for(const Input& points, const std::vector<Index>& rows,
                       const FitOptions& options) {
  if (options.degree || options.drift.size() == 0) return options.degree.value_or(1);
  SettledOptions linear = settle(options);
  linear.degree = 1;
  double unused = 0;
  return redundant_covariate(points, rows, linear, unused) ? 0 : 1;
}

Selection select(const Input& points, const Input& values, const std::vector<Index>& rows,
                 bool complex, const FitOptions& options, const Conditions& conditions) {
  if (!needs_search(options)) return {settle(options)};
  // A search does not solve the whole, so it would not notice that the whole is too large. In
  // double, what "auto" can turn to depends on what the search finds.
  const SolverRow* asked = row_of(options.solver);
  SettledOptions whole = settle(options);
  if (whole.precision == Precision::Auto) whole.precision = Precision::Double;
  if (!conditions.operators && count(rows) > most_searched_whole(options) &&
      (asked != nullptr ? asked->direct : whole.precision != Precision::Double))
    require_room(points, rows, whole, false);
  if (options.search.kernel && !options.degree) whole.degree = 0;
  if (options.drift.size() > 0) check_drift(points, rows, whole);

  if (is_process(options, conditions, points.cols)) {
    if (auto found = select_by_rehearsal(points, values, rows, complex, options)) return *found;
  } else if (shared_search(options.search).criterion.value_or(Criterion::Loo) != Criterion::Loo) {
    throw InputError(
        "The likelihood and the errors across gaps are those of a Gaussian process, given plain "
        "values. Equations, least squares, an epsilon for each centre and an indefinite kernel "
        R"(have none. Pass criterion="loo".)");
  }
  return select_by_fits(points, values, rows, complex, options, conditions);
}

}  // namespace rbfkit::internal
