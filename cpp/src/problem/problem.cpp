#include "problem/problem.hpp"

#include "core/rows.hpp"
#include "core/text.hpp"
#include "geometry/bulk.hpp"
#include "kernels/radial.hpp"
#include "linalg/multiply.hpp"
#include "problem/conditions.hpp"
#include "problem/orbits.hpp"
#include "problem/tail.hpp"

namespace rbfkit::internal {
namespace {

/// Below this many sites there is nothing to gain by a symmetry, and it comes by chance.
constexpr Index kFewestForSymmetry = 8;

/// Where the kernel is this many times its size among the bulk, weights of the usual size round by
/// as much as the values.
constexpr double kStranded = 1e14;

/// The sign of what each operator makes of a bump at its centre. With the diagonal of Kansa's
/// matrix positive, mu moves its eigenvalues away from 0, as it does those of a fit.
template <class T>
std::vector<double> diagonal_signs(const OperatorTable<T>& ops, double width) {
  const std::vector<double> weights = ops.weights(width);
  std::vector<double> sums(ops.rows());
  for (Index k = 0; k < count(weights); ++k) {
    const MultiIndex& index = ops.derivatives[k];
    if (std::ranges::any_of(index, [](int order) { return order % 2 == 1; })) continue;
    const double weight = total(index) % 4 == 0 ? weights[k] : -weights[k];
    for (Index i = 0; i < ops.rows(); ++i) sums[i] += weight * leading(ops.factors(i, k));
  }
  for (double& sum : sums) sum = sum < 0 ? -1 : 1;
  return sums;
}

}  // namespace

template <class T>
Problem<T>::Problem(const Input& points, const std::vector<Index>& used,
                    const SettledOptions& options, const Conditions& conditions)
    : Observations<T>(points, used, options, conditions),
      scale(kernel_size(
          options.kernel,
          options.epsilon.as() * (this->table.are_values() ? Box<T>(this->sites.points).diagonal()
                                                           : 2 * this->length))) {
  choose_columns();
  review_sites(this->sites, options, this->shared.report.warnings);
  if (!this->table.are_values()) choose_multipliers();
}

template <class T>
KernelExpansion& Problem<T>::expansion() {
  return std::get<KernelExpansion>(this->shared.kind);
}

template <class T>
void Problem<T>::choose_columns() {
  const Sites<T>& sites = this->sites;
  const RowTable& table = this->table;
  ModelData& data = this->shared;
  const SettledOptions& options = data.options;
  const bool given = options.centers.size() > 0;
  center_sites = given ? sites.of_centers : table.sites;
  if (is_rectangular(options, data.conditions)) {
    centers.emplace();
    if (!given) center_sites = first_indices(sites.points.rows);
  } else if (!table.are_values()) {
    expansion().equations = table.given;
  }
  if (column_count() > table.size() && !this->penalised) {
    throw InputError(
        text("There are ", column_count(), " centers but only ",
             plural(table.size(), table.are_values() ? "distinct point" : "distinct equation"),
             ". Use fewer centers or more points, or add smoothing."));
  }
  data.centers = given                  ? to_numbers<T>(Array<T>::from(options.centers.input()))
                 : center_sites.empty() ? sites.unscaled
                                        : rows_of(sites.unscaled.input(), center_sites);
  if (options.epsilons.size() == 0) return;
  std::vector<Index> firsts(column_count());
  for (Index j = 0; j < count(firsts); ++j) firsts[j] = given ? j : sites.repeats.first_row(j);
  expansion().epsilons =
      to_numbers<T>(Array<T>::gather(Array<T>::from(options.epsilons.input()), firsts));
}

template <class T>
void Problem<T>::choose_multipliers() {
  const SettledOptions& options = this->options();
  width_ = options.kernel.needs_epsilon() ? 1 / options.epsilon.as() : this->length;
  rows.ops = {this->ops.derivatives, Array<T>::copy_of(this->ops.factors)};
  const std::vector<double> signs = diagonal_signs(rows.ops, width_);
  const std::vector<double> sizes = rows.ops.sizes(width_);
  multipliers.resize(sizes.size());
  for (Index i = 0; i < count(sizes); ++i) {
    multipliers[i] = T(signs[i]) / T(sizes[i]);
    rows.ops.scale_row(i, multipliers[i]);
    this->smoothing[i] = this->smoothing[i] * multipliers[i] * multipliers[i];
  }
}

template <class T>
std::string Problem<T>::find_symmetry(SymmetryKind kind) {
  const Sites<T>& sites = this->sites;
  if (kind == SymmetryKind::None ||
      (kind == SymmetryKind::Any && sites.points.rows < kFewestForSymmetry))
    return {};
  Orbits orbits;
  std::string reason;
  symmetry = choose_symmetry(
      Cloud(View<T>(sites.points), sites.rounding),
      [&](const Symmetry& offered, double rounding) {
        return objection_to(offered, rounding, orbits);
      },
      kind,
      [&](Index site) {
        if (site < sites.repeats.sites())
          return name_of_row(this->shared.conditions, sites.repeats.first_row(site), "points");
        return text("centers[", std::ranges::find(center_sites, site) - center_sites.begin(), "]");
      },
      reason);
  if (!symmetry) return reason;
  this->shared.report.symmetry = symmetry->description();
  if (!center_sites.empty()) symmetry->orbits = std::move(orbits);
  return {};
}

/// Says why the rows or the columns lack a symmetry of the sites. If they have it, keeps their
/// orbits.
template <class T>
std::string Problem<T>::objection_to(const Symmetry& offered, double rounding, Orbits& orbits) {
  const RowTable& table = this->table;
  if (center_sites.empty()) {
    return unequal_smoothing(offered.orbits, this->smoothing, rounding,
                             [&](Index row) { return this->name(row); });
  }
  const Array<T>& points = this->sites.points;
  const auto orbits_of_values = [&](const std::vector<Index>& at, const std::vector<T>& smoothing) {
    return orbits_of_equations<T>(offered, points, at,
                                  OperatorTable<T>::identity(count(at), points.cols), 1, smoothing);
  };
  std::vector<Index> sites(table.size());
  for (Index i = 0; i < table.size(); ++i) sites[i] = table.site(i);
  EquationOrbits found =
      table.are_values()
          ? orbits_of_values(sites, this->smoothing)
          : orbits_of_equations<T>(offered, points, sites, rows.ops, width_, this->smoothing);
  if (found.stray) {
    return text(table.are_values() ? "the value at " : "the equation at ", this->name(*found.stray),
                " has no counterpart at the image of that point");
  }
  orbits = std::move(found.orbits);
  signs_ = std::move(found.signs);
  if (!centers) return {};

  found = orbits_of_values(center_sites, {});
  if (found.stray) return text("centers[", *found.stray, "] has no image");
  center_orbits = std::move(found.orbits);
  if (orbits.half_steps.empty()) center_orbits.half_steps.clear();
  const Index spare = orbits.cycles() - center_orbits.cycles();
  if (this->penalised || (spare + count(orbits.negated) >= 0 &&
                          spare + count(orbits.fixed) >= count(center_orbits.fixed)))
    return {};
  return "one part of the solution would have more centres than equations";
}

template <class T>
void Problem<T>::impose_symmetry() {
  Sites<T>& sites = this->sites;
  ModelData& data = this->shared;
  Numbers& nudges = expansion().nudges;
  if (symmetry && symmetry->nudges != nullptr) {
    displacement = symmetry->misfit / sites.spacing;
    nudges = sites.nudge(*symmetry);
    if (!center_sites.empty()) nudges = rows_of(nudges.input(), center_sites);
    data.origin = sites.origin;
    data.transform = sites.transform;
  }
  if (!sites.of_centers.empty()) {
    // A given centre may be a rounding error from the point whose site it shares.
    const Array<T> moves = Array<T>::gather(sites.points, center_sites);
    moves.add(View<T>(Affine<T>(data.origin, data.transform)(Array<T>::from(data.centers.input()))),
              -1);
    nudges = moves.largest() > 0 ? to_numbers<T>(moves) : Numbers();
  }
  for (Index i = 0; i < count(multipliers); ++i) {
    if (signs_[i] > 0) continue;
    multipliers[i] = -multipliers[i];
    rows.ops.scale_row(i, -1.0);
  }
}

template <class T>
void Problem<T>::complete(bool use_symmetry) {
  use_symmetry ? impose_symmetry() : symmetry.reset();
  const Sites<T>& sites = this->sites;
  const ModelData& data = this->shared;
  rows.points = this->table.are_values() ? Array<T>::copy_of(sites.of_data())
                                         : Array<T>::gather(sites.points, this->table.sites);
  if (centers) {
    centers->points =
        use_symmetry || sites.of_centers.empty()
            ? Array<T>::gather(sites.points, center_sites)
            : Affine<T>(data.origin, data.transform)(Array<T>::from(data.centers.input()));
  }
  find_far_rows();
  make_tail();
  this->shared.tail = stored_tail(tail.origin, tail.frame, tail.monomials);
}

template <class T>
void Problem<T>::find_far_rows() {
  near_scale = scale;
  if constexpr (kWords<T> == 1) {
    const SettledOptions& options = this->options();
    if (options.kernel.min_degree() < 0 || centers) return;
    far = far_rows(rows.points);
    if (far.empty()) return;
    near_scale =
        kernel_size(options.kernel, options.epsilon.as() * bulk_of(rows.points).diagonal());
    stranded = rows.are_values() && scale > kStranded * near_scale;
  }
}

template <class T>
void Problem<T>::make_tail() {
  const Sites<T>& sites = this->sites;
  const int degree = this->options().degree;
  Warnings& warnings = this->shared.report.warnings;
  const auto determined_by = [&](const Functionals<T>& values, Warnings& raised) {
    return choose_tail<T>(values.points, sites.noise, degree, raised, sites.axis_groups);
  };
  if (stranded) {
    tail = determined_by(rows.gather(all_but(rows.size(), far)), warnings);
    tail.values =
        evaluate_monomials(tail.monomials, Affine<T>(tail.origin, tail.frame)(rows.points),
                           derivative<T>(rows.points.cols, {}));
    return;
  }
  if (rows.are_values()) {
    tail = determined_by(rows, warnings);
    Warnings unused;
    if (centers) constraints = determined_by(*centers, unused).values;
    return;
  }
  if (centers) {
    tail = determined_by(*centers, warnings);
    constraints = std::move(tail.values);
    if (constraints.cols > rows.size()) {
      throw InputError(text(plural(rows.size(), "equation"), " cannot determine the ",
                            constraints.cols, " terms of the polynomial tail. Lower the degree."));
    }
  } else {
    tail = tail_of_equations<T>(*this, rows.points, warnings);
  }
  tail.values = apply_to_tail(rows.points, rows.ops, tail);
}

template <class T>
Plan<T> Problem<T>::plan() const {
  const T epsilon = from_real<T>(this->options().epsilon);
  Plan<T> values = Plan<T>::values(this->options().kernel, epsilon, this->sites.points.cols);
  values.shapes = relative_shapes(this->shared.epsilons(), epsilon);
  return values;
}

template <class T>
Index Problem<T>::column_count() const {
  return center_sites.empty() ? this->size() : count(center_sites);
}

template <class T>
bool Problem<T>::is_definite() const {
  return this->options().degree >= this->options().kernel.min_degree();
}

template <class T>
bool Problem<T>::is_least_squares() const {
  return centers && (this->table.are_values() || this->penalised || this->size() > column_count());
}

template <class T>
void Problem<T>::equilibrate(const View<T>& by_rows, bool undo) const {
  if (!multipliers.empty()) scale_each_row(by_rows, multipliers, undo);
}

#define RBFKIT_INSTANTIATE(T) template class Problem<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
