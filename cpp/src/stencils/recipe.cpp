#include "stencils/recipe.hpp"

#include "core/text.hpp"
#include "evaluation/smoothing.hpp"
#include "kernels/radial.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal::stencils {
namespace {

/// The least degree with which the weights converge as the points close up. A kernel with a shape
/// parameter converges without polynomials, since it flattens.
int least_degree(const Kernel& kernel, int order) {
  return std::max(kernel.min_degree(), kernel.needs_epsilon() ? 0 : order);
}

int usual_degree(const Kernel& kernel, int order) {
  return std::max({order + 1, 2, kernel.min_degree()});
}

/// With hardly more points than monomials, weights are large and erratic.
int default_degree(const Kernel& kernel, int order, Index dimension, Index room) {
  int degree = usual_degree(kernel, order);
  while (degree > least_degree(kernel, order) &&
         1.5 * count_monomials(dimension, degree) > static_cast<double>(room)) {
    --degree;
  }
  return degree;
}

void check_smoothing(const Numbers& smoothing, Index points) {
  if (smoothing.cols() != 1 || (smoothing.rows() != 1 && smoothing.rows() != points)) {
    throw InputError(text("smoothing has ", plural(smoothing.size(), "number"), ". Give one, or a ",
                          "list with one for each of the ", points, " points."));
  }
  for (Index i = 0; i < smoothing.rows(); ++i) check_smoothing_in_row(smoothing, i);
}

Warnings review(const Kernel& kernel, int degree, int order, Index dimension) {
  Warnings warnings;
  const auto warn = [&](const auto&... parts) {
    warnings.push_back({Warning::Kind::Accuracy, text(parts...)});
  };
  if (!kernel.needs_epsilon() && degree < order) {
    warn("degree is ", degree, ", below the order of the operator, so with the kernel ",
         kernel.name(), " the weights do not converge as points are added. Raise it to ",
         least_degree(kernel, order), ", or leave it out.");
  } else if (degree >= 0 && degree < kernel.min_degree()) {
    warn("The kernel ", kernel.name(), " needs degree ", kernel.min_degree(), " to be sure of ",
         "unique weights, but degree is ", degree, ". Raise it, or leave it out.");
  }
  if (const int most = kernel.max_dimension().value_or(0); most > 0 && dimension > most) {
    warn("The kernel ", kernel.name(), " is positive definite only up to ",
         plural(most, "dimension"), ", and the points have ", dimension,
         ". The weights may be unstable. Use Wendland(", dimension, ", k), or leave kernel out.");
  }
  return warnings;
}

}  // namespace

Recipe::Recipe(const StencilOptions& options, int order, Index points, Index dimension)
    : kernel(options.kernel ? *options.kernel
                            : kernels::polyharmonic(std::max(3, (order + 1) | 1))),
      epsilon(options.epsilon.value_or(1.0)) {
  if (!options.epsilon && kernel.needs_epsilon()) {
    throw InputError(text("The kernel ", kernel.name(), " needs epsilon, which is about one over ",
                          "its width. Give it, or leave kernel out for one that needs none."));
  }
  check_epsilon(epsilon);
  check_smoothing(options.smoothing, points);
  const Index wanted = options.neighbors.value_or(points);
  if (wanted < 1) {
    throw InputError(text("neighbors is ", wanted, ". Give a number from 1 up, or \"auto\"."));
  }
  size = std::min(wanted, points);
  degree = options.degree.value_or(default_degree(kernel, order, dimension, size));
  check_degree(degree);

  const double terms = count_monomials(dimension, degree);
  if (!options.neighbors) {
    const int reach = degree >= std::max(order, 1) ? degree : usual_degree(kernel, order);
    size = static_cast<Index>(
        std::min(2 * count_monomials(dimension, reach) + 1, static_cast<double>(points)));
  }
  if (terms > static_cast<double>(size)) {
    const bool few = terms > static_cast<double>(points);
    throw InputError(
        text(few ? text("points has ", plural(points, "row")) : text("neighbors is ", size),
             ", but degree ", degree, " in ", plural(dimension, "dimension"), " has ",
             number_text(terms, 9), " monomials, and a stencil needs a point for each. ",
             few ? "Add points" : text("Pass neighbors=", number_text(2 * terms + 1, 9)),
             degree > least_degree(kernel, order) ? ", or lower the degree." : "."));
  }
  monomials = monomials_up_to(dimension, degree);
  warnings = review(kernel, degree, order, dimension);
}

double Recipe::thin(Index points) const {
  return 1e-2 * shifted(std::sqrt(static_cast<double>(points)), -2 * degree);
}

double Recipe::most_growth(Index points) const {
  const bool line = !monomials.empty() && monomials[0].size() == 1;
  return 10 * std::pow(line ? 2 : 3, degree) / std::sqrt(static_cast<double>(points));
}

}  // namespace rbfkit::internal::stencils
