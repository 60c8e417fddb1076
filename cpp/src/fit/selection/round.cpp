#include "fit/selection/round.hpp"

#include "fit/selection/climber.hpp"
#include "problem/options.hpp"

namespace rbfkit::internal {
namespace {

/// Up to this many points in three dimensions or fewer, exact scores are as quick as sampled ones.
constexpr Index kMostExactIfLow = 700;
/// With fewer points, a sample of targets takes most of them.
constexpr Index kFewestToThin = 4000;

/// Errors that are this many times those of the best are no tie, however noisy; and those within
/// the second always are.
constexpr double kWidestTie = 1.15;
constexpr double kClosestTie = 1.007;

/// Of the distance that the noise blurs.
constexpr double kFarMore = 4;

/// Errors across gaps may outgrow their intervals by this much through chance.
constexpr double kLeastWidening = 1.12;

/// Values that are predicted to this part of their range may be those of a smooth function.
constexpr double kSmoothError = 1e-3;

FitOptions at_scale(FitOptions options, const Setting& start) {
  if (!start.scale.empty()) options.scale = start.scale_option();
  return options;
}

int highest_degree(const FitOptions& options, const std::vector<Kernel>& kernels) {
  return options.degree.value_or(
      std::max(std::ranges::max(kernels, {}, &Kernel::min_degree).min_degree(), 0));
}

Index most_exact(const FitOptions& options, const Search& search, Index dimension) {
  const bool low = dimension <= 3 && search.criterion.value_or(Criterion::Gaps) == Criterion::Gaps;
  return low ? kMostExactIfLow : most_searched_whole(options);
}

Criterion predictive_criterion(const Search& search, Rehearsal& rehearsal) {
  const bool gaps = search.criterion ? search.criterion == Criterion::Gaps
                                     : rehearsal.is_possible() && rehearsal.has_gaps();
  return gaps ? Criterion::Gaps : Criterion::Loo;
}

/// Whether `own` is no worse than `best` by more than so many standard `errors` of their
/// difference, and what so many more `parameters` would gain by chance.
bool ties(RehearsalJudge& judge, const Setting& own, const Setting& best, double errors,
          Index parameters = 0) {
  const Losses& mine = judge.losses(own);
  const Losses& least = judge.losses(best);
  if (!std::isfinite(mine.mean)) return !std::isfinite(least.mean);
  const double excess = mine.mean - least.mean - errors * mine.noise_against(least);
  if (judge.criterion() == Criterion::Likelihood)
    return excess * static_cast<double>(mine.terms.size()) <= static_cast<double>(parameters);
  return mine.score <= (excess <= 0 ? kWidestTie : kClosestTie) * least.score;
}

/// The first that ties with the best.
Setting safest(RehearsalJudge& judge, const std::vector<Setting>& settings) {
  const Setting& best =
      *std::ranges::min_element(settings, {}, [&](const Setting& one) { return judge.cost(one); });
  return *std::ranges::find_if(settings, [&](const Setting& one) {
    // A kernel with a width has a level too.
    return ties(judge, one, best, 1, best.epsilon && !one.epsilon ? 2 : 0);
  });
}

}  // namespace

/// Near points do not screen far ones from the last two, so a neighbourhood misjudges them. And
/// they take an iteration several times as many steps.
std::vector<Kernel> kernels_by_safety(int highest_degree, Index points) {
  constexpr Index kFewestWithoutSmooth = 8000;
  std::vector<Kernel> kernels;
  for (const char* name : {"linear", "thin_plate_spline", "matern12", "matern32", "cubic",
                           "matern52", "multiquadric", "gaussian"}) {
    const Kernel one = kernel(name);
    const bool fair = kriging::screens(one) || points < kFewestWithoutSmooth;
    if (one.min_degree() <= highest_degree && fair) kernels.push_back(one);
  }
  return kernels;
}

Round::Round(const Input& points, const Input& values, const std::vector<Index>& rows, bool complex,
             const FitOptions& options, const Setting& start, std::vector<Kernel> kernels)
    : options_(at_scale(options, start)),
      search_(shared_search(options.search)),
      kernels_(std::move(kernels)),
      rehearsal_(points, values, rows, complex, options_, highest_degree(options, kernels_),
                 most_exact(options, search_, points.cols)),
      tuner_(rehearsal_.sites(), rows, options_, start),
      likelihood_(rehearsal_, options_, Criterion::Likelihood),
      prediction_(rehearsal_, options_, predictive_criterion(search_, rehearsal_)),
      chosen_(start) {
  if (!options.search.kernel || options.degree || rehearsal_.determines(1)) return;
  std::erase_if(kernels_, [](const Kernel& one) { return one.min_degree() > 0; });
}

/// A polyharmonic kernel finds out how heavy the noise is. Being rough, it errs toward small
/// clusters.
std::optional<Rehearsal::Means> Round::coarser_data() {
  if (!options_.search.smoothing || !search_.groups.empty() || search_.norm == Norm::Max ||
      rehearsal_.size() < kFewestToThin || options_.degree.value_or(0) < 0)
    return {};
  FitOptions unbounded = options_;
  unbounded.search.smoothing = Search{};
  const Kernel pilot = kernel(options_.degree.value_or(1) >= 1 ? "thin_plate_spline" : "linear");
  const Tuner tuner(tuner_, unbounded);
  RehearsalJudge judge(rehearsal_, unbounded, Criterion::Likelihood);
  Climber(judge, tuner, false).tune(pilot);
  const Setting& found = judge.best(pilot).setting;
  if (judge.cost(found) >= Judge::kWorst || Climber::blur_of(found, tuner) < 4 * tuner.spacing())
    return {};
  Rehearsal::Means means = rehearsal_.means(found);
  if (2 * means.points.rows() > rehearsal_.size()) return {};
  return means;
}

bool Round::choose(bool by_errors) {
  by_errors = by_errors || search_.criterion == Criterion::Loo || search_.norm == Norm::Max;
  if (by_errors) decider_ = &prediction_;
  const std::vector<Setting> finalists = tune_kernels(*decider_);
  if (finalists.empty()) return false;
  chosen_ = by_errors || search_.criterion == Criterion::Likelihood ? safest(*decider_, finalists)
                                                                    : confirm(finalists);
  return true;
}

/// The best setting of each kernel. Of many points, smoother kernels are tried only while they
/// gain.
std::vector<Setting> Round::tune_kernels(RehearsalJudge& judge) {
  Climber climber(judge, tuner_, rehearsal_.is_exact());
  std::vector<Setting> found;
  double least = Judge::kWorst;
  int idle = 0;
  const bool thrifty = rehearsal_.size() > kMostExactIfLow;
  for (const Kernel& kernel : kernels_) {
    if (thrifty && idle == 2) break;
    // It is as rough as the first, and can gain only if that leads.
    const bool rough = kernel.name() == "matern12" && !found.empty();
    if (thrifty && rough && judge.cost(found[0]) > least) continue;
    climber.tune(kernel);
    const auto& [setting, cost] = judge.best(kernel);
    if (!rough) idle = cost < least || least == Judge::kWorst ? 0 : idle + 1;
    least = std::min(least, cost);
    if (cost < Judge::kWorst) found.push_back(setting);
  }
  return found;
}

/// Of the kernels that can predict as well as any, takes the likeliest. If its likeliest setting
/// does not predict as well as its best, the process is no fair picture of the data, and the errors
/// decide.
Setting Round::confirm(const std::vector<Setting>& likeliest) {
  const std::string favourite = safest(likelihood_, likeliest).kernel.name();
  Climber climber(prediction_, tuner_, false);
  for (const Setting& one : likeliest) {
    prediction_.cost(one);
    if (crosses_gaps() || one.kernel.name() == favourite) climber.tune_from(one, crosses_gaps());
  }
  const auto tuned = [&](const Setting& one) { return prediction_.best(one.kernel).setting; };
  const Setting best = tuned(std::ranges::min(
      likeliest, {}, [&](const Setting& one) { return prediction_.best(one.kernel).cost; }));
  // Without gaps there is less to go wrong, and it takes clearer evidence to overrule.
  const double errors = crosses_gaps() ? 1 : 2.5;
  std::vector<Setting> able = likeliest;
  std::erase_if(
      able, [&](const Setting& one) { return !ties(prediction_, tuned(one), best, errors + 0.5); });
  Setting chosen = safest(likelihood_, able);
  // Errors that a track shares look like signal to the likelihood. So across gaps, far more
  // smoothing is the safer side, and needs only to gain.
  const bool safer =
      crosses_gaps() && chosen.smoothing &&
      Climber::blur_of(tuned(chosen), tuner_) > kFarMore * Climber::blur_of(chosen, tuner_);
  if (ties(prediction_, chosen, tuned(chosen), safer ? 0 : errors)) return chosen;
  decider_ = &prediction_;
  return tuned(chosen);
}

bool Round::meets_rounding() {
  const double power = chosen_.kernel.profile().traits().roughness.power;
  if (power == 3 && options_.search.kernel) {
    // On dense exact values, rounding may have spoilt the scores of all the smoother kernels.
    const bool exact = chosen_.smoothing ? Climber::blur_of(chosen_, tuner_) < tuner_.spacing() / 5
                                         : !is_noisy(options_);
    return exact &&
           rehearsal_.score(Criterion::Loo, chosen_).score < kSmoothError * rehearsal_.unit();
  }
  if (power <= 3) return false;
  if (!is_noisy(options_) || chosen_.smoothing == 0.0) return true;
  Setting bolder = chosen_;
  if (bolder.smoothing) *bolder.smoothing /= 30;
  if (bolder.epsilon && !bolder.smoothing) *bolder.epsilon /= 2;
  return !std::isfinite(rehearsal_.score(decider_->criterion(), bolder).mean);
}

std::optional<Setting> Round::improve_scale() {
  tuner_.tune_scale(*decider_, chosen_.kernel);
  Setting better = decider_->best(chosen_.kernel).setting;
  const Index parameters = count(better.scale) + count(better.shear) - 1;
  if (ties(*decider_, chosen_, better, 1, parameters)) return {};
  return better;
}

/// A noise that is slight beside the field shows only between the closest points, of which the
/// usual sample has too few.
void Round::polish_smoothing(std::vector<Candidate>& candidates) {
  if (decider_ != &likelihood_ || !chosen_.smoothing || rehearsal_.size() < kFewestToThin ||
      Climber::blur_of(chosen_, tuner_) > 4 * tuner_.spacing())
    return;
  const double score = likelihood_.losses(chosen_).score;
  rehearsal_.deepen();
  RehearsalJudge judge(rehearsal_, options_, Criterion::Likelihood);
  const double ratio = score / judge.losses(chosen_).score;
  Climber(judge, tuner_, false).tune_from(chosen_, false);
  chosen_ = judge.best(chosen_.kernel).setting;
  if (crosses_gaps()) {
    prediction_.cost(chosen_);
    candidates = prediction_.candidates();
    return;
  }
  for (Candidate candidate : std::span(judge.candidates()).subspan(1)) {
    candidate.score *= ratio;
    candidates.push_back(std::move(candidate));
  }
}

Selection Round::finish(const FitOptions& options, double unit) {
  const RehearsalJudge& shown = crosses_gaps() ? prediction_ : *decider_;
  std::vector<Candidate> candidates = shown.candidates();
  polish_smoothing(candidates);
  Selection result = Selection::of(*decider_, chosen_, shown.criterion(), options);
  result.candidates = std::move(candidates);
  for (Candidate& candidate : result.candidates) candidate.score *= unit;
  const double excess = crosses_gaps() ? rehearsal_.excess_across_gaps(chosen_) : 1;
  if (excess > kLeastWidening) result.widening = excess;
  result.allow_retreat(tuner_, chosen_, options);
  if (const Kernel& first = kernels_[0]; options.search.kernel && first.name() == "linear")
    result.roughest = decider_->best(first).setting.apply(options);
  return result;
}

}  // namespace rbfkit::internal
