#include "fit/selection/sample.hpp"

#include <map>
#include <numeric>
#include <ranges>

#include "core/rows.hpp"
#include "geometry/point_tree.hpp"
#include "operators/table.hpp"
#include "problem/sites.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kPatch = 64;

/// Half of about `size` sites are spread, and half in patches. Even steps through the leaves of a
/// k-d tree follow the density of the points, whatever order they came in.
std::map<Index, Sample::Role> choose_sites(const View<double>& points, Index size) {
  const PointTree tree(points);
  const auto spread = [&](Index i, Index of) {
    return tree.order()[(2 * i + 1) * points.rows / (2 * of)];
  };
  std::map<Index, Sample::Role> roles;
  for (Index i = 0; i < size / 2; ++i) roles[spread(i, size / 2)] = Sample::Role::Spread;
  std::vector<Neighbor> near;
  for (Index p = 0, patches = size / 2 / kPatch; p < patches; ++p) {
    tree.nearest(tree[spread(p, patches)], kPatch, near);
    for (Index j = 0; j < count(near); ++j) {
      Sample::Role& role = roles[near[j].index];
      if (role != Sample::Role::Patch)
        role = j < kPatch / 2 ? Sample::Role::Patch : Sample::Role::Rim;
    }
  }
  return roles;
}

/// Whether the rows are values, or values mixed with slopes, rather than a differential equation.
bool are_data(const Conditions& conditions, const std::vector<Index>& rows) {
  if (!conditions.operators) return true;
  if (!is_method<methods::Symmetric>(conditions)) return false;
  const auto table =
      OperatorTable<double>::from(conditions.operators->derivatives, conditions.operators->factors);
  const auto of_order = [&](int low, int high) {
    return std::ranges::count_if(
        rows, [&](Index row) { return low <= table.order(row) && table.order(row) <= high; });
  };
  return 8 * of_order(0, 0) > count(rows) && 2 * of_order(0, 1) > count(rows);
}

}  // namespace

Sample::Sample(const Input& all_points, const Input& all_values, std::vector<Index> listed,
               const FitOptions& given, const Conditions& stated, Index most)
    : rows(std::move(listed)), options(given), conditions(stated) {
  // Least squares already costs no more than N.
  if (count(rows) > most && given.centers.size() == 0 && are_data(stated, rows)) {
    const Sites<double> sites(all_points, rows, settle(given), stated.operators.has_value());
    const Repeats& repeats = sites.repeats;
    if (stated.operators) most = std::max(most * repeats.sites() / count(rows), 4 * kPatch);
    if (repeats.sites() > most) {
      whole = Array<double>::copy_of(sites.points);
      diagonal = Box<double>(sites.points).diagonal();
      rows.clear();
      for (const auto& [site, role] : choose_sites(sites.points, most * 4 / 5)) {
        rows.insert(rows.end(), repeats.members.begin() + repeats.starts[site],
                    repeats.members.begin() + repeats.starts[site + 1]);
        roles.resize(stated.operators ? rows.size() : roles.size() + 1, role);
      }
      if (stated.operators) group_like_rows();
      options.solver = detail::options_of(given.solver).direct;
      // The range of the sample is not that of the whole.
      if (std::holds_alternative<Range>(given.scale)) options.scale = sites.transform;
    }
  }
  if (roles.empty()) {
    points = Numbers(all_points);
    values = Numbers(all_values);
    return;
  }
  points = rows_of(all_points, rows);
  values = rows_of(all_values, rows);
  for (Numbers* each : {&options.smoothing, &options.epsilons, &options.sigma, &options.drift}) {
    if (each->rows() > 1) *each = rows_of(each->input(), rows);
  }
  conditions = {{count(rows)}, stated.operators};
  if (std::optional<detail::Operators>& own = conditions.operators)
    own->factors = rows_of(own->factors.input(), rows);
  std::iota(rows.begin(), rows.end(), 0);
}

/// In the caller's order, equations of one kind follow each other, and are assembled together.
void Sample::group_like_rows() {
  std::map<Index, Role> sorted;
  for (Index r = 0; r < count(rows); ++r) sorted[rows[r]] = roles[r];
  std::ranges::copy(std::views::keys(sorted), rows.begin());
  std::ranges::copy(std::views::values(sorted), roles.begin());
}

}  // namespace rbfkit::internal
