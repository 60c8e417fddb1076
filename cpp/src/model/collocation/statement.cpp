#include "model/collocation/statement.hpp"

#include "core/rows.hpp"
#include "core/text.hpp"
#include "evaluation/smoothing.hpp"
#include "model/collocation/collocation.hpp"
#include "model/solution.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
Sites<T> sites_with_centers(const Input& points, std::vector<Index> used,
                            const FitOptions& options) {
  const Input centers = options.centers.input();
  if (centers.rows == 0) return {points, used, options};
  Numbers both(points.rows + centers.rows, points.cols, std::max(points.storage, centers.storage));
  for (Index i = 0; i < points.rows; ++i) copy_row(points, i, both.output(), i);
  used.reserve(both.rows());
  for (Index i = 0; i < centers.rows; ++i) {
    used.push_back(points.rows + i);
    copy_row(centers, i, both.output(), used.back());
  }
  return {both.input(), used, options};
}

template <class T>
double half_diagonal(const View<T>& points, const FitOptions& options) {
  const double diagonal = Box<T>(points).diagonal();
  return diagonal > 0 ? diagonal / 2 : 1 / options.epsilon.value_or(1.0).as();
}

template <class T>
OperatorTable<T> in_kernel_coordinates(const detail::Equations& equations, const Sites<T>& sites) {
  auto table = OperatorTable<T>::from(equations.derivatives, equations.factors);
  if (sites.origin.size() == 0) return table;
  return table.mapped(Array<T>::from(sites.transform.input()));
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

}  // namespace

template <class T>
Statement<T>::Statement(const Input& points, const std::vector<Index>& used,
                        const FitOptions& options, const detail::Equations& given)
    : sites(sites_with_centers<T>(points, used, options)),
      length(half_diagonal<T>(sites.points, options)),
      given_centers(options.centers.rows()),
      ops(in_kernel_coordinates(given, sites)),
      shared(begin_model(points, used, sites, options)),
      dependence_(ops, length) {
  shared.equations = given;
  const auto smoothing_at = [&](Index row) { return smoothing_in_row<T>(options.smoothing, row); };
  const std::vector<double> sizes = ops.sizes(length);
  for (const Index row : used) {
    if (sizes[row] > 1e-150 && sizes[row] < 1e150) continue;
    throw InputError(text("The operator at ", name_of_row(given, row, "points"),
                          ops.order(row) < 0 ? " is 0. Leave that point out of the condition."
                                             : " is out of range. Change the units."));
  }

  const Repeats& repeats = sites.repeats;
  std::vector<Index> site_of_row(points.rows, -1);
  std::vector<Index> exact;  // with smoothing, every measurement keeps its weight
  for (Index s = 0; s < repeats.sites(); ++s) {
    exact.clear();
    for (Index m = repeats.starts[s]; m < repeats.starts[s + 1]; ++m) {
      const Index row = repeats.members[m];
      if (row < points.rows) {
        site_of_row[row] = s;
        if (leading(smoothing_at(row)) == 0) exact.push_back(row);
        continue;
      }
      given_centers[row - points.rows] = s;
      if (m == repeats.starts[s] || repeats.members[m - 1] < points.rows) continue;
      throw InputError(text(name_of_row(given, row, ""), " repeats ",
                            name_of_row(given, repeats.members[m - 1], ""),
                            ". Remove the repeats."));
    }
    if (exact.size() < 2) continue;
    for (const Index row : dependence_.examine(ops, exact)) {
      site_of_row[row] = -1;
      if (options.duplicates == Duplicates::Mean) continue;
      throw InputError(text("The equation at ", name_of_row(given, row, "points"),
                            " repeats what is already given there, from ",
                            name_of_row(given, exact[0], "points"),
                            R"(. Remove it, or pass duplicates="mean".)"));
    }
  }
  for (const Index row : used) {
    if (site_of_row[row] < 0) continue;
    kept.push_back(row);
    site_of.push_back(site_of_row[row]);
    units.push_back(sizes[row]);
    smoothing.push_back(smoothing_at(row));
  }
  ops = ops.gather(kept);
  value_column(ops);  // refuses a pure Neumann problem
  shared.report.merged = count(used) - size();
}

template <class T>
std::string Statement<T>::name(Index equation) const {
  return name_of_row(shared.equations, kept[equation], "points");
}

template <class T>
auto Statement<T>::read_values(const Input& values, bool complex, Warnings& warnings) const
    -> Values {
  Values result{{}, column_shifts({values}), {}, std::vector<double>(values.cols)};
  const Array<T> all(values.rows, values.cols);
  all.read_columns(values, result.shifts);
  dependence_.reconcile(all, values.storage == Storage::Double ? kEpsilon<double> : kEpsilon<T>,
                        shared.equations, warnings);
  result.merged = Array<T>::gather(all, kept);

  // Where a constant of the tail can take the level of the plain values, only their range counts.
  bool constant = shared.options.degree.value_or(0) >= 0;
  const Index own_value = value_column(ops);
  for (Index i = 0; i < size(); ++i)
    constant = constant && (ops.order(i) == 0 || leading(ops.factors(i, own_value)) == 0);
  std::vector<bool> plain(size());
  for (Index i = 0; i < size(); ++i) plain[i] = constant && ops.order(i) == 0;
  std::vector<double> own(values.cols);
  for (Index j = 0; j < values.cols; ++j) {
    double low = kInfinity;
    double high = -kInfinity;
    for (Index i = 0; i < size(); ++i) {
      const double value = leading(result.merged(i, j)) / units[i];
      result.reaches[j] = std::max(result.reaches[j], std::abs(value));
      if (plain[i]) std::tie(low, high) = std::pair(std::min(low, value), std::max(high, value));
      own[j] = std::max(own[j], plain[i] ? high - low : std::abs(value));
    }
    own[j] = std::max(own[j], 1e-4 * result.reaches[j]);
  }
  result.ranges = shared_by_parts(own, result.shifts, complex);
  return result;
}

ErrorScales error_scales(const Input& points, const Input& values, const std::vector<Index>& rows,
                         bool complex, const FitOptions& options,
                         const detail::Equations& equations) {
  return with_scalar(options.precision.value_or(Precision::Double), [&]<class T>(T) {
    const Statement<T> statement(points, rows, options, equations);
    Index order = 0;
    for (Index i = 0; i < statement.size(); ++i)
      order = std::max<Index>(order, statement.ops.order(i));
    Warnings unused;
    return ErrorScales{statement.units, statement.read_values(values, complex, unused).ranges,
                       std::min(order, statement.size() / 2)};
  });
}

#define RBFKIT_INSTANTIATE(T) template struct Statement<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
