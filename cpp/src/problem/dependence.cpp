#include "problem/dependence.hpp"

#include <numeric>

#include "core/text.hpp"
#include "linalg/triangular.hpp"
#include "problem/conditions.hpp"

namespace rbfkit::internal {
namespace {

/// Far above the rounding of normals that were computed in double, and far below any real angle.
constexpr double kDependent = 1e-10;

/// Replaces the top of `b` by the least squares solution, and leaves its misfit below.
template <class T>
void solve_tall(const TallQr<T>& qr, const View<T>& b) {
  qr.apply(b, true);
  solve_triangular<T>(qr.r(), Triangle::Upper, b.row_range(0, qr.r().rows));
}

}  // namespace

template <class T>
std::vector<Index> Dependence<T>::examine(const OperatorTable<T>& ops,
                                          const std::vector<Index>& rows) {
  std::vector<std::vector<double>> basis;
  std::vector<Index> order;
  std::vector<Index> dropped;
  for (const Index row : rows) {
    std::vector<double> rest(weights_.size());
    for (Index k = 0; k < count(rest); ++k)
      rest[k] = leading(ops.factors(row, k)) * weights_[k] / sizes_[row];
    for (Index step = 0; step < 2 * count(basis); ++step) {
      const std::vector<double>& unit = basis[step % count(basis)];
      const double overlap = std::inner_product(rest.begin(), rest.end(), unit.begin(), 0.0);
      for (Index k = 0; k < count(rest); ++k) rest[k] -= overlap * unit[k];
    }
    const double left = std::sqrt(std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.0));
    (left > kDependent ? order : dropped).push_back(row);
    if (left <= kDependent) continue;
    for (double& entry : rest) entry /= left;
    basis.push_back(std::move(rest));
  }
  if (dropped.empty()) return dropped;

  order.insert(order.end(), dropped.begin(), dropped.end());
  const Array<T> all(count(weights_), count(order));
  all.for_each_entry([&](Index k, Index r) {
    all.set(k, r, ops.factors(order[r], k) * weights_[k] / T(sizes_[order[r]]));
  });
  solve_tall<T>(TallQr<T>(all.col_range(0, count(basis))), all);
  const Array<T> combinations(count(order), count(basis));
  combinations.assign_transposed(all);
  groups_.push_back({std::move(order), TallQr<T>(combinations)});
  return dropped;
}

template <class T>
void Dependence<T>::reconcile(const View<T>& values, double rounding, const Conditions& conditions,
                              Warnings& warnings) const {
  if (groups_.empty()) return;
  std::vector<double> largest(values.cols);
  values.for_each_entry([&](Index i, Index j) {
    if (sizes_[i] > 0) largest[j] = std::fmax(largest[j], magnitude(values(i, j)) / sizes_[i]);
  });
  Index conflicts = 0;
  std::string example;
  for (const auto& [rows, combinations] : groups_) {
    const Array<T> b(count(rows), values.cols);
    b.for_each_entry(
        [&](Index r, Index j) { b.set(r, j, values(rows[r], j) / T(sizes_[rows[r]])); });
    solve_tall<T>(combinations, b);
    const Index kept = combinations.r().rows;
    bool conflict = false;
    for (Index j = 0; j < b.cols; ++j) {
      conflict = conflict || b.column(j).rows_from(kept).largest() > 1e3 * rounding * largest[j];
      for (Index r = 0; r < kept; ++r) values.set(rows[r], j, b(r, j) * sizes_[rows[r]]);
    }
    if (!conflict || conflicts++ > 0) continue;
    b.row_range(0, kept).set_zero();
    combinations.apply(b, false);
    Index worst = kept;
    for (Index r = kept; r < b.rows; ++r) {
      if (b.row_range(r, 1).largest() > 2 * b.row_range(worst, 1).largest()) worst = r;
    }
    example = name_of_row(conditions, rows[worst], "values");
  }
  if (conflicts == 0) return;
  warnings.push_back(
      {Warning::Kind::Data,
       text("At ", plural(conflicts, "point"), " the conditions contradict each other, as ",
            example,
            " does an earlier value. They are met in the mean. List such a point in one condition ",
            "only.")});
}

#define RBFKIT_INSTANTIATE(T) template class Dependence<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
