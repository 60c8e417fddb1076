#include "fit/adaptive/search.hpp"

#include "core/spread.hpp"
#include "problem/conditions.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kMostSearchedForReduction = 2000;

/// The best that a search of the values tried, among those with the derivatives that the rows need.
Kernel smooth_candidate(const std::vector<Candidate>& candidates, const Conditions& conditions) {
  Kernel best = least_smooth_kernel(conditions);
  double least = kInfinity;
  for (const Candidate& one : candidates) {
    if (!one.sound || !(one.score < least) || !is_smooth_enough(kernel(one.kernel), conditions))
      continue;
    best = kernel(one.kernel);
    least = one.score;
  }
  return best;
}

}  // namespace

Selection select_on_data(const Input& points, const Input& values, const std::vector<Index>& rows,
                         bool complex, const FitOptions& options, const Conditions& conditions) {
  if (!options.reduce && !is_constrained(conditions))
    return select(points, values, rows, complex, options, conditions);
  FitOptions own = options;
  own.reduce.reset();
  std::vector<Index> seen = without_bounds(conditions, rows);
  Conditions stated = conditions;
  stated.constraints.inequalities.clear();
  if (conditions.operators && !is_rectangular(settle(options), conditions)) {
    std::vector<Index> plain = plain_values(*conditions.operators, seen);
    if (plain == seen || (options.search.smoothing && conditions.constraints.of_fit)) {
      seen = std::move(plain);
      stated.operators.reset();
    }
  }
  if (seen.empty())
    throw InputError("There are no values. Give some, besides derivatives and bounds.");
  if (options.reduce && !stated.operators && !is_noisy(options) &&
      count(seen) > kMostSearchedForReduction) {
    std::vector<Index> sample(kMostSearchedForReduction);
    for (Index s = 0; s < count(sample); ++s) sample[s] = seen[spread_row(s, count(seen))];
    std::ranges::sort(sample);
    seen.assign(sample.begin(), std::ranges::unique(sample).begin());
  }
  // A sample of the rows no longer knows which of them have smoothing.
  const bool by_row = stated.operators && !options.search.smoothing && is_noisy(options);
  if (by_row) {
    own.smoothing = smoothing_of_rows(settle(options), conditions);
    own.sigma = {};
  }
  Selection selection = select(points, values, seen, complex, own, stated);
  if (!is_smooth_enough(selection.options.kernel, conditions)) {
    own.kernel = smooth_candidate(selection.candidates, conditions);
    own.search.kernel = false;
    selection = select(points, values, seen, complex, own, stated);
  }
  selection.options.reduce = options.reduce;
  if (by_row) {
    selection.options.smoothing = options.smoothing;
    selection.options.sigma = options.sigma;
    selection.roughest.reset();
  }
  // The rows that it did not see may make the matrix singular at the epsilon that it chose.
  if (!options.epsilon && selection.options.kernel.needs_epsilon() &&
      selection.epsilon_limit == 0) {
    const auto bounds = options.search.epsilon.value_or(Search{}).bounds;
    selection.epsilon_limit = bounds ? bounds->second : 16 * selection.options.epsilon.as();
  }
  std::optional<SettledOptions>& roughest = selection.roughest;
  if (roughest) roughest->reduce = options.reduce;
  if (roughest && !is_smooth_enough(roughest->kernel, conditions)) roughest.reset();
  return selection;
}

}  // namespace rbfkit::internal
