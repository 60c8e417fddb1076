/// The options that a model keeps: their defaults, their ranges, and the solver as plain data.
#include <rbfkit/runtime.hpp>

#include "core/text.hpp"
#include "evaluation/point_sets.hpp"
#include "evaluation/smoothing.hpp"
#include "geometry/scaling.hpp"
#include "kernels/radial.hpp"
#include "linalg/factorization.hpp"
#include "model/data.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit {
namespace {

std::string shape_of(const Numbers& numbers) {
  return numbers.cols() == 1 ? internal::text("(", numbers.rows(), ",)")
                             : internal::text("(", numbers.rows(), ", ", numbers.cols(), ")");
}

template <class... Kinds>
Solver named(std::string_view name, const std::variant<Kinds...>& /*any*/) {
  const Solver all[] = {Kinds{}...};
  return all[detail::choose("solver", name, {Kinds::kName...})];
}

}  // namespace

const Kernel& detail::default_kernel() {
  static const Kernel thin_plate_spline = kernels::polyharmonic(2);
  return thin_plate_spline;
}

detail::SolverOptions detail::options_of(const Solver& solver) {
  return std::visit(
      [](const auto& own) {
        SolverOptions options{own.kName};
        if constexpr (requires { own.mu; }) options.direct = {own.mu, own.riley, own.safe};
        if constexpr (requires { own.tol; }) options.tol = own.tol;
        if constexpr (requires { own.neighbors; }) options.neighbors = own.neighbors;
        return options;
      },
      solver);
}

Solver detail::solver_of(const SolverOptions& options) {
  Solver solver = named(options.name, Solver{});
  std::visit(
      [&](auto& own) {
        const solvers::Dense& direct = options.direct;
        if constexpr (requires { own.mu; }) own = {direct.mu, direct.riley, direct.safe};
        if constexpr (requires { own.tol; }) own.tol = options.tol.value_or(own.tol);
        if constexpr (requires { own.neighbors; }) own.neighbors = options.neighbors;
      },
      solver);
  return solver;
}

detail::SettledOptions internal::settle(const FitOptions& options) {
  return {options.kernel,
          options.epsilon.value_or(1.0),
          options.degree.value_or(std::max(options.kernel.min_degree(), 0)),
          options.precision.value_or(Precision::Double),
          options.smoothing,
          options.scale,
          options.duplicates,
          options.nan_policy,
          options.solver,
          options.resolution,
          options.epsilons,
          options.centers,
          options.geometry,
          options.sigma,
          options.drift,
          options.robust,
          options.reduce};
}

Numbers internal::smoothing_of_rows(const SettledOptions& options) {
  if (options.sigma.size() == 0) return options.smoothing;
  Numbers all(options.sigma.rows(), 1, detail::storage_of(options.precision));
  for (Index i = 0; i < all.rows(); ++i) {
    const auto sigma = read<TripleWord>(options.sigma.input(), i, 0);
    write(all.output(), i, 0, smoothing_in_row<TripleWord>(options.smoothing, i) * sigma * sigma);
  }
  return all;
}

void internal::check_each_option(const SettledOptions& options, Index rows, Index dimension) {
  check_epsilon(options.epsilon);
  check_degree(options.degree);
  const detail::SolverOptions solver = detail::options_of(options.solver);
  check_options(solver.direct);
  if (solver.tol) require_between("tol", *solver.tol, 1e-15, 0.1);
  const Numbers& smoothing = options.smoothing;
  if (smoothing.cols() != 1 || (smoothing.rows() != 1 && smoothing.rows() != rows)) {
    throw InputError(text("smoothing has shape ", shape_of(smoothing), ". Give one number, or one ",
                          "for each of the ", rows, " points."));
  }
  if (options.sigma.cols() > 0 && (options.sigma.cols() != 1 || options.sigma.rows() != rows)) {
    throw InputError(text("sigma has shape ", shape_of(options.sigma),
                          ". Give one for each of the ", rows, " points."));
  }
  if (options.drift.cols() > 0 && options.drift.rows() != rows) {
    throw InputError(text("drift has shape ", shape_of(options.drift),
                          ". Give a row of covariates ", "for each of the ", rows, " points."));
  }
  if (const auto* scale = std::get_if<Numbers>(&options.scale)) check_scale(*scale, dimension);
  const Numbers& centers = options.centers;
  if (centers.cols() > 0) {
    check_coordinate_range(check_points(centers.input(), "centers"),
                           "Change the units of the points.");
    if (centers.cols() != dimension) {
      throw InputError(text("centers has shape ", shape_of(centers), ", but the points have ",
                            plural(dimension, "coordinate"), ". Give one centre to a row."));
    }
  }
  if (options.reduce) require_between("The tol of Reduce", options.reduce->tol, 1e-30, 1);
  require_between("resolution", options.resolution, 0, 1);
}

}  // namespace rbfkit
