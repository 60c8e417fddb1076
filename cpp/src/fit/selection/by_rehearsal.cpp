#include "fit/selection/by_rehearsal.hpp"

#include "core/text.hpp"
#include "fit/drift.hpp"
#include "fit/selection/climber.hpp"
#include "fit/selection/rehearsal.hpp"
#include "problem/options.hpp"

namespace rbfkit::internal {
namespace {

/// From the safest, which overshoots least and is the best conditioned.
constexpr const char* kBySafety[] = {"linear", "thin_plate_spline", "matern12",     "matern32",
                                     "cubic",  "matern52",          "multiquadric", "gaussian"};

/// Up to this many points in three dimensions or fewer, exact scores are as quick as sampled ones.
constexpr Index kMostExactIfLow = 700;

/// A setting whose errors are this many times those of the best is no tie, however noisy they are.
constexpr double kWidestTie = 1.15;

/// One search, at one scale.
class Round {
 public:
  Round(const Input& points, const Input& values, const std::vector<Index>& rows, bool complex,
        const FitOptions& options, const Setting& start)
      : options_(at_scale(options, start)),
        search_(shared_search(options.search)),
        kernels_(kernels_for(points, rows)),
        rehearsal_(points, values, rows, complex, options_, highest_degree(), most_exact(points)),
        tuner_(rehearsal_.sites(), rows, options_, start),
        likelihood_(rehearsal_, options_, Criterion::Likelihood),
        prediction_(rehearsal_, options_, predictive_criterion()) {
    if (kernels_.size() > 1)
      std::erase_if(kernels_, [&](const Kernel& one) {
        return !options.degree && one.min_degree() > 0 && !rehearsal_.determines(one.min_degree());
      });
  }

  [[nodiscard]] const Rehearsal& rehearsal() const { return rehearsal_; }
  [[nodiscard]] bool crosses_gaps() const { return prediction_.criterion() == Criterion::Gaps; }

  void keep_polyharmonic() {
    std::erase_if(kernels_, [](const Kernel& one) { return one.needs_epsilon(); });
  }

  /// Returns whether any setting could be scored.
  bool choose() {
    const bool by_errors = search_.criterion == Criterion::Loo || search_.norm == Norm::Max;
    decider_ = by_errors ? &prediction_ : &likelihood_;
    std::vector<Setting> finalists = tune_kernels(*decider_);
    if (finalists.empty()) return false;
    if (!by_errors && search_.criterion != Criterion::Likelihood) finalists = confirm(finalists);
    chosen_ = safest(*decider_, finalists);
    return true;
  }

  /// Returns the setting at a better scale, if there is one.
  std::optional<Setting> improve_scale() {
    const Losses before = decider_->losses(*chosen_);
    tuner_.tune_scale(*decider_, chosen_->kernel);
    const Setting better = decider_->best(chosen_->kernel).setting;
    const Index parameters = count(better.scale) + count(better.shear) - 1;
    if (ties(*decider_, before, decider_->losses(better), parameters)) return {};
    return better;
  }

  /// Whether the chosen kernel is a smooth one, and only rounding keeps it from less smoothing.
  [[nodiscard]] bool meets_rounding() {
    if (chosen_->kernel.profile().traits().roughness.power <= 3) return false;
    if (!options_.search.smoothing &&
        Array<double>::from(options_.smoothing.input()).largest() == 0)
      return true;
    Setting bolder = *chosen_;
    if (bolder.smoothing) *bolder.smoothing /= 30;
    if (bolder.epsilon && !bolder.smoothing) *bolder.epsilon /= 2;
    return bolder.smoothing == 0.0 ||
           !std::isfinite(rehearsal_.score(decider_->criterion(), bolder).mean);
  }

  [[nodiscard]] Selection selection() const {
    Selection result = Selection::of(*decider_, *chosen_, decider_->criterion(), options_);
    result.allow_retreat(tuner_, *chosen_, options_);
    if (options_.search.kernel && kernels_[0].name() == kBySafety[0] &&
        chosen_->kernel.name() != kBySafety[0])
      result.roughest = decider_->best(kernels_[0]).setting.apply(options_);
    return result;
  }

 private:
  static FitOptions at_scale(FitOptions options, const Setting& start) {
    if (!start.scale.empty()) options.scale = start.scale_option();
    return options;
  }

  [[nodiscard]] int degree_of(const Kernel& kernel) const {
    return options_.degree.value_or(std::max(kernel.min_degree(), 0));
  }
  [[nodiscard]] int highest_degree() const {
    return degree_of(std::ranges::max(kernels_, {}, &Kernel::min_degree));
  }

  [[nodiscard]] std::vector<Kernel> kernels_for(const Input& points,
                                                const std::vector<Index>& rows) const {
    if (!options_.search.kernel) return {options_.kernel};
    const int highest = highest_degree_for(points, rows, options_);
    std::vector<Kernel> kernels;
    for (const char* name : kBySafety) {
      if (kernel(name).min_degree() <= highest) kernels.push_back(kernel(name));
    }
    return kernels;
  }

  [[nodiscard]] Index most_exact(const Input& points) const {
    const bool low = points.cols <= 3 && search_.criterion != Criterion::Likelihood &&
                     search_.criterion != Criterion::Loo;
    return low ? kMostExactIfLow : most_searched_whole(options_);
  }

  [[nodiscard]] Criterion predictive_criterion() {
    if (search_.criterion)
      return search_.criterion == Criterion::Gaps ? Criterion::Gaps : Criterion::Loo;
    return rehearsal_.is_possible() && rehearsal_.has_gaps() ? Criterion::Gaps : Criterion::Loo;
  }

  /// The best setting of each kernel. Of many points, smoother kernels are tried only while they
  /// gain.
  std::vector<Setting> tune_kernels(RehearsalJudge& judge) {
    Climber climber(judge, tuner_);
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

  /// Whether `own` is no worse than `best` by more than the noise of their scores, and what that
  /// many more parameters would gain by chance.
  [[nodiscard]] bool ties(const RehearsalJudge& judge, const Losses& own, const Losses& best,
                          Index parameters, double errors = 1) const {
    if (!std::isfinite(own.mean)) return !std::isfinite(best.mean);
    const double margin = errors * own.noise_against(best);
    if (judge.criterion() != Criterion::Likelihood)
      return own.mean - best.mean <= margin && own.score <= kWidestTie * best.score;
    return own.mean - best.mean <=
           margin + static_cast<double>(parameters) / static_cast<double>(own.terms.size());
  }

  /// The first that ties with the best.
  Setting safest(RehearsalJudge& judge, const std::vector<Setting>& settings) const {
    const Setting& best = *std::ranges::min_element(
        settings, {}, [&](const Setting& one) { return judge.cost(one); });
    return *std::ranges::find_if(settings, [&](const Setting& one) {
      const Index parameters = best.epsilon && !one.epsilon ? 1 : 0;
      return ties(judge, judge.losses(one), judge.losses(best), parameters);
    });
  }

  /// Keeps those that predict as well as any. If none does, the process is no fair picture of the
  /// data, and the settings that predict best take their place.
  std::vector<Setting> confirm(const std::vector<Setting>& likeliest) {
    // Without gaps there is less to go wrong, and it takes clearer evidence to overrule.
    const double errors = crosses_gaps() ? 1 : 2;
    const Setting favourite = safest(likelihood_, likeliest);
    Climber climber(prediction_, tuner_);
    std::vector<Setting> tuned;
    for (const Setting& one : likeliest) {
      prediction_.cost(one);
      if (crosses_gaps() || one.kernel.name() == favourite.kernel.name())
        climber.tune_from(one, crosses_gaps());
      tuned.push_back(prediction_.best(one.kernel).setting);
    }
    const Losses& best = prediction_.losses(
        std::ranges::min(tuned, {}, [&](const Setting& one) { return prediction_.cost(one); }));
    std::vector<Setting> kept;
    std::ranges::copy_if(likeliest, std::back_inserter(kept), [&](const Setting& one) {
      if (getenv("SHOW"))
        fprintf(stderr, "  final %s lik %.5g pred %.5g best %.5g z %.2f\n",
                one.kernel.name().c_str(), likelihood_.cost(one) * 200,
                prediction_.losses(one).score, best.score,
                (prediction_.losses(one).mean - best.mean) /
                    prediction_.losses(one).noise_against(best));
      return ties(prediction_, prediction_.losses(one), best, 0, errors);
    });
    if (!kept.empty()) return kept;
    decider_ = &prediction_;
    return tuned;
  }

  FitOptions options_;
  Search search_;
  std::vector<Kernel> kernels_;
  Rehearsal rehearsal_;
  Tuner tuner_;
  RehearsalJudge likelihood_;
  RehearsalJudge prediction_;
  RehearsalJudge* decider_ = nullptr;
  std::optional<Setting> chosen_;
};

[[noreturn]] void refuse_criterion(const Rehearsal& rehearsal) {
  throw InputError(text(
      "With ", plural(rehearsal.size(), "distinct point"),
      ", too few are left beside the tail, or ",
      "outside a group, to score any setting by that criterion. Add points, lower the degree, or "
      R"(pass criterion="loo".)"));
}

}  // namespace

std::optional<Selection> select_by_rehearsal(const Input& points, const Input& values,
                                             const std::vector<Index>& rows, bool complex,
                                             const FitOptions& options) {
  const std::optional<Criterion> criterion = shared_search(options.search).criterion;
  const bool bound = criterion && criterion != Criterion::Loo;
  const bool noisy =
      options.search.smoothing || Array<double>::from(options.smoothing.input()).largest() > 0;
  const bool few = count(rows) <= most_searched_whole(options);
  if (!bound && !options.search.kernel &&
      (!noisy || (few && (criterion || !options.search.smoothing))))
    return {};

  Setting start = starting_scale(points, rows, options);
  for (bool scaling = options.search.scale;; scaling = false) {
    Round round(points, values, rows, complex, options, start);
    if (!round.rehearsal().has_variation()) return {};
    if (!bound && few && !options.search.smoothing && !round.crosses_gaps()) return {};
    if (!round.rehearsal().is_possible() || !round.choose()) {
      if (bound) refuse_criterion(round.rehearsal());
      return {};
    }
    if (!bound && round.meets_rounding()) return {};
    Selection selection = round.selection();
    const std::optional<Setting> better = scaling ? round.improve_scale() : std::nullopt;
    if (!better) return selection;
    start = *better;
  }
}

std::optional<SettledOptions> estimate_process(const Input& points, const Input& values,
                                               const std::vector<Index>& rows, bool complex,
                                               const FitOptions& options) {
  Round round(points, values, rows, complex, options, {options.kernel});
  if (!round.rehearsal().has_variation() || !round.rehearsal().is_possible()) return {};
  round.keep_polyharmonic();
  if (!round.choose()) return {};
  return round.selection().options;
}

}  // namespace rbfkit::internal
