#include "fit/selection/by_rehearsal.hpp"

#include "core/rows.hpp"
#include "core/text.hpp"
#include "fit/selection/round.hpp"
#include "problem/options.hpp"

namespace rbfkit::internal {
namespace {

[[noreturn]] void refuse_criterion(const Rehearsal& rehearsal) {
  throw InputError(
      text("With ", plural(rehearsal.size(), "distinct point"),
           ", too few are left beside the tail, or outside a group, to score any setting by that "
           R"(criterion. Add points, lower the degree, or pass criterion="loo".)"));
}

/// Whether the criterion is one that only a rehearsal has.
bool is_bound(const FitOptions& options) {
  return shared_search(options.search).criterion.value_or(Criterion::Loo) != Criterion::Loo;
}

/// Whether the process is too unlikely a picture of the data for its likelihood to be the guide.
///
/// A given kernel without a width has no way to suit them: on smooth functions with noise, the thin
/// plate spline errs by a tenth more if the likelihood chooses. And many inputs are seldom alike,
/// as the axes of a space are: on the strength of concrete, the likelihood errs by a twentieth
/// more.
bool prefers_errors(const FitOptions& options, Index dimension) {
  const bool rigid = !options.search.kernel && !options.kernel.needs_epsilon();
  return (rigid || dimension - added_axes(options.geometry) > 3) && options.sigma.size() == 0 &&
         !options.search.anisotropy && !is_bound(options);
}

/// What a search looks at: the data, or means of them.
struct Subject {
  Input points;
  Input values;
  const std::vector<Index>& rows;
  bool complex;
  const FitOptions& options;
  double unit = 1;  ///< that its values are over
};

/// With the scale searched for, a second round starts from the scale that the first one found.
std::optional<Selection> search(const Subject& subject, const std::vector<Kernel>& kernels,
                                Setting start, const FitOptions& given) {
  const bool bound = is_bound(given);
  for (bool first = true;; first = false) {
    Round round(subject.points, subject.values, subject.rows, subject.complex, subject.options,
                start, kernels);
    const Rehearsal& rehearsal = round.rehearsal();
    const bool few = rehearsal.size() <= most_searched_whole(given);
    if (!rehearsal.has_variation()) return {};
    const bool by_errors = prefers_errors(given, subject.points.cols) && !round.crosses_gaps();
    const bool whole = &subject.options == &given;
    if (whole && few && (by_errors || (!bound && !given.search.smoothing && !round.crosses_gaps())))
      return {};
    if (const auto means = first && whole ? round.coarser_data() : std::nullopt) {
      FitOptions options = given;
      options.sigma = means->sigma;
      options.drift = means->drift;
      options.smoothing = 0.0;
      options.duplicates = Duplicates::Mean;
      options.resolution = 0;
      // The range of the means is not that of the whole.
      if (std::holds_alternative<Range>(given.scale)) options.scale = rehearsal.sites().transform;
      return search({means->points.input(), means->values.input(),
                     first_indices(means->points.rows()), false, options, rehearsal.unit()},
                    kernels, start, given);
    }
    if (!rehearsal.is_possible() || !round.choose(by_errors)) {
      if (bound) refuse_criterion(rehearsal);
      return {};
    }
    if (!bound && round.meets_rounding()) return {};
    const auto better = first && given.search.scale ? round.improve_scale() : std::nullopt;
    if (!better) return round.finish(given, subject.unit);
    start = *better;
  }
}

}  // namespace

std::optional<Selection> select_by_rehearsal(const Input& points, const Input& values,
                                             const std::vector<Index>& rows, bool complex,
                                             const FitOptions& options) {
  const Searches& asked = options.search;
  const bool few = count(rows) <= most_searched_whole(options);
  const bool fits_serve =
      !is_noisy(options) || (few && (shared_search(asked).criterion || !asked.smoothing));
  if (fits_serve && !asked.kernel && !is_bound(options)) return {};
  return search({points, values, rows, complex, options},
                asked.kernel
                    ? kernels_by_safety(highest_degree_for(points, rows, options), count(rows))
                    : std::vector{options.kernel},
                starting_scale(points, rows, options), options);
}

std::optional<SettledOptions> estimate_process(const Input& points, const Input& values,
                                               const std::vector<Index>& rows, bool complex,
                                               const FitOptions& options) {
  std::vector<Kernel> kernels = kernels_by_safety(highest_degree_for(points, rows, options), 0);
  std::erase_if(kernels, [](const Kernel& one) { return one.needs_epsilon(); });
  Round round(points, values, rows, complex, options, {options.kernel}, kernels);
  if (!round.rehearsal().has_variation() || !round.rehearsal().is_possible() || !round.choose())
    return {};
  return round.finish(options, 1).options;
}

}  // namespace rbfkit::internal
