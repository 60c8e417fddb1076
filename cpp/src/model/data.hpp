/// Everything that defines a finished model, as stored numbers.
///
/// With row vectors u = (x - origin) transform and v = (u - tail.origin) tail.frame, a model is
///
///     s(x) = kind(u) + sum_m tail.coefficients[m] v^tail.exponents[m],
///
/// where `kind` is one of the structs below. An empty transform means u = x. With a chart, x is the
/// embedded point. file/fields.cpp lists the fields once, for saving, loading and validation.
#pragma once

#include <rbfkit/detail/model.hpp>

#include "geometry/embedding.hpp"

namespace rbfkit::internal {

using detail::Conditions;
using detail::SettledOptions;

/// sum_j weights[j] phi(epsilon |u - u_j|), where u_j = u(centers[j]) + nudges[j].
struct KernelExpansion {
  Numbers weights;
  /// The moves, of the size of rounding, that make a symmetry of the centres exact. Empty if 0.
  Numbers nudges;
  /// The epsilon of each centre, if they differ.
  Numbers epsilons;
  /// In symmetric collocation, the operator of row equations[j] acts on centre j. Otherwise empty.
  std::vector<Index> equations;
  /// Whether the centres lie on rings, so that the sum can be taken by FFT.
  bool rings = false;
  /// The error that a fast sum may add, over the range of the values. 0 asks for every digit.
  double sum_tolerance = 0;
  /// A natural spline is evaluated from these in place of that sum. Column k K + j of a row is its
  /// Taylor coefficient of degree k just after that centre, for column j of the K. Otherwise empty.
  Numbers pieces = {};
};

/// Local fits, blended by a partition of unity. patches/blend.hpp has the formula.
struct Patches {
  Numbers values;   ///< at the centres
  Numbers balls;    ///< for each patch its centre in u, its radius, and its level
  Numbers members;  ///< for each patch, its rows of the centres
  Numbers weights;  ///< a row for each entry of `members`
  Numbers tails;    ///< a row for each monomial of each patch, in (u - centre) / radius
};

struct Polynomial {
  Numbers origin;
  Numbers frame;
  Numbers exponents;
  Numbers coefficients;
};

/// The user's side of a model with a geometry. All its other parts, and the scale and the centres
/// of its options, belong to the embedded points of geometry/embedding.hpp.
struct Chart {
  Numbers origin;
  Numbers points;
  Numbers centers;
};

/// What the values say of the factor sigma^2 in the covariance of the field. Each array has a
/// column for each one of values, and is empty if it is not known.
struct Amplitude {
  Numbers norms;         ///< sqrt(w . values), from a global fit with a symmetric matrix
  Numbers scatter;       ///< sqrt(sum r^2 / smoothing), over what repeats differ from their mean by
  Index replicates = 0;  ///< the repeats that are not mere copies
};

struct ModelData {
  // What was asked for, from which `refit` and the diagnostics can set up the problem again.
  SettledOptions options;
  Conditions conditions = {};
  Numbers points = {};              ///< as given, repeats and missing rows included
  std::vector<Index> omitted = {};  ///< the rows that were left out, for any reason
  Index slack = 0;       ///< how many of those are bounds that the model keeps without being held
  bool complex = false;  ///< whether the columns are pairs of real and imaginary parts

  // The function.
  std::optional<Chart> chart = {};
  Numbers origin = {};
  Numbers transform = {};
  Numbers centers = {};
  /// The distinct rows that have a centre, ascending, if those are only some of them. The model
  /// meets the others to a tolerance: that of `options.reduce`, or else that of its solver.
  std::vector<Index> chosen = {};
  std::variant<KernelExpansion, Patches> kind = {};
  Polynomial tail = {};
  Numbers drift_coefficients = {};  ///< a row for each covariate, whose term is added to s(x)

  // How the fit went.
  std::optional<Numbers> misfits =
      {};  ///< what least squares, or chosen centres, leave of each distinct row
  Amplitude amplitude = {};
  Report report = {};

  /// What a user gets as the weights: a row for each centre, and a column for each one of values.
  [[nodiscard]] const Numbers& weights() const;
  [[nodiscard]] Index columns() const { return weights().cols(); }
  /// For each centre, if they differ. Otherwise empty.
  [[nodiscard]] const Numbers& epsilons() const;
  /// The rows that are left once some are omitted and repeats are merged.
  [[nodiscard]] Index distinct_rows() const {
    return points.rows() - report.omitted - count(report.outliers) - slack - report.merged;
  }
  /// There must be a chart.
  [[nodiscard]] Embedding embedding() const;
};

/// Fills in the defaults, and drops the searches. An epsilon that is not given becomes 1.
SettledOptions settle(const FitOptions& options);

/// One number, or one for each row: the smoothing, times the square of any sigma.
Numbers smoothing_of_rows(const SettledOptions& options);

/// Throws InputError if an option is impossible, whatever the others are, for that many points.
void check_each_option(const SettledOptions& options, Index rows, Index dimension);

/// Whether the rows are equations that are to be solved by that method.
template <class Kind>
bool is_method(const Conditions& conditions) {
  return conditions.operators && std::holds_alternative<Kind>(conditions.operators->method);
}

}  // namespace rbfkit::internal
