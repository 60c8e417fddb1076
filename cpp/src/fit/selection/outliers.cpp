#include "fit/selection/outliers.hpp"

#include "core/quantile.hpp"
#include "core/rows.hpp"
#include "core/tally.hpp"
#include "fit/selection/by_rehearsal.hpp"
#include "fit/uncertainty/approximation.hpp"
#include "kriging/predictor.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal {
namespace {

/// In standard deviations. Normal noise goes beyond it at one row in 150,000.
constexpr double kOutlying = 4.5;
/// Precise values have errors of all sizes, and the largest at real features. So an error is gross
/// only beyond the first part of the spread of all the values, and the second of those nearest.
constexpr double kLeastGross = 0.03;
constexpr double kLocallyGross = 0.7;
constexpr Index kNearest = 16;
/// A value that is this many of their spreads from them is an outlier whatever they err by.
constexpr double kPlain = 6;
/// An error of this many spreads is in doubt even among others like it.
constexpr double kWild = 1.5;
/// The median magnitude of a normal number is this many standard deviations.
constexpr double kMedianMagnitude = 0.6745;
/// Beyond this part of the rows, it is rather the model that is wrong.
constexpr double kMostOutliers = 0.15;
constexpr int kMostEstimates = 5;
constexpr int kMostPasses = 8;

/// Returns their median, and leaves their distances from it.
double centre(std::vector<double>& numbers) {
  const double level = quantile_of(numbers);
  for (double& entry : numbers) entry = std::abs(entry - level);
  return level;
}

/// Repeats are not merged here, so that one of them can be singled out.
class Screen {
 public:
  Screen(const Input& points, const Input& values, const std::vector<Index>& rows,
         const SettledOptions& options)
      : sites_(points, rows, options),
        measurements_{Affine<double>(sites_.origin, sites_.transform)(
                          Array<double>::from(rows_of(points, rows).input())),
                      std::vector<double>(rows.size(), 1),
                      {count(rows), values.cols}},
        covariates_(count(rows), options.drift.cols()),
        neighbors_(measurements_.points),
        members_(std::min(kriging::usual_neighbors(points.cols, points.cols + 1 + covariates_.cols),
                          count(rows) - 1)),
        dropped_(rows.size()),
        sizes_(count(rows), values.cols),
        errors_(count(rows), values.cols) {
    standardise(rows_of(values, rows), measurements_.values);
    if (covariates_.cols > 0) standardise(rows_of(options.drift.input(), rows), covariates_);
    for (Index r = 0; options.sigma.size() > 0 && r < count(rows); ++r)
      measurements_.smoothing[r] = std::pow(options.sigma(rows[r]).as(), 2);
  }

  [[nodiscard]] const std::vector<char>& dropped() const { return dropped_; }

  /// The rows that are kept only because those around them are as wild.
  [[nodiscard]] Tally in_clumps() const {
    Tally tally;
    for (Index row = 0; !scales_.empty() && row < errors_.rows; ++row) {
      if (dropped_[row] == 0 && errors_.row_range(row, 1).largest() > kWild && excess(row) > 1)
        tally.add(row);
    }
    return tally;
  }

  /// Returns how many rows have changed sides.
  Index apply(const SettledOptions& process) {
    const kriging::Process model(process.kernel, process.epsilon.as(),
                                 tail_of_sites(sites_, process.degree));
    Array<double> terms = model.terms_at(measurements_.points);
    kriging::append_columns(terms, covariates_);
    const kriging::Trial trial{process.kernel, process.epsilon.as(), process.smoothing(0).as(),
                               terms, terms.cols};
    take_off_drift(trial);
    const std::vector<char> before = dropped_;
    std::vector<Index> suspects = neighbors_.tree().order();
    measure(suspects, trial);
    estimate_scales();
    std::erase_if(suspects, [&](Index row) { return dropped_[row] == 0 && excess(row) < 0.5; });
    for (int pass = 0; pass < kMostPasses && judge(suspects); ++pass) measure(suspects, trial);
    Index changed = 0;
    for (Index r = 0; r < count(before); ++r) changed += before[r] != dropped_[r] ? 1 : 0;
    return changed;
  }

 private:
  /// By quantiles, which a few outliers do not move.
  static void standardise(const Numbers& given, const View<double>& out) {
    out.read_columns(given.input(), column_shifts({given.input()}));
    for (Index j = 0; j < out.cols; ++j) {
      std::vector<double> column(out.column(j).data, out.column(j).data + out.rows);
      const double level = centre(column);
      const double largest = std::ranges::max(column);
      std::erase(column, 0.0);
      const double spread = largest > 64 * kEpsilon<double> ? quantile_of(column, 0.9) : kInfinity;
      for (Index i = 0; i < out.rows; ++i) out.set(i, j, (out(i, j) - level) / spread);
    }
  }

  /// In parts, which bounds the memory of the neighbourhoods.
  template <class Visit>
  void for_each_part(const std::vector<Index>& listed, const Visit& visit) const {
    constexpr Index kPart = 1 << 15;
    for (Index first = 0; first < count(listed); first += kPart) {
      visit(neighbors_.others(
          {listed.begin() + first, listed.begin() + std::min(first + kPart, count(listed))},
          members_, {.dropped = dropped_}));
    }
  }

  void measure(const std::vector<Index>& listed, const kriging::Trial& trial) {
    for_each_part(listed, [&](const kriging::Neighborhoods& part) {
      if (part.size < trial.terms.cols) return;
      const kriging::Predictions found = kriging::predict(measurements_, part, trial);
      found.errors.for_each_entry([&](Index t, Index j) {
        const double error = std::fmax(std::abs(found.errors(t, j)), 0);
        sizes_.set(part.targets[t], j, error > 0 ? error / std::sqrt(found.variances[t]) : 0);
        errors_.set(part.targets[t], j, error);
      });
    });
  }

  void take_off_drift(kriging::Trial trial) {
    levels_ = Array<double>::copy_of(measurements_.values);
    if (covariates_.cols == 0) return;
    trial.needed -= covariates_.cols;
    std::vector<Index> sample = neighbors_.spread(3000);
    std::erase_if(sample, [&](Index row) { return dropped_[row] != 0; });
    kriging::Predictions found = kriging::predict(
        measurements_, neighbors_.others(sample, members_, {.dropped = dropped_}), trial);
    multiply_add<double>(levels_, covariates_, found.remove_mean(levels_.cols), -1);
  }

  /// Copies predict each other exactly, and say nothing of the size of an error.
  void estimate_scales() {
    scales_.clear();
    for (Index j = 0; j < sizes_.cols; ++j) {
      std::vector<double> column;
      for (Index i = 0; i < sizes_.rows; ++i) {
        if (errors_(i, j) > 1e-8) column.push_back(sizes_(i, j));
      }
      if (8 * count(column) <= sizes_.rows) column.clear();
      // The errors of precise data have long tails. For normal ones these two are the same.
      const double median = quantile_of(column);
      scales_.push_back(
          std::clamp(quantile_of(column, 0.9) * kMedianMagnitude / 1.645, median, 4 * median));
    }
  }

  /// Its error, over the least that is outlying where all is calm.
  [[nodiscard]] double excess(Index row, Index j) const {
    if (errors_(row, j) <= kLeastGross) return 0;
    return sizes_(row, j) * kMedianMagnitude / (kOutlying * std::max(scales_[j], 1e-100));
  }
  [[nodiscard]] double excess(Index row) const {
    double most = 0;
    for (Index j = 0; j < sizes_.cols; ++j) most = std::max(most, excess(row, j));
    return most;
  }

  struct Verdict {
    bool outlying = false;
    double guilt = 0;
  };

  /// At a feature, the nearest values vary as much as it errs, and err too. Beside an outlier, a
  /// good row errs as much, but its value is like the others, and so it is less guilty.
  [[nodiscard]] Verdict examine(Index row, std::span<const Index> nearest) const {
    Verdict verdict;
    std::vector<double> around(nearest.size());
    for (Index j = 0; j < sizes_.cols; ++j) {
      if (excess(row, j) <= 1) continue;
      for (Index m = 0; m < count(nearest); ++m) around[m] = levels_(nearest[m], j);
      const double apart = std::abs(levels_(row, j) - centre(around));
      const double variation = quantile_of(around, 0.7);
      verdict.guilt =
          std::max(verdict.guilt, excess(row, j) * std::clamp(apart / errors_(row, j), 0.3, 1.0));
      for (Index m = 0; m < count(nearest); ++m) around[m] = sizes_(nearest[m], j);
      const bool alone = sizes_(row, j) > kOutlying * quantile_of(around);
      verdict.outlying |=
          errors_(row, j) > kLocallyGross * variation && (alone || apart > kPlain * variation);
    }
    return verdict;
  }

  /// Returns whether any has changed sides.
  bool judge(const std::vector<Index>& suspects) {
    std::vector<double> guilts(dropped_.size());
    std::vector<std::pair<Index, std::vector<Index>>> found;
    for_each_part(suspects, [&](const kriging::Neighborhoods& part) {
      for (Index t = 0; t < count(part.targets); ++t) {
        const auto nearest = part.of(t).first(std::min(part.size, kNearest));
        const Verdict verdict = examine(part.targets[t], nearest);
        guilts[part.targets[t]] = verdict.guilt;
        if (verdict.outlying)
          found.emplace_back(part.targets[t], std::vector(nearest.begin(), nearest.end()));
      }
    });
    std::vector<char> next(dropped_.size());
    for (const auto& one : found) {
      const auto is_worse = [&](Index other) { return guilts[other] > guilts[one.first]; };
      next[one.first] =
          dropped_[one.first] != 0 || std::ranges::none_of(one.second, is_worse) ? 1 : 0;
    }
    return std::exchange(dropped_, next) != next;
  }

  Sites<double> sites_;
  kriging::Measurements measurements_;
  Array<double> covariates_;
  kriging::Neighbors neighbors_;
  Index members_;
  std::vector<char> dropped_;
  Array<double> levels_;        ///< the values less the drift
  Array<double> sizes_;         ///< of each error, over its standard deviation up to one factor
  Array<double> errors_;        ///< the magnitudes themselves
  std::vector<double> scales_;  ///< the typical size in each column
};

/// For each row of the points, the first of the listed ones with the same point, values and
/// covariates. Copies would vouch for each other.
std::vector<Index> originals_of(const Input& points, const Input& values,
                                const std::vector<Index>& rows, const SettledOptions& options) {
  const Repeats repeats = Sites<double>(points, rows, options).repeats;
  std::vector<Index> originals = first_indices(points.rows);
  for (Index s = 0; s < repeats.sites(); ++s) {
    std::map<std::vector<double>, Index> seen;
    for (Index m = repeats.starts[s];
         repeats.starts[s + 1] > repeats.starts[s] + 1 && m < repeats.starts[s + 1]; ++m) {
      const Index row = repeats.members[m];
      std::vector<double> entries;
      for (const Input& array : {values, options.drift.input()}) {
        for (Index j = 0; j < array.cols; ++j) entries.push_back(read<double>(array, row, j));
      }
      originals[row] = seen.try_emplace(std::move(entries), row).first->second;
    }
  }
  return originals;
}

/// Whatever the fit is to be, outliers are found by the process that suits the data best.
FitOptions pilot_options(const FitOptions& options) {
  FitOptions pilot;
  pilot.scale = options.search.scale && !options.search.anisotropy ? Range{} : options.scale;
  pilot.search = {.kernel = true, .smoothing = Search{.criterion = Criterion::Likelihood}};
  pilot.resolution = options.resolution;
  pilot.geometry = options.geometry;
  pilot.sigma = options.sigma;
  pilot.drift = options.drift;
  return pilot;
}

}  // namespace

void Outliers::record(Report& report) const {
  report.outliers = rows;
  report.omitted -= count(rows);
  report.warnings.insert(report.warnings.end(), warnings.begin(), warnings.end());
}

Outliers take_outliers(const Input& points, const Input& values, bool complex,
                       const FitOptions& options, std::vector<Index>& rows) {
  if (!options.robust) return {};
  const FitOptions pilot = pilot_options(options);
  const std::vector<Index> all = rows;
  const std::vector<Index> originals = originals_of(points, values, all, settle(pilot));
  std::vector<Index> distinct = all;
  std::erase_if(distinct, [&](Index row) { return originals[row] != row; });
  const Index fewest = 2 * (points.cols + options.drift.cols()) + 10;
  if (count(distinct) < fewest) {
    throw InputError(text("With ", plural(count(distinct), "point"),
                          " there are too few to tell an outlier from the rest. Give ", fewest,
                          " or more, or leave robust=True out."));
  }
  Screen screen(points, values, distinct, settle(pilot));
  std::vector<char> outlying(points.rows);
  for (int estimate = 0; estimate < kMostEstimates; ++estimate) {
    std::vector<Index> believed = distinct;
    std::erase_if(believed, [&](Index row) { return outlying[row] != 0; });
    const auto process = estimate_process(points, values, believed, complex, pilot);
    if (!process) break;
    const Index changed = screen.apply(*process);
    for (Index r = 0; r < count(distinct); ++r) outlying[distinct[r]] = screen.dropped()[r];
    if (20 * changed <= std::ranges::count(outlying, 1)) break;
  }
  Outliers outliers;
  rows.clear();
  for (const Index row : all) (outlying[originals[row]] != 0 ? outliers.rows : rows).push_back(row);
  if (const Tally clumps = screen.in_clumps(); clumps.rows > 0) {
    outliers.warnings.push_back(
        {Warning::Kind::Accuracy,
         text(Tally{clumps.rows, distinct[clumps.first]}.in("values"), " is far from what its ",
              "neighbours predict, but was kept, as several of those are as far. A clump of "
              "outliers ",
              "cannot be told from a feature. Look at them, and remove any that are wrong.")});
  }
  if (static_cast<double>(outliers.rows.size()) > kMostOutliers * static_cast<double>(all.size())) {
    outliers.warnings.push_back(
        {Warning::Kind::Accuracy, text(outliers.rows.size(), " of the ", all.size(),
                                       " rows were taken for outliers. So many ",
                                       "may be a part of the field, such as a step. Look at them, "
                                       "or leave robust=True out.")});
  }
  return outliers;
}

}  // namespace rbfkit::internal
