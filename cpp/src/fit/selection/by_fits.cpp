#include "fit/selection/by_fits.hpp"

#include "fit/selection/fit_judge.hpp"
#include "problem/conditions.hpp"
#include "problem/options.hpp"
#include "solvers/table.hpp"

namespace rbfkit::internal {
namespace {

/// From rough to smooth, after the default, which wins a tie.
constexpr const char* kShortList[] = {"thin_plate_spline", "linear",       "cubic",
                                      "matern52",          "multiquadric", "gaussian"};
/// What a kernel must gain, in the logarithm of the score, over one earlier in the list.
constexpr double kMargin = 0.005;

std::vector<Kernel> short_list(const Conditions& conditions, int highest_degree) {
  std::vector<Kernel> kernels;
  for (const char* name : kShortList) {
    if (!is_smooth_enough(kernel(name), conditions)) continue;
    if (highest_degree >= kernel(name).min_degree()) kernels.push_back(kernel(name));
  }
  return kernels;
}

}  // namespace

Selection select_by_fits(const Input& points, const Input& values, const std::vector<Index>& rows,
                         bool complex, const FitOptions& given, const Conditions& conditions) {
  FitOptions options = given;
  const Searches& search = options.search;
  const Setting start = starting_scale(points, rows, options);
  if (search.scale) options.scale = start.scale_option();
  const SolverRow* asked = row_of(options.solver);
  const bool direct = asked == nullptr || asked->direct;
  FitOptions sampled = options;
  if (!direct) sampled.solver = solvers::Dense{};
  const auto sample = std::make_shared<const Sample>(points, values, rows, sampled, conditions,
                                                     most_searched_whole(options));
  FitJudge judge(*sample, complex, shared_search(search).norm);
  const Tuner tuner(Sites<double>(points, rows, settle(options)), rows, options, start);

  const std::vector<Kernel> kernels =
      search.kernel ? short_list(conditions, highest_degree_for(points, rows, options))
                    : std::vector{options.kernel};
  for (const Kernel& kernel : kernels) tuner.tune(judge, kernel);
  if (search.scale) {
    // The lengths are dear to find, so only the likeliest kernels get them.
    std::vector<Kernel> ranked = kernels;
    std::ranges::stable_sort(ranked, {},
                             [&](const Kernel& kernel) { return judge.best(kernel).cost; });
    for (Index i = 0; i < std::min<Index>(count(ranked), 2); ++i)
      tuner.tune_scale(judge, ranked[i]);
  }
  const Judge::Best* best = &judge.best(kernels[0]);
  for (const Kernel& kernel : kernels) {
    if (judge.best(kernel).cost < best->cost - kMargin) best = &judge.best(kernel);
  }

  Selection selection = Selection::of(judge, best->setting, Criterion::Loo, options);
  if (sample->roles.empty() && direct) return selection;
  selection.allow_retreat(tuner, best->setting, options);
  selection.score = judge.relative_score(best->setting);
  selection.rescore = [sample, complex, norm = shared_search(search).norm, setting = best->setting](
                          double epsilon, Candidate& candidate) mutable {
    FitJudge again(*sample, complex, norm);
    setting.epsilon = epsilon;
    const double score = again.relative_score(setting);
    candidate = again.candidates().back();
    return score;
  };
  if (search.kernel && std::ranges::count(kernels, "linear", &Kernel::name) > 0)
    selection.roughest = judge.best(kernel("linear")).setting.apply(options);
  return selection;
}

}  // namespace rbfkit::internal
