#include "model/setup.hpp"

#include "core/text.hpp"
#include "polynomials/tail.hpp"
#include "solvers/structured/choice.hpp"

namespace rbfkit::internal {
namespace {

Numbers exponents_of(const std::vector<MultiIndex>& monomials, Index rank) {
  Numbers exponents(count(monomials), rank, Storage::Double);
  for (Index m = 0; m < exponents.rows(); ++m) {
    for (Index k = 0; k < rank; ++k) write<double>(exponents.output(), m, k, monomials[m][k]);
  }
  return exponents;
}

/// Moves the sites to where their symmetry is exact, and returns the moves.
///
/// The weights of an ill-conditioned fit cancel only at the very centres that they were solved for.
/// So the model has to keep those, even though they differ from the points by mere rounding.
template <class T>
Numbers nudge(Sites<T>& sites, const Symmetry& symmetry) {
  const Index dimension = sites.points.cols;
  if (sites.origin.size() == 0) {
    // Far from the origin, a coordinate has no digits to spare for the move.
    const Array<T> origin(1, dimension);
    const Array<T> matrix(dimension, dimension);
    for (Index k = 0; k < dimension; ++k) {
      origin.set(0, k, leading(symmetry.centre[k]));
      matrix.set(k, k, 1.0);
    }
    sites.origin = to_numbers<T>(origin);
    sites.transform = to_numbers<T>(matrix);
    sites.points = Affine<T>(sites.origin, sites.transform)(sites.points);
  }
  const Array<T> nudges(sites.points.rows, dimension);
  nudges.add(*symmetry.nudges);
  sites.points.add(nudges);
  return to_numbers<T>(nudges);
}

}  // namespace

template <class T>
Setup<T>::Setup(const Input& given, const std::vector<Index>& rows, const FitOptions& options)
    : sites(given, rows, options), merger(sites.repeats, options) {
  const Kernel& kernel = options.kernel;
  const double spacing = sites.repeats.spacing;
  if (!options.epsilon) {
    throw InputError(text(
        "The kernel ", kernel.name(), " needs epsilon, which is about one over ",
        "its width. For these points, try epsilon=", std::isfinite(spacing) ? 0.3 / spacing : 1,
        " or somewhat less. Or use a ", "kernel that needs none, such as thin_plate_spline."));
  }
  const double scale = kernel_size(kernel, options.epsilon->as() * Box<T>(sites.points).diagonal());
  Warnings& warnings = shared.report.warnings;
  review_sites(sites, options, warnings);

  const std::optional<Symmetry> symmetry = choose_symmetry<T>(
      sites.points, sites.rounding, merger.smoothing(), options.solver,
      [&](Index site) { return text("points[", sites.repeats.first_row(site), "]"); });
  if (symmetry && symmetry->nudges != nullptr) {
    displacement = symmetry->misfit / spacing;
    shared.nudges = nudge(sites, *symmetry);
  }

  const int degree = options.degree.value_or(0);
  Tail<T> tail = choose_tail<T>(sites.points, sites.noise, degree, warnings);
  system = make_system<T>(
      {sites.points, kernel, from_real<T>(*options.epsilon), merger.smoothing(), tail.values, scale,
       degree >= kernel.min_degree(), symmetry ? &*symmetry : nullptr},
      options.solver);
  monomials = std::move(tail.monomials);

  shared.options = options;
  shared.points = Numbers(given);
  shared.centers = std::move(sites.centers);
  shared.origin = sites.origin;
  shared.transform = sites.transform;
  shared.tail_origin = tail.origin;
  shared.tail_frame = tail.frame;
  shared.exponents = exponents_of(monomials, tail.frame.cols());
  shared.report.omitted = given.rows - count(rows);
  shared.report.merged = count(rows) - sites.points.rows;
}

#define RBFKIT_INSTANTIATE(T) template struct Setup<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
