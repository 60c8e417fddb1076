#include "kriging/predictor.hpp"

#include <atomic>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "linalg/householder.hpp"
#include "simd/lanes.hpp"

namespace rbfkit::internal::kriging {
namespace {

using simd::kLanes;

/// The diagonal is raised by this many times the rounding of the largest entry, for each point.
constexpr double kJitter = 4;
/// A term of the mean that a neighbourhood does not determine would stop the reflectors. Shaken by
/// this much, it only costs one degree of freedom.
constexpr double kShake = 1e-12;
/// Weights that sum to more than this in magnitude come of that shaking.
constexpr double kMostLeverage = 1e7;

/// The work space of one thread. The target is the last point of a system.
class Lanes {
 public:
  Lanes(const Measurements& measurements, const Neighborhoods& neighborhoods, const Trial& trial,
        const Plan<double>& plan)
      : measurements_(measurements),
        neighborhoods_(neighborhoods),
        trial_(trial),
        plan_(plan),
        peak_(std::abs(plan.radials.at(0).at(0))),
        size_(neighborhoods.size + 1),
        rows_(kLanes * size_),
        points_(kLanes * size_, measurements.points.cols),
        mapped_(kLanes * size_, trial.metric.cols),
        distances_(kLanes, size_ * (size_ + 1) / 2),
        a_(kLanes, distances_.cols),
        p_(kLanes, size_ * trial.needed),
        shakes_(p_.cols),
        b_(kLanes, size_),
        c_(kLanes, trial.needed),
        work_(kLanes, 2 * size_) {
    Random random(1);
    for (Index e = size_; e < count(shakes_); ++e) shakes_[e] = kShake * random();
  }

  /// For the targets from `first`. Returns how many variances are weak.
  Index solve(Index first, Predictions& out, std::vector<double>* weights) {
    const Index lanes = std::min(kLanes, count(neighborhoods_.targets) - first);
    load(first, lanes);
    assemble();
    double unused[3][kLanes];
    routines<double>().solve_lanes({size_, c_.cols, 0, a_.data, p_.data, size_, b_.data, c_.data,
                                    work_.data, unused[0], unused[1], unused[2]});
    double leverages[kLanes] = {};
    for (Index e = 0; e < count(rows_); e += kLanes) {
      for (Index lane = 0; lane < kLanes; ++lane) leverages[lane] += std::abs(b_.data[e + lane]);
    }
    Index weak = 0;
    for (Index lane = 0; lane < lanes; ++lane) {
      const double variance = 1 / b_(lane, size_ - 1);
      const double leverage = leverages[lane] * std::abs(variance);
      const bool known = variance > 0 && leverage < kMostLeverage;
      weak += variance > 30 * leverage * jitters_[lane] || leverage >= kMostLeverage ? 0 : 1;
      out.variances[first + lane] = known ? variance : kNaN;
      for (Index i = 0; weights != nullptr && i + 1 < size_; ++i)
        (*weights)[(first + lane) * (size_ - 1) + i] = -b_(lane, i) * variance;
    }
    for (Index j = 0; j < out.errors.cols; ++j) {
      const Index term = j - measurements_.values.cols;
      const double* const values =
          term < 0 ? measurements_.values.column(j).data : trial_.terms.column(c_.cols + term).data;
      double sums[kLanes] = {};
      for (Index e = 0; e < count(rows_); e += kLanes) {
        for (Index lane = 0; lane < kLanes; ++lane)
          sums[lane] += b_.data[e + lane] * values[rows_[e + lane]];
      }
      for (Index lane = 0; lane < lanes; ++lane)
        out.errors.set(first + lane, j, sums[lane] * out.variances[first + lane]);
    }
    return weak;
  }

 private:
  void load(Index first, Index lanes) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Index t = first + std::min(lane, lanes - 1);
      for (Index i = 0; i + 1 < size_; ++i) rows_[kLanes * i + lane] = neighborhoods_.of(t)[i];
      rows_[kLanes * (size_ - 1) + lane] = neighborhoods_.targets[t];
    }
    for (Index k = 0; k < points_.cols; ++k) {
      const double* const from = measurements_.points.column(k).data;
      double* const to = points_.column(k).data;
      for (Index e = 0; e < count(rows_); ++e) to[e] = from[rows_[e]];
    }
    for (Index k = 0; k < c_.cols; ++k) {
      const double* const from = trial_.terms.column(k).data;
      double* const to = p_.column(k * size_).data;
      for (Index e = 0; e < count(rows_); ++e)
        to[e] = from[rows_[e]] + shakes_[k * size_ + e / kLanes];
    }
  }

  void assemble() {
    if (mapped_.cols > 0) {
      mapped_.set_zero();
      routines<double>().product(mapped_, points_, trial_.metric.plain(), 1);
    }
    routines<double>().lane_distances(distances_, mapped_.cols > 0 ? mapped_ : points_,
                                      words_of(plan_.epsilon * plan_.epsilon));
    plan_.radials.at(0).apply(distances_, kLanes, a_);
    for (Index lane = 0; lane < kLanes; ++lane) {
      double largest = peak_;
      for (Index i = a_.cols - size_; i < a_.cols; ++i)
        largest = std::max(largest, std::abs(a_(lane, i)));
      jitters_[lane] = kJitter * kEpsilon<double> * static_cast<double>(size_) * largest;
      for (Index i = 0; i < size_; ++i) {
        // The reflectors would spread the rounding of a huge smoothing over every entry.
        const double noise = trial_.smoothing * measurements_.smoothing[rows_[kLanes * i + lane]];
        const Index diagonal = i * (i + 3) / 2;
        a_.set(lane, diagonal,
               a_(lane, diagonal) + std::min(noise, 1e8 * largest) + jitters_[lane]);
      }
    }
    b_.set_zero();
    c_.set_zero();
    for (Index lane = 0; lane < kLanes; ++lane) b_.set(lane, size_ - 1, 1);
  }

  const Measurements& measurements_;
  const Neighborhoods& neighborhoods_;
  const Trial& trial_;
  const Plan<double>& plan_;
  double peak_;
  Index size_;
  // Point i of lane l is row kLanes i + l.
  std::vector<Index> rows_;
  Array<double> points_;
  Array<double> mapped_;
  // Each lane is a row.
  Array<double> distances_;
  Array<double> a_;
  Array<double> p_;
  std::vector<double> shakes_;
  Array<double> b_;
  Array<double> c_;
  Array<double> work_;
  double jitters_[kLanes] = {};
};

}  // namespace

Array<double> Predictions::remove_mean(Index values) {
  if (errors.cols == values) return {0, values};
  const Array<double> weighted(errors.rows, errors.cols);
  weighted.for_each_entry([&](Index t, Index j) {
    weighted.set(t, j, variances[t] > 0 ? errors(t, j) / std::sqrt(variances[t]) : 0);
  });
  Array<double> coefficients =
      TallQr<double>(weighted.cols_from(values)).remove_span(weighted.col_range(0, values));
  Array<double> left = Array<double>::copy_of(errors.col_range(0, values));
  // A term that the neighbours predict exactly has no coefficient, and needs none.
  if (!(coefficients.largest() < kInfinity)) coefficients.set_zero();
  multiply_add<double>(left, errors.cols_from(values), coefficients, -1);
  errors = std::move(left);
  return coefficients;
}

Predictions predict(const Measurements& measurements, const Neighborhoods& neighborhoods,
                    const Trial& trial, std::vector<double>* weights) {
  constexpr Index kShare = 8 * kLanes;
  const Index targets = count(neighborhoods.targets);
  const Plan<double> plan =
      Plan<double>::values(trial.kernel, trial.epsilon, measurements.points.cols);
  Predictions result{std::vector<double>(targets),
                     {targets, measurements.values.cols + trial.terms.cols - trial.needed}};
  if (weights != nullptr) weights->resize(neighborhoods.members.size());
  std::vector<std::optional<Lanes>> spaces(
      plan.threads(static_cast<double>(targets * neighborhoods.size * neighborhoods.size)));
  std::atomic<Index> weak = 0;
  parallel_for(
      ceil_div(targets, kShare), static_cast<int>(spaces.size()), [&](Index task, int worker) {
        std::optional<Lanes>& lanes = spaces[worker];
        if (!lanes) lanes.emplace(measurements, neighborhoods, trial, plan);
        for (Index t = task * kShare; t < std::min(targets, (task + 1) * kShare); t += kLanes)
          weak += lanes->solve(t, result, weights);
      });
  result.weak_share = static_cast<double>(weak) / static_cast<double>(std::max<Index>(targets, 1));
  return result;
}

}  // namespace rbfkit::internal::kriging
