#include "model/checks.hpp"

#include "core/tally.hpp"
#include "evaluation/point_sets.hpp"
#include "evaluation/smoothing.hpp"
#include "geometry/scaling.hpp"
#include "kernels/radial.hpp"
#include "model/selection/select.hpp"
#include "polynomials/monomials.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {
namespace {

std::string shape_of(const Numbers& numbers) {
  return numbers.cols() == 1 ? text("(", numbers.rows(), ",)")
                             : text("(", numbers.rows(), ", ", numbers.cols(), ")");
}

/// kNaNExponent if the row has a NaN, else kInfiniteExponent if it has an infinity, else less.
int worst_in_row(const Input& array, Index row) {
  int worst = kZeroExponent;
  for (Index j = 0; j < array.cols; ++j) worst = std::max(worst, exponent_at(array, row, j));
  return worst;
}

}  // namespace

void check_fit_options(const FitOptions& options, Index rows, Index dimension, bool collocated) {
  if (options.epsilon) check_epsilon(*options.epsilon);
  check_degree(options.degree.value_or(0));
  check_solver(options.solver);
  const Numbers& smoothing = options.smoothing;
  if (smoothing.cols() != 1 || (smoothing.rows() != 1 && smoothing.rows() != rows)) {
    throw InputError(text("smoothing has shape ", shape_of(smoothing), ". Give one number, or one ",
                          "for each of the ", rows, " points."));
  }
  if (const auto* scale = std::get_if<Numbers>(&options.scale)) check_scale(*scale, dimension);
  check_search(options);
  const Numbers& centers = options.centers;
  if (centers.cols() > 0) {
    check_coordinate_range(check_points(centers.input(), "centers"),
                           "Change the units of the points.");
    if (centers.cols() != dimension) {
      throw InputError(text("centers has shape ", shape_of(centers), ", but the points have ",
                            plural(dimension, "coordinate"), ". Give one centre to a row."));
    }
  }
  const bool plain = std::holds_alternative<solvers::Auto>(options.solver) ||
                     std::holds_alternative<solvers::Dense>(options.solver);
  if (!plain && options.epsilons.size() > 0) {
    if (is_direct(options.solver)) throw InputError(kShapesBreakSymmetry);
    throw InputError("Only the dense solver takes an epsilon for each centre. Give one number.");
  }
  if (!plain && centers.size() > 0 && !(collocated && is_direct(options.solver)))
    throw InputError("Only the dense solver takes centers. Pass solver=\"auto\".");
  require_between("resolution", options.resolution, 0, 1);
}

void require_double(FitOptions& options, std::string_view subject) {
  if (options.precision == Precision::Auto) options.precision = Precision::Double;
  if (options.precision == Precision::Double) return;
  throw InputError(text(subject, R"( in double only. Pass precision="double".)"));
}

FitOptions resolve_options(const Input& points, const Input& values, FitOptions options,
                           bool collocated) {
  if (points.rows == 0 || points.cols == 0) {
    throw InputError(text("points is empty, with shape (", points.rows, ", ", points.cols,
                          "). Give at least one point with one coordinate."));
  }
  check_fit_options(options, points.rows, points.cols, collocated);
  if (options.epsilons.cols() > 0) {
    options.epsilon = check_epsilons(
        options.epsilons, options.centers.size() > 0 ? options.centers.rows() : points.rows);
  }
  if (!options.search.kernel) {
    if (!options.epsilon && !options.kernel.needs_epsilon()) options.epsilon = 1.0;
    options.degree = options.degree.value_or(std::max(options.kernel.min_degree(), 0));
  }
  options.precision = detail::promote(options.precision, points, values);
  if (!is_direct(options.solver)) require_double(options, "The sparse, fmm and local solvers work");
  return options;
}

std::vector<Index> usable_rows(const Input& points, const Input& values, bool complex,
                               const FitOptions& options) {
  if (values.rows != points.rows) {
    throw InputError(text("values has ", plural(values.rows, "row"), ", but there ",
                          points.rows == 1 ? "is " : "are ", plural(points.rows, "point"), ". ",
                          values.rows == points.cols
                              ? "Transpose points: it takes one point to a row."
                              : "Give one row of values for each point."));
  }
  if (values.cols == 0) throw InputError("values is empty. Give at least one for each point.");
  if (complex && (options.duplicates == Duplicates::Min || options.duplicates == Duplicates::Max)) {
    throw InputError(R"(Complex values have no order. Pass duplicates="mean", "mode" or "error".)");
  }
  std::vector<Index> rows;
  std::string first_missing;
  for (Index i = 0; i < points.rows; ++i) {
    const int in_points = worst_in_row(points, i);
    const int worst = std::max(in_points, worst_in_row(values, i));
    const char* name = in_points == worst ? "points" : "values";
    if (worst == kInfiniteExponent) {
      throw InputError(text(name, "[", i,
                            "] is infinite. Remove that row, or make it NaN and pass ",
                            "nan_policy=\"omit\"."));
    }
    if (worst != kNaNExponent) {
      rows.push_back(i);
    } else if (first_missing.empty()) {
      first_missing = text(name, "[", i, "] is NaN");
    }
  }
  const Index missing = points.rows - count(rows);
  if (missing > 0 && options.nan_policy == NanPolicy::Raise) {
    throw InputError(text(first_missing, Tally{missing}.others(), ". Remove ",
                          missing > 1 ? "those rows" : "that row",
                          ", or pass nan_policy=\"omit\"."));
  }
  if (rows.empty()) throw InputError("Every row has a missing entry, so there is nothing to fit.");
  for (const Index row : rows) check_smoothing_in_row(options.smoothing, row);
  return rows;
}

void check_queries(const Input& x, Index dimension) {
  if (x.cols == dimension) return;
  throw InputError(text("x has ", plural(x.cols, "coordinate"), " for each point, but the model ",
                        "has ", dimension, ". Give one point to a row."));
}

}  // namespace rbfkit::internal
