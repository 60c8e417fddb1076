#include "fit/verify/between.hpp"

#include "core/precision.hpp"
#include "core/rows.hpp"
#include "fit/verify/probes.hpp"
#include "kernels/radial.hpp"

namespace rbfkit::internal {
namespace {

/// A probe that is this far outside the range may be on the slope of a peak that is too far
/// outside.
constexpr double kWorthClimbing = 0.03;
constexpr Index kClimbers = 5;

/// A solution may be this many times as large as its derivatives suggest. A cantilever is 82 times.
constexpr double kMostGrowth = 100;

/// The interval that each column should keep to, after its shift, measured from
/// `ColumnScales::lows`.
struct Bounds {
  std::vector<double> low;
  std::vector<double> high;
};

class Survey {
 public:
  Survey(const Fit& fit, const Data& data, Index budget)
      : model_(fit.data),
        evaluator_(*fit.evaluator),
        data_(data),
        budget_(budget),
        region_(model_, data, std::min<Index>(budget / 3, 96)),
        sizes_(suspicions(model_, data)),
        suspects_(find_suspects(sizes_, data, region_, std::clamp<Index>(budget / 6, 6, 200))) {}

  /// Whether some close points differ by so much that their slope would cross a good part of the
  /// range in one spacing.
  [[nodiscard]] bool is_rough() const {
    return data_.table.are_values() && std::ranges::any_of(suspects_, [&](const Suspect& one) {
             return one.partner >= 0 && jump(one.row, one.partner) * data_.spacing > 0.25 * one.gap;
           });
  }

  /// Whether the data give cause to look harder than the size of the fit would allow.
  [[nodiscard]] bool is_suspicious() const {
    const auto sites = static_cast<double>(region_.sites());
    const double even =
        data_.spacing * std::pow(sites, 1 / static_cast<double>(region_.dimension()));
    return region_.diagonal() > 6 * even || !data_.table.are_values() || is_rough() ||
           (is_smooth() && model_.report.condition > 1e7);
  }

  /// Whether a probe has left the range, in a model so smooth that it may swing far more elsewhere.
  [[nodiscard]] bool may_ring() const { return strayed_ && is_smooth(); }

  std::optional<Overshoot> search() {
    data_.table.are_values() ? bound_by_values()
                             : bound_by_equations(std::min<Index>(budget_, 128));
    Probes probes = place_probes(region_, data_, suspects_, budget_);
    const std::vector<Index> centers = add_centers(probes);
    return follow(probes, measure(probes, evaluator_), centers);
  }

  /// After `search`. `coarse` evaluates the same model to a few digits.
  std::optional<Overshoot> scan(Index budget, const Evaluator& coarse) {
    Probes probes = scatter_probes(region_, data_, sizes_, budget);
    suspects_ = find_suspects(sizes_, data_, region_, std::min<Index>(budget / 24 + 6, 1000));
    return follow(probes, measure(probes, coarse), {});
  }

 private:
  struct Reading {
    double size = -kInfinity;  ///< how far outside its bounds, over their width
    Index column = 0;
    double value = 0;
  };

  [[nodiscard]] bool is_smooth() const {
    return model_.options.kernel.profile().traits().roughness.power > 3 ||
           model_.tail.exponents.rows() > region_.dimension() + 1;
  }

  /// Climbs from the highest probes. The last of them are at the listed `centers`.
  std::optional<Overshoot> follow(Probes& probes, std::vector<Reading> readings,
                                  const std::vector<Index>& centers) {
    const auto worst = [&] {
      return std::ranges::max_element(readings, {}, &Reading::size) - readings.begin();
    };
    if (readings.empty() || readings[worst()].size <= kWorthClimbing) return {};
    strayed_ = true;
    climb(probes, readings);
    if (!data_.table.are_values() && readings[worst()].size > kToleratedOvershoot) {
      bound_by_equations(data_.table.size());  // the sample may have missed the solution's extremes
      readings = measure(probes, evaluator_);
    }
    const Index found = worst();
    if (readings[found].size <= kToleratedOvershoot || is_polynomial() ||
        is_distance(probes[found], readings[found]))
      return {};
    const Index center = found - (probes.size() - count(centers));
    return describe(probes[found], readings[found], center >= 0 ? centers[center] : -1);
  }

  /// Between two rows, in the column where it is the largest part of the range.
  [[nodiscard]] double jump(Index a, Index b) const {
    double most = 0;
    for (Index j = 0; j < data_.values.cols(); ++j) {
      const double step = magnitude(data_.values(a, j) - data_.values(b, j));
      if (step > 0) most = std::max(most, step / data_.scales.ranges[j]);
    }
    return most;
  }

  /// Whatever the evaluator would warn of shows in the values. They are measured as the bounds are.
  [[nodiscard]] Array<double> evaluate(const Numbers& points, const Evaluator& evaluator) const {
    Numbers fitted(points.rows(), model_.columns(), points.input().storage);
    static_cast<void>(evaluator.evaluate(points.input(), {}, fitted.output()));
    Array<double> values(fitted.rows(), fitted.cols());
    const Input all = fitted.input();
    const ColumnScales& scales = data_.scales;
    values.for_each_entry([&](Index i, Index j) {
      values.set(i, j,
                 all.storage == Storage::Double
                     ? read<double>(all, i, j, scales.shifts[j]) - leading(scales.lows[j])
                     : leading(read<TripleWord>(all, i, j, scales.shifts[j]) - scales.lows[j]));
    });
    return values;
  }

  /// Without a constant in the tail, a model may well return to 0 in a gap.
  void bound_by_values() {
    const ColumnScales& scales = data_.scales;
    bounds_ = {std::vector<double>(scales.extents.size()), scales.extents};
    for (Index j = 0; model_.options.degree < 0 && j < count(scales.lows); ++j) {
      bounds_.low[j] = std::min(0.0, -leading(scales.lows[j]));
      bounds_.high[j] = std::max(bounds_.high[j], -leading(scales.lows[j]));
    }
  }

  /// Every row; or if they are more than `most`, half that many of order 0 and half of the others.
  [[nodiscard]] std::vector<Index> sample_rows(Index most) const {
    std::vector<Index> all = first_indices(data_.table.size());
    if (most >= count(all)) return all;
    std::vector<Index> kinds[2];
    for (const Index row : all) kinds[data_.table.order(row) > 0 ? 1 : 0].push_back(row);
    std::vector<Index> rows;
    for (const std::vector<Index>& kind : kinds) {
      const Index taken = std::min(most / 2, count(kind));
      for (Index r = 0; r < taken; ++r) rows.push_back(kind[r * count(kind) / taken]);
    }
    return rows;
  }

  /// The rows of order 0 give an interval, which the derivatives widen by what they would add
  /// across the domain. Beyond that, the solution's own values at the sites are believed up to
  /// `kMostGrowth` times as far. An equation with a term in the function itself may grow without
  /// bound, as at a resonance, and there those values are all that is known.
  void bound_by_equations(Index most) {
    const RowTable& table = data_.table;
    const std::vector<Index> rows = sample_rows(most);
    const Index taken = count(rows);
    std::vector<Index> sites(taken);
    for (Index r = 0; r < taken; ++r) sites[r] = table.site(rows[r]);
    const Array<double> values = evaluate(rows_of(data_.sites.input(), sites), evaluator_);
    bounds_ = {std::vector<double>(values.cols, kInfinity),
               std::vector<double>(values.cols, -kInfinity)};
    for (Index j = 0; j < values.cols; ++j) {
      double& low = bounds_.low[j];
      double& high = bounds_.high[j];
      double added = 0;
      for (Index i = 0; i < table.size(); ++i) {
        if (table.order(i) > 0)
          added = std::max(added, magnitude(data_.values(i, j)) / table.unit(i));
      }
      for (Index r = 0; r < taken; ++r) {
        if (table.order(rows[r]) > 0 && !table.reactive) continue;
        std::tie(low, high) = std::pair(std::min(low, values(r, j)), std::max(high, values(r, j)));
      }
      if (low > high) continue;  // the sample has no row of order 0, so it will be taken whole
      const Box<double> own(values.column(j));
      low = std::min(low - added, std::max(own.low[0], low - kMostGrowth * added));
      high = std::max(high + added, std::min(own.high[0], high + kMostGrowth * added));
    }
  }

  /// Returns the centres that were given, and lie in the box of the data, in the order of their
  /// probes.
  std::vector<Index> add_centers(Probes& probes) const {
    std::vector<Index> centers;
    for (Index c = 0; data_.table.are_values() && c < model_.options.centers.rows(); ++c) {
      const std::vector<double> x = region_.enclosed(model_.centers.input(), c);
      if (x.empty()) continue;
      probes.add(x, x, 0, 0);
      centers.push_back(c);
    }
    return centers;
  }

  [[nodiscard]] double width(Index j) const {
    // The parts of a complex number share a range. A constant still has its rounding.
    const double rounding = 1e6 * epsilon_of(model_.options.precision) * data_.scales.magnitudes[j];
    return std::max(bounds_.high[j] - bounds_.low[j], data_.scales.ranges[j]) + rounding;
  }

  [[nodiscard]] std::vector<Reading> measure(const Probes& probes,
                                             const Evaluator& evaluator) const {
    std::vector<Reading> readings(probes.size());
    if (readings.empty()) return readings;
    const Array<double> values = evaluate(region_.for_evaluator(probes.points), evaluator);
    for (Index j = 0; j < values.cols; ++j) {
      const double range = width(j);
      for (Index i = 0; range > 0 && i < values.rows; ++i) {
        const double size =
            std::max(bounds_.low[j] - values(i, j), values(i, j) - bounds_.high[j]) / range;
        if (size > readings[i].size) readings[i] = {size, j, values(i, j)};
      }
    }
    return readings;
  }

  /// A compass search from the highest few, each move of which is towards an anchor.
  void climb(Probes& probes, std::vector<Reading>& readings) const {
    const std::vector<Index> climbers = choose_climbers(probes, readings);
    const Index dimension = region_.dimension();
    const Index moves = 2 * std::min<Index>(dimension, 3);
    std::vector<double> direction(dimension);
    for (Index round = 0; round < (data_.table.are_values() ? 8 : 2); ++round) {
      Probes tries;
      for (const Index c : climbers) {
        for (Index move = 0; move < moves; ++move) {
          std::ranges::fill(direction, 0);
          direction[(3 * round + move / 2) % dimension] = move % 2 == 0 ? 1 : -1;
          const Region::Point to = region_.site(region_.anchor_towards(probes[c], direction));
          tries.add(probes[c], to, std::fmin(probes.steps[c] / distance(probes[c], to), 0.5), 0);
        }
      }
      const std::vector<Reading> found = measure(tries, evaluator_);
      for (Index i = 0; i < count(climbers); ++i) {
        const Index c = climbers[i];
        const auto own = found.begin() + i * moves;
        const auto best = std::ranges::max_element(own, own + moves, {}, &Reading::size);
        if (best->size <= readings[c].size) {
          probes.steps[c] /= 2;
          continue;
        }
        readings[c] = *best;
        std::ranges::copy(tries[best - found.begin()], &probes.points[c * dimension]);
      }
    }
  }

  /// The highest probes that are not on one slope.
  static std::vector<Index> choose_climbers(const Probes& probes,
                                            const std::vector<Reading>& readings) {
    std::vector<Index> order = first_indices(probes.size());
    std::erase_if(order, [&](Index i) { return readings[i].size <= kWorthClimbing; });
    std::ranges::stable_sort(order, std::greater{}, [&](Index i) { return readings[i].size; });
    std::vector<Index> climbers;
    for (const Index i : order) {
      const auto is_near = [&](Index c) {
        return distance(probes[i], probes[c]) < probes.steps[c];
      };
      if (count(climbers) < kClimbers && std::ranges::none_of(climbers, is_near))
        climbers.push_back(i);
    }
    return climbers;
  }

  /// Data that the tail alone meets, with many to spare, say what lies between them.
  [[nodiscard]] bool is_polynomial() const {
    if (!std::holds_alternative<KernelExpansion>(model_.kind) ||
        model_.options.centers.size() > 0 || !model_.chosen.empty() ||
        data_.table.size() < 2 * model_.tail.exponents.rows())
      return false;
    const double size =
        kernel_size(model_.options.kernel, model_.options.epsilon.as() * region_.diagonal());
    return suspects_[0].weight * size * static_cast<double>(data_.table.size()) < 1e-3 &&
           Array<double>::from(model_.options.smoothing.input()).largest() == 0;
  }

  /// The steepest slope from a row to any other, in the column: the other, and their distance.
  [[nodiscard]] std::pair<Index, double> steepest_from(Index row, Index column) const {
    const RowTable& table = data_.table;
    std::pair<Index, double> found = {-1, kInfinity};
    double most = -1;
    std::vector<double> step;
    for (Index other = 0; other < table.size(); ++other) {
      if (table.site(other) == table.site(row) || table.order(other) != table.order(row)) continue;
      double gap = distance(region_.site(table.site(row)), region_.site(table.site(other)));
      if (gap < 1e-12 * region_.diagonal()) {
        region_.difference(table.site(row), table.site(other), step);
        gap = distance(step, std::vector<double>(step.size()));
      }
      const double slope = magnitude(data_.values(row, column) - data_.values(other, column)) / gap;
      if (slope > most) std::tie(most, found) = std::pair(slope, std::pair(other, gap));
    }
    return found;
  }

  /// Signed distances to a surface are given only near it, and are meant to go on growing inside.
  /// They are known by their many zeros, and by their slope, which is 1 everywhere.
  [[nodiscard]] bool is_distance(Region::Point x, const Reading& reading) const {
    if (!data_.table.are_values() || !std::holds_alternative<std::monostate>(model_.options.scale))
      return false;
    const Index j = reading.column;
    const int shift = data_.scales.shifts[j];
    Index zeros = 0;
    for (Index i = 0; i < data_.table.size(); ++i)
      zeros += magnitude(data_.values(i, j)) == 0 ? 1 : 0;
    if (4 * zeros < data_.table.size()) return false;
    const Index samples = std::min<Index>(count(region_.anchors()), 8);
    Index unit = 0;
    for (Index a = 0; a < samples; ++a) {
      const Index row = region_.anchors()[a * count(region_.anchors()) / samples];
      const auto [other, gap] = steepest_from(row, j);
      if (other < 0) return false;
      const double slope =
          shifted(magnitude(data_.values(row, j) - data_.values(other, j)), -shift) / gap;
      unit += slope > 0.9 && slope < 1.5 ? 1 : 0;
    }
    double nearest = kInfinity;
    for (Index s = 0; s < region_.sites(); ++s)
      nearest = std::min(nearest, distance(x, region_.site(s)));
    return 4 * unit >= 3 * samples && shifted(reading.size * width(j), -shift) <= 2 * nearest;
  }

  [[nodiscard]] Overshoot describe(Region::Point x, const Reading& reading, Index center) const {
    const RowTable& table = data_.table;
    const Index j = reading.column;
    const auto unshift = [&](double value) {
      return shifted(value + leading(data_.scales.lows[j]), -data_.scales.shifts[j]);
    };
    Overshoot found{reading.size,
                    j,
                    unshift(reading.value),
                    unshift(bounds_.low[j]),
                    unshift(bounds_.high[j]),
                    region_.for_evaluator(x),
                    center};
    // A pair of opposite weights acts as their size times their gap, and the data screen it.
    const auto effect = [&](const Suspect& one) {
      const double away = distance(x, region_.site(table.site(one.row)));
      const double gap = std::max(std::min(one.gap, data_.spacing), 1e-16 * region_.diagonal());
      return one.weight * gap / (away + gap);
    };
    const Index row = std::ranges::max_element(suspects_, {}, effect)->row;
    const auto [other, gap] = steepest_from(row, j);
    found.rows[0] = table.given[row];
    if (other < 0 || gap > 0.25 * distance(x, region_.site(table.site(row)))) return found;
    found.rows[1] = table.given[other];
    if (found.rows[0] > found.rows[1]) std::swap(found.rows[0], found.rows[1]);
    found.jump =
        shifted(magnitude(data_.values(row, j) - data_.values(other, j)), -data_.scales.shifts[j]);
    found.gap = gap;
    return found;
  }

  const ModelData& model_;
  const Evaluator& evaluator_;
  const Data& data_;
  Index budget_;
  Region region_;
  std::vector<double> sizes_;
  std::vector<Suspect> suspects_;
  Bounds bounds_;
  bool strayed_ = false;
};

/// About the most that cost a twentieth of the fit. A probe of a global model costs a kernel for
/// each centre, and one of patches as much as fitting a point or two.
Index affordable_probes(const ModelData& model, Index rows) {
  const auto* expansion = std::get_if<KernelExpansion>(&model.kind);
  if (expansion == nullptr) return std::clamp<Index>(rows / 32, 32, 1200);
  const Index on_rings = model.conditions.operators ? 24 : 96;
  return std::clamp<Index>(rows / 4, 24, expansion->rings ? on_rings : 400);
}

}  // namespace

std::optional<Overshoot> find_overshoot(Fit& fit, const Data& data) {
  if (data.table.site_count < 2) return {};
  constexpr Index kThorough = 400;
  const Index rows = data.table.size();
  const Index budget = affordable_probes(fit.data, rows);
  std::optional<Survey> survey(std::in_place, fit, data, budget);
  // A small fit is over in an instant even with a thorough check.
  const bool small = budget < kThorough && rows < 2000;
  const bool suspicious = small && survey->is_suspicious();
  std::optional<Overshoot> found = suspicious ? std::nullopt : survey->search();
  if (suspicious || (small && survey->may_ring()))
    if (auto closer = survey.emplace(fit, data, kThorough).search()) found = std::move(closer);
  if (found || rows < 200 || !survey->is_rough() || fit.data.misfits) return found;

  auto* expansion = std::get_if<KernelExpansion>(&fit.data.kind);
  if (expansion == nullptr)
    return survey->scan(std::max(rows / 16, rows < 2000 ? kThorough : 0), *fit.evaluator);
  if (expansion->rings && rows >= 2000) return {};  // those have no gaps of many sizes
  const double tolerance = std::exchange(expansion->sum_tolerance, 1e-3);
  const auto coarse = make_evaluator(fit.data);
  expansion->sum_tolerance = tolerance;
  return survey->scan(std::max(rows / (fit.data.report.symmetry.empty() ? 2 : 8), kThorough),
                      *coarse);
}

}  // namespace rbfkit::internal
