#include "fit/adaptive/reduced.hpp"

#include "core/precision.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "core/spread.hpp"
#include "core/text.hpp"
#include "fit/adaptive/distinct.hpp"
#include "fit/adaptive/noise.hpp"
#include "fit/adaptive/rows.hpp"
#include "geometry/point_tree.hpp"
#include "greedy/spaced.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace {

constexpr int kMostReductionRounds = 200;
/// The rows of the sample: at least so many, and so many for each centre.
constexpr Index kLeastSample = 12'000;
constexpr Index kSamplePerCenter = 12;
/// The parts of the tolerance that a sample is met to, since the rows between its own miss by more;
/// and that a fast sum may err by.
constexpr double kOnSample = 0.85;
constexpr double kInSums = 0.02;
/// A batch takes only rows that miss by this part of the worst, and at most this part of the number
/// of centres. Smaller batches find a few per cent fewer centres, in many more rounds.
constexpr double kOfWorst = 0.15;
constexpr double kGrowth = 0.4;
/// With more centres than this a round is dear. To save rounds, a batch then takes every row that
/// misses by this part of the tolerance, and the sample gives way to all the rows sooner.
constexpr Index kMostCheapCenters = 1500;
constexpr double kWhenDear = 0.7;

std::vector<Index> united(std::vector<Index> rows, const std::vector<Index>& more) {
  rows.insert(rows.end(), more.begin(), more.end());
  std::ranges::sort(rows);
  rows.erase(std::ranges::unique(rows).begin(), rows.end());
  return rows;
}

class Reduction {
 public:
  explicit Reduction(DistinctRows& rows)
      : rows_(rows),
        table_(rows.table),
        tol_(rows.whole.options.reduce.value_or(Reduce{}).tol),
        solver_(rows.whole.options.solver) {
    measure_values();
    seed();
  }

  Fit run() {
    const Stage stage("reducing", true);
    Fit fit = rows_.fit(chosen_, solver_);
    std::string cause;
    for (int rounds = 1;; ++rounds) {
      fit.data.report.rounds = rounds;
      const Reading reading = examine(fit);
      if (reading.worst <= reading.aim) return finish(std::move(fit), reading, {});
      cause = obstacle(fit, reading, rounds);
      if (!cause.empty()) break;
      std::vector<Index> more = united(chosen_, batch(reading));
      try {
        fit = fit_to(more, fit.data);
      } catch (const SolveError&) {
        cause = too_flat();
        break;
      }
      chosen_ = std::move(more);
    }
    const Reading last = read(fit, first_indices(rows_.size()));
    return finish(std::move(fit), last, cause);
  }

 private:
  /// The misfits of a fit at some rows, in tolerances.
  struct Reading {
    std::vector<Index> rows;
    std::vector<double> scores;  ///< 0 at the centres
    double worst = 0;
    double at_centers = 0;  ///< the worst there, unless smoothing means it
    double residual = 0;    ///< in the units of the values
    double aim = 1;
  };

  /// Finds what the tolerance is in each column, and whether noise is above it.
  void measure_values() {
    std::vector<Index> plain = first_indices(rows_.size());
    std::erase_if(plain, [&](Index i) { return table_.order(i) > 0; });
    const auto values = Array<double>::from(rows_of(rows_.values.input(), plain).input());
    values.for_each_entry(
        [&](Index r, Index j) { values.set(r, j, values(r, j) / table_.unit(plain[r])); });
    value_ranges_ = rows_.ranges;
    for (Index j = 0; j < values.cols; ++j) {
      // The range of the solution counts derivatives too, and stands in if the values are level.
      const double own = plain.empty() ? 0 : Box<double>(values.column(j)).extent(0);
      if (!table_.are_values() && own > 1e-3 * value_ranges_[j]) value_ranges_[j] = own;
      values.column(j).scale(value_ranges_[j] > 0 ? 1 / (tol_ * value_ranges_[j]) : 0);
    }
    derivative_ranges_ = rows_.ranges;
    for (Index j = 0; !table_.are_values() && j < values.cols; ++j) {
      double own = 0;
      for (Index i = 0; i < rows_.size(); ++i) {
        if (table_.order(i) > 0)
          own = std::max(
              own, std::abs(internal::read<double>(rows_.values.input(), i, j)) / table_.unit(i));
      }
      if (own > 1e-3 * rows_.ranges[j]) derivative_ranges_[j] = own;
    }
    if (rows_.whole.options.drift.size() > 0) return;  // the covariates may account for any scatter
    noise_ = table_.are_values() ? find_noise(rows_.places, values)
                                 : find_noise(Array<double>::gather(rows_.places, plain), values);
  }

  /// The constraints, and a few rows from all over that should determine the tail and any drift.
  /// The ends of each axis give the centres the box of the data, which a map of them takes.
  void seed() {
    const SettledOptions& options = rows_.whole.options;
    const auto wanted =
        3 * (static_cast<Index>(count_monomials(rows_.places.cols, options.degree)) +
             options.drift.cols() + 1);
    std::vector<Index> rows = sample();
    if (!table_.are_values())  // a value, if there is one to be had
      rows = united(rows, {std::ranges::min_element(table_.orders) - table_.orders.begin()});
    const Array<double> places = Array<double>::gather(rows_.places, rows);
    std::vector<double> scores(rows.size());
    for (Index r = 0; r < count(rows); ++r) {
      double square = 0;
      for (Index k = 0; k < places.cols; ++k) square += std::pow(places(r, k), 2);
      scores[r] = table_.order(rows[r]) == 0 ? square : -1 / (1 + square);
    }
    std::vector<Index> seeds;
    double distance = Box<double>(places).diagonal();
    for (int step = 0; step < 60 && count(seeds) < std::min(wanted, count(rows)); ++step)
      seeds = spaced_peaks(places, scores, -kInfinity, 2 * wanted, distance *= 0.7);
    for (Index& row : seeds) row = rows[row];
    for (Index k = 0; k < places.cols; ++k) {
      const std::span axis(rows_.places.column(k).data, rows_.size());
      const auto [low, high] = std::ranges::minmax_element(axis);
      if (*low < *high) seeds.insert(seeds.end(), {low - axis.begin(), high - axis.begin()});
    }
    chosen_ = united(std::move(seeds), rows_.exact);
  }

  [[nodiscard]] std::vector<Index> sample() const {
    Index size = kLeastSample;  // in steps, as each new row may be one more that is missed
    while (size < kSamplePerCenter * count(chosen_)) size *= 3;
    const bool dear = count(chosen_) > kMostCheapCenters;
    if ((dear ? 8 : 2) * size >= rows_.size()) return first_indices(rows_.size());
    std::vector<Index> rows(size);
    for (Index s = 0; s < size; ++s) rows[s] = spread_row(s, rows_.size());
    return united(std::move(rows), watched_);
  }

  [[nodiscard]] Reading read(Fit& fit, std::vector<Index> rows) const {
    const Array<double> misfits = rows_.misfits(fit, rows, kInSums * tol_);
    const bool smoothed = Array<double>::from(fit.data.options.smoothing.input()).largest() > 0;
    Reading reading{std::move(rows), std::vector<double>(misfits.rows)};
    reading.aim = misfits.rows == rows_.size() ? 1 - 2 * kInSums : kOnSample;
    auto center = chosen_.begin();
    for (Index r = 0; r < misfits.rows; ++r) {
      const Index row = reading.rows[r];
      const std::vector<double>& ranges =
          table_.order(row) == 0 ? value_ranges_ : derivative_ranges_;
      double score = 0;
      for (Index j = 0; j < misfits.cols; ++j) {
        // The parts of a complex number share a range, and make one misfit.
        const double size = rows_.whole.complex ? std::hypot(misfits(r, j), misfits(r, j ^ 1))
                                                : std::abs(misfits(r, j));
        reading.residual = std::max(reading.residual, size);
        if (size != 0) score = std::max(size / (tol_ * ranges[j] * table_.unit(row)), score);
      }
      while (center != chosen_.end() && *center < row) ++center;
      if (center == chosen_.end() || *center != row) {
        reading.scores[r] = std::isnan(score) ? kInfinity : score;
        reading.worst = std::max(reading.worst, reading.scores[r]);
      } else if (!smoothed) {
        reading.at_centers = std::max(reading.at_centers, score);
      }
    }
    return reading;
  }

  /// On the sample, and on every row if that is met.
  Reading examine(Fit& fit) {
    Reading reading = read(fit, sample());
    if (reading.worst > reading.aim || count(reading.rows) == rows_.size()) return reading;
    Reading all = read(fit, first_indices(rows_.size()));
    if (all.worst <= all.aim) return all;
    const Index most = count(reading.rows);
    const double gap = gaps(spaced_peaks(rows_.places, all.scores, all.aim, 100, 0)).median;
    watched_ = united(watched_, spaced_peaks(rows_.places, all.scores, 0.5, most, gap / 8));
    watched_ = united(watched_, spaced_peaks(rows_.places, all.scores, all.aim, most, 0));
    reading = read(fit, sample());
    reading.worst = std::max(reading.worst, all.worst);
    return reading;
  }

  struct Gaps {
    std::vector<double> each;
    double median;
  };

  /// From each row to the nearest centre at another point.
  [[nodiscard]] Gaps gaps(const std::vector<Index>& rows) const {
    const PointTree tree(Array<double>::gather(rows_.places, chosen_));
    const std::vector<double> queries =
        PointTree::by_rows(Array<double>::gather(rows_.places, rows));
    Gaps found{std::vector<double>(rows.size()), 0};
    std::vector<Neighbor> near;
    for (Index r = 0; r < count(rows); ++r) {
      tree.nearest(&queries[r * rows_.places.cols], 1, {1, 0}, near);
      if (!near.empty()) found.each[r] = std::sqrt(near[0].squared_distance);
    }
    std::vector<double> sorted = found.each;
    std::ranges::sort(sorted);
    if (!sorted.empty()) found.median = sorted[sorted.size() / 2];
    return found;
  }

  /// Derivatives wait until the values have been met once, as that meets many of them too.
  [[nodiscard]] std::vector<Index> batch(Reading reading) {
    std::vector<double>& scores = reading.scores;
    const auto is_value = [&](Index r) { return table_.order(reading.rows[r]) == 0; };
    if (!table_.are_values() && !values_met_) {
      values_met_ = std::ranges::none_of(first_indices(count(scores)), [&](Index r) {
        return is_value(r) && scores[r] > reading.aim;
      });
      for (Index r = 0; !values_met_ && r < count(scores); ++r)
        scores[r] = is_value(r) ? scores[r] : 0;
    }
    const double threshold =
        count(chosen_) > kMostCheapCenters
            ? kWhenDear * reading.aim
            : std::max(reading.aim, kOfWorst * std::min(std::ranges::max(scores), 1e300));
    const auto most =
        std::max<Index>(static_cast<Index>(kGrowth * static_cast<double>(chosen_.size())), 8);
    const Array<double> places = Array<double>::gather(rows_.places, reading.rows);
    std::vector<Index> peaks = spaced_peaks(places, scores, threshold, 30 * most, 0);
    if (count(peaks) == 30 * most) {  // they may all be in a few gaps
      peaks.resize(100);
      for (Index& peak : peaks) peak = reading.rows[peak];
      peaks = spaced_peaks(places, scores, threshold, 30 * most, gaps(peaks).median / 4);
    }
    if (peaks.empty()) return {};
    const PointTree tree(Array<double>::gather(places, peaks));
    for (Index& peak : peaks) peak = reading.rows[peak];
    const std::vector<double> radii = gaps(peaks).each;
    std::vector<bool> covered(peaks.size());
    std::vector<Index> taken;
    std::vector<Index> near;
    for (Index p = 0; p < count(peaks) && count(taken) < most; ++p) {
      if (covered[p]) continue;
      taken.push_back(peaks[p]);
      near.clear();
      tree.within(tree[p], 1.3 * radii[p], near);
      for (const Index other : near) covered[other] = true;
    }
    return taken;
  }

  /// Once "auto" has turned to fast sums, the fmm solver works to suit the tolerance.
  [[nodiscard]] Fit fit_to(const std::vector<Index>& rows, const ModelData& last) {
    const auto* expansion = std::get_if<KernelExpansion>(&last.kind);
    if (std::holds_alternative<solvers::Auto>(solver_) && expansion != nullptr &&
        expansion->sum_tolerance > 0 && last.chosen.empty())
      solver_ = solvers::FMM{std::clamp(5 * kInSums * tol_, 1e-15, 1e-4)};
    return rows_.fit(rows, solver_);
  }

  [[nodiscard]] std::string too_flat() const {
    const SettledOptions& options = rows_.whole.options;
    return text(
        "The solver cannot meet even the centres so closely. Raise the tol of Reduce, or use ",
        options.kernel.needs_epsilon() ? "a larger epsilon." : "a rougher kernel.",
        more_precision(options.precision));
  }

  /// Why it is no use to go on; or nothing.
  [[nodiscard]] std::string obstacle(Fit& fit, const Reading& reading, int rounds) const {
    if (noise_) {
      std::vector<double> scores = reading.scores;
      std::erase(scores, 0.0);
      std::ranges::nth_element(scores, scores.begin() + count(scores) / 2);
      if (scores[scores.size() / 2] <= 2.5 * noise_->median || reading.worst <= 3 * noise_->high) {
        return text(
            "The tolerance is below the noise: a value typically differs from what its ",
            "neighbours predict by ", noise_->median * tol_, " of the range, so most of the ",
            "points would be centres. Raise the tol of Reduce to ", 4.5 * noise_->high * tol_,
            ", or give centers a count, for a fit by least squares.");
      }
    }
    if (fit.verdict.misfit_ratio > 1 || reading.at_centers > 1) {
      if (read(fit, chosen_).at_centers > std::max(1.0, reading.worst / 2)) return too_flat();
    }
    if (rounds < kMostReductionRounds) return {};
    return text("That took ", rounds, " rounds, which is the most. Raise the tol of Reduce.");
  }

  Fit finish(Fit fit, const Reading& all, std::string cause) {
    const double worst = std::max(all.worst, all.at_centers);
    if (worst > 1 && cause.empty()) cause = too_flat();
    Report& report = fit.data.report;
    report.residual = all.residual;
    Verdict& verdict = fit.verdict;
    if (worst <= 1) {
      // The tolerance takes the place of the one that `verify` has just held the centres to.
      if (std::exchange(verdict.misfit_ratio, 0) > 1) report.warnings.pop_back();
      verdict.reliable = true;
    } else {
      if (cause == too_flat()) verdict.reliable = false;
      report.warnings.push_back({Warning::Kind::Accuracy,
                                 text("The reduction stopped at ", plural(count(chosen_), "centre"),
                                      ", which miss by up to ", worst * tol_,
                                      " of the range of the values, and not ", tol_, ". ", cause)});
    }
    rows_.adopt(fit, chosen_);
    return fit;
  }

  DistinctRows& rows_;
  const RowTable& table_;
  double tol_;
  Solver solver_;
  std::vector<double> value_ranges_;
  std::vector<double> derivative_ranges_;  ///< the largest, over the size of its operator
  std::optional<Noise> noise_;
  std::vector<Index> chosen_;   ///< ascending, as all lists of rows are
  std::vector<Index> watched_;  ///< those that have joined the sample
  bool values_met_ = false;
};

class ReducedFitter final : public Fitter {
 public:
  ReducedFitter(const Input& points, std::vector<Index> used, SettledOptions options,
                Conditions conditions)
      : Fitter(std::move(used)),
        points_(points),
        options_(std::move(options)),
        conditions_(std::move(conditions)) {
    require_any_rows(options_, "The centres that Reduce chooses");
  }

  [[nodiscard]] Fit fit(const Input& values, bool complex) const override {
    DistinctRows distinct(points_.input(), rows(), values, complex, options_, conditions_);
    return Reduction(distinct).run();
  }

 private:
  Numbers points_;
  SettledOptions options_;
  Conditions conditions_;
};

}  // namespace

std::shared_ptr<const Fitter> make_reduced_fitter(const Input& points, std::vector<Index> rows,
                                                  const SettledOptions& options,
                                                  const Conditions& conditions) {
  return std::make_shared<ReducedFitter>(points, std::move(rows), options, conditions);
}

}  // namespace rbfkit::internal
