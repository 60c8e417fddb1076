#include "problem/observations.hpp"

#include "core/text.hpp"
#include "evaluation/smoothing.hpp"
#include "problem/conditions.hpp"

namespace rbfkit::internal {
namespace {

ModelData begin_model(const Input& points, const std::vector<Index>& used,
                      const SettledOptions& options, const Conditions& conditions) {
  ModelData data{options, conditions, Numbers(points)};
  data.report.precision = options.precision;
  data.report.omitted = points.rows - count(used);
  for (Index i = 0; data.report.omitted > 0 && i < points.rows; ++i) {
    if (!std::ranges::binary_search(used, i)) data.omitted.push_back(i);
  }
  return data;
}

bool is_penalised(const SettledOptions& options, const Conditions& conditions,
                  const std::vector<Index>& used) {
  if (!is_rectangular(options, conditions)) return false;
  const auto positive = [&](Index row) {
    return smoothing_in_row<double>(options.smoothing, row) > 0;
  };
  const auto other = std::ranges::find(used, !positive(used[0]), positive);
  if (other == used.end()) return positive(used[0]);
  throw InputError(text(
      "Least squares weighs a row by one over its smoothing, so that must be above 0 at every "
      "point or at none, but smoothing[",
      used[0], "] and smoothing[", *other, "] differ in that. Give the exact points a small one."));
}

/// That of the factors of the function itself. If there are none, every operator takes a constant
/// to 0, and any can be added to the solution.
template <class T>
Index value_column(const OperatorTable<T>& ops) {
  for (Index k = 0; k < ops.factors.cols; ++k) {
    if (total(ops.derivatives[k]) == 0 && ops.factors.column(k).largest() > 0) return k;
  }
  throw InputError(
      "The conditions hold only derivatives, as those of a pure Neumann problem do, so they fix "
      "the solution only up to a constant. At one point, give its value in place of the equation "
      "there, as in Condition(points[:1], 0).");
}

/// The parts of a complex number share the larger of their ranges, so that the phase does not
/// matter.
void share_between_parts(std::vector<double>& ranges, const std::vector<int>& shifts) {
  const std::vector<double> own = ranges;
  for (Index j = 0; j < count(own); ++j)
    ranges[j] = std::max(own[j], std::min(shifted(own[j ^ 1], shifts[j] - shifts[j ^ 1]), 1e100));
}

}  // namespace

template <class T>
ColumnScales scales_of_values(const View<T>& values, const std::vector<int>& shifts, bool complex,
                              bool constant) {
  const Box<T> box(values);
  ColumnScales scales{shifts, {}, {}};
  for (Index j = 0; j < values.cols; ++j) {
    scales.lows.push_back(widen(box.low[j]));
    scales.extents.push_back(box.extent(j));
    scales.magnitudes.push_back(box.reach(j));
    scales.ranges.push_back(std::max(box.extent(j), constant ? 0 : box.reach(j)));
  }
  if (complex) share_between_parts(scales.ranges, shifts);
  return scales;
}

template <class T>
Observations<T>::Observations(const Input& points, const std::vector<Index>& used,
                              const SettledOptions& options, const Conditions& conditions)
    : sites(points, used, options, conditions.operators.has_value()),
      penalised(is_penalised(options, conditions, used)),
      shared(begin_model(points, used, options, conditions)) {
  table.site_count = sites.repeats.sites();
  shared.origin = sites.origin;
  shared.transform = sites.transform;
  const Numbers of_rows = smoothing_of_rows(options, conditions);
  for (Index r = 0; options.sigma.size() > 0 && r < count(used); ++r)
    check_smoothing_in_row(of_rows, used[r]);
  if (conditions.operators) {
    take_equations(used, *conditions.operators, of_rows);
  } else {
    const bool counted = is_rectangular(options, conditions) && !penalised;
    merger_.emplace(sites.repeats, counted ? Numbers(1.0) : of_rows, options.duplicates, conditions,
                    smoothing);
    table.given.resize(sites.repeats.sites());
    for (Index s = 0; s < size(); ++s) table.given[s] = sites.repeats.first_row(s);
  }
  shared.report.merged = count(used) - size();
}

template <class T>
void Observations<T>::take_equations(const std::vector<Index>& used,
                                     const detail::Operators& operators, const Numbers& of_rows) {
  const Conditions& conditions = shared.conditions;
  const double diagonal = Box<T>(sites.points).diagonal();
  length = diagonal > 0 ? diagonal / 2 : 1 / options().epsilon.as();
  ops = OperatorTable<T>::from(operators.derivatives, operators.factors);
  if (sites.origin.size() > 0) ops = ops.mapped(Array<T>::from(sites.transform.input()));
  const std::vector<double> sizes = ops.sizes(length);
  for (const Index row : used) {
    if (sizes[row] > 1e-150 && sizes[row] < 1e150) continue;
    if (conditions.constraints.of_fit && block_of(conditions, row) == 1 && ops.order(row) < 0) {
      throw InputError(text(name_of_row(conditions, row, "points"),
                            " is at a pole, where a change of ",
                            "longitude moves nothing. Make that derivative NaN."));
    }
    throw InputError(text("The operator at ", name_of_row(conditions, row, "points"),
                          ops.order(row) < 0 ? " is 0. Leave that point out of the condition."
                                             : " is out of range. Change the units."));
  }

  Dependence<T>& dependence = dependence_.emplace(ops, length);
  const Repeats& repeats = sites.repeats;
  std::vector<Index> site_of_row(ops.rows(), -1);
  std::vector<Index> exact;  // with smoothing, every measurement keeps its weight
  for (Index s = 0; s < repeats.sites(); ++s) {
    exact.clear();
    for (Index m = repeats.starts[s]; m < repeats.starts[s + 1]; ++m) {
      const Index row = repeats.members[m];
      site_of_row[row] = s;
      if (smoothing_in_row<double>(of_rows, row) == 0) exact.push_back(row);
    }
    if (exact.size() < 2) continue;
    for (const Index row : dependence.examine(ops, exact)) {
      site_of_row[row] = -1;
      if (options().duplicates == Duplicates::Mean) continue;
      throw InputError(text("The equation at ", name_of_row(conditions, row, "points"),
                            " repeats what is already given there, from ",
                            name_of_row(conditions, exact[0], "points"),
                            R"(. Remove it, or pass duplicates="mean": equations have no least, )"
                            "greatest or commonest."));
    }
  }
  for (const Index row : used) {
    if (site_of_row[row] < 0) continue;
    table.given.push_back(row);
    table.sites.push_back(site_of_row[row]);
    table.orders.push_back(ops.order(row));
    table.units.push_back(sizes[row]);
    smoothing.push_back(smoothing_in_row<T>(of_rows, row));
  }
  ops = ops.gather(table.given);
  const Index own_value = value_column(ops);
  for (Index i = 0; i < size(); ++i)
    table.reactive =
        table.reactive || (table.orders[i] > 0 && leading(ops.factors(i, own_value)) != 0);
}

template <class T>
std::string Observations<T>::name(Index row) const {
  return name_of_row(shared.conditions, table.given[row], "points");
}

template <class T>
Values<T> Observations<T>::read(const Input& values, bool complex, Warnings& warnings) const {
  const std::vector<int> shifts = column_shifts({values});
  if (merger_) {
    Scatter scatter;
    Array<T> merged = merger_->merge(values, shifts, complex, warnings, scatter);
    ColumnScales scales = scales_of_values<T>(merged, shifts, complex, options().degree >= 0);
    return {std::move(merged), std::move(scales), std::move(scatter)};
  }
  const Array<T> all(values.rows, values.cols);
  all.read_columns(values, shifts);
  const double rounding = rounding_of<T>(values);
  if (dependence_) dependence_->reconcile(all, rounding, shared.conditions, warnings);
  const std::vector<double> zeros(values.cols);
  Values<T> result{Array<T>::gather(all, table.given),
                   {shifts, zeros, zeros, std::vector<TripleWord>(values.cols, 0.0), zeros}};
  measure_equations(result);
  if (complex) share_between_parts(result.scales.ranges, shifts);
  return result;
}

/// Where a constant of the tail can take the level of the plain values, only their range counts.
template <class T>
void Observations<T>::measure_equations(Values<T>& values) const {
  for (Index j = 0; j < values.merged.cols; ++j) {
    double& range = values.scales.ranges[j];
    double& largest = values.scales.magnitudes[j];
    double low = kInfinity;
    double high = -kInfinity;
    for (Index i = 0; i < size(); ++i) {
      const double value = leading(values.merged(i, j)) / table.units[i];
      const bool plain = options().degree >= 0 && !table.reactive && table.orders[i] == 0;
      largest = std::max(largest, std::abs(value));
      if (plain) std::tie(low, high) = std::pair(std::min(low, value), std::max(high, value));
      range = std::max(range, plain ? high - low : std::abs(value));
    }
    range = std::max(range, 1e-4 * largest);
  }
}

#define RBFKIT_INSTANTIATE(T)     \
  template class Observations<T>; \
  template ColumnScales scales_of_values(const View<T>&, const std::vector<int>&, bool, bool);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
