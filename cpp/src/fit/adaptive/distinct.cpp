#include "fit/adaptive/distinct.hpp"

#include "core/rows.hpp"
#include "fit/adaptive/rows.hpp"
#include "fit/drift.hpp"

namespace rbfkit::internal {

DistinctRows::DistinctRows(const Input& given, const std::vector<Index>& used,
                           const Input& given_values, bool complex, const SettledOptions& options,
                           const Conditions& conditions)
    : whole{options}, options_(options) {
  with_scalar(options.precision,
              [&]<class T>(T) { take<T>(given, used, given_values, complex, conditions); });
  if (options.epsilons.size() > 0)
    options_.epsilons = rows_of(options.epsilons.input(), table.given);
  if (!conditions.operators) return;
  points_ = rows_of(points_.input(), table.sites);
  places = Array<double>::gather(places, table.sites);
  operators_ = operators_of_rows(conditions.operators, table.given);
}

template <class T>
void DistinctRows::take(const Input& given, const std::vector<Index>& used,
                        const Input& given_values, bool complex, const Conditions& conditions) {
  Observations<T> all(given, used, whole.options, conditions);
  Report& report = all.shared.report;
  const Values<T> read = all.read(given_values, complex, report.warnings);
  values = unshifted<T>(read.merged, read.scales.shifts, report);
  for (Index j = 0; j < values.cols(); ++j) {
    const double rounding = 16 * kEpsilon<T> * read.scales.magnitudes[j];
    const double range = read.scales.ranges[j];
    ranges.push_back(
        shifted(range > rounding ? range : read.scales.magnitudes[j], -read.scales.shifts[j]));
  }
  options_ = options_of_rounds(all.shared);
  if (Warnings unused; options_.drift.size() > 0) {
    const Values<T> covariates = all.read(options_.drift.input(), false, unused);
    options_.drift = unshifted<T>(covariates.merged, covariates.scales.shifts, report);
  }
  options_.sigma = {};
  const bool even = std::ranges::all_of(
      all.smoothing, [&](const T& own) { return leading(own - all.smoothing[0]) == 0; });
  options_.smoothing = Numbers(even ? 1 : all.size(), 1, detail::storage_of(kPrecision<T>));
  for (Index i = 0; i < options_.smoothing.rows(); ++i)
    write(options_.smoothing.output(), i, 0, all.smoothing[i]);

  const Repeats& repeats = all.sites.repeats;
  for (Index i = 0; conditions.constraints.of_fit && i < all.size(); ++i) {
    const Index last =
        conditions.operators ? all.table.given[i] : repeats.members[repeats.starts[i + 1] - 1];
    if (last >= conditions.sizes[0] + conditions.sizes[1]) exact.push_back(i);
  }
  const View<T> sites = all.sites.points;
  places = Array<double>(sites.rows, sites.cols);
  places.for_each_entry(
      [&](Index i, Index k) { places.set(i, k, leading(sites(i, k) - sites(0, k))); });
  points_ = std::move(all.sites.unscaled);
  table = std::move(all.table);
  whole = std::move(all.shared);
  whole.complex = complex;
}

Fit DistinctRows::fit(const std::vector<Index>& rows, const Solver& solver) const {
  SettledOptions options = options_;
  options.solver = solver;
  for (Numbers* each : {&options.smoothing, &options.epsilons, &options.drift}) {
    if (each->rows() > 1) *each = rows_of(each->input(), rows);
  }
  const Conditions conditions{{count(rows)}, operators_of_rows(operators_, rows)};
  return make_fitter(rows_of(points_.input(), rows).input(), first_indices(count(rows)), options,
                     conditions)
      ->fit(rows_of(values.input(), rows).input(), whole.complex);
}

Array<double> DistinctRows::misfits(Fit& fit, const std::vector<Index>& rows,
                                    double accuracy) const {
  std::unique_ptr<const Evaluator> coarse;
  if (auto* own = std::get_if<KernelExpansion>(&fit.data.kind);
      own && own->sum_tolerance < accuracy) {
    const double finer = std::exchange(own->sum_tolerance, accuracy);
    coarse = make_evaluator(fit.data);
    own->sum_tolerance = finer;
  }
  Numbers fitted(count(rows), values.cols(), values.input().storage);
  evaluate_rows(coarse ? *coarse : *fit.evaluator, points_.input(), operators_, rows,
                fitted.output());
  if (const Operator identity; options_.drift.size() > 0) {
    DriftTerm(fit.data, identity, count(rows), rows_of(options_.drift.input(), rows).input())
        .add_to(fitted.output());
  }
  Array<double> left(fitted.rows(), fitted.cols());
  const auto subtract = [&]<class T>(T) {
    left.for_each_entry([&](Index r, Index j) {
      left.set(r, j, leading(read<T>(values.input(), rows[r], j) - read<T>(fitted.input(), r, j)));
    });
  };
  values.input().storage == Storage::Double ? subtract(0.0) : subtract(TripleWord(0.0));
  return left;
}

void DistinctRows::adopt(Fit& fit, const std::vector<Index>& rows) {
  ModelData& data = fit.data;
  const auto given = [&](Index row) { return row < 0 ? row : table.given[rows[row]]; };
  if (auto* own = std::get_if<KernelExpansion>(&data.kind))
    std::ranges::transform(own->equations, own->equations.begin(), given);
  if (std::optional<Overshoot>& overshoot = fit.verdict.overshoot)
    std::ranges::transform(overshoot->rows, overshoot->rows, given);
  if (data.chosen.empty()) data.chosen = first_indices(count(rows));
  for (Index& row : data.chosen) row = rows[row];
  data.options = std::move(whole.options);
  data.conditions = std::move(whole.conditions);
  data.points = std::move(whole.points);
  data.omitted = std::move(whole.omitted);
  data.misfits.reset();
  data.amplitude = {};
  Report& report = data.report;
  report.merged = whole.report.merged;
  report.omitted = whole.report.omitted;
  report.warnings.insert(report.warnings.begin(), whole.report.warnings.begin(),
                         whole.report.warnings.end());
}

}  // namespace rbfkit::internal
