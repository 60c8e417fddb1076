/// What goes into a fit, and the summary that comes out.
#pragma once

#include <optional>
#include <rbfkit/errors.hpp>
#include <rbfkit/kernel.hpp>
#include <rbfkit/numbers.hpp>
#include <rbfkit/operator.hpp>
#include <string>
#include <utility>
#include <variant>

namespace rbfkit {

namespace solvers {

/// The cheapest solver that yields the global interpolant.
struct Auto {
  static constexpr const char* kName = "auto";
};

/// Factorises the whole matrix: O(N^3) time, and memory for half of the N x N entries.
struct Dense {
  static constexpr const char* kName = "dense";
  /// Added to the diagonal. By default 5 machine epsilons times the size of the entries, growing
  /// tenfold for as long as Cholesky fails and rounding could be the cause.
  std::optional<Real> mu = std::nullopt;
  /// The most steps of Riley's iteration, which takes the effect of `mu` back out.
  int riley = 0;
  /// Whether to fall back to a pivoted factorisation when Cholesky fails, rather than throw.
  bool safe = true;
};

/// For points with a mirror: a quarter of the time of `Dense`, and half its memory.
struct Centro {
  static constexpr const char* kName = "centro";
  std::optional<Real> mu = std::nullopt;
  int riley = 0;
  bool safe = true;
};

/// For m rings of n points, by FFT: O(m^2 n log n + m^3 n) time, and memory for m^2 n / 4 entries.
struct Circulant {
  static constexpr const char* kName = "circulant";
  std::optional<Real> mu = std::nullopt;
  int riley = 0;
  bool safe = true;
};

/// For a kernel of compact support: preconditioned conjugate gradients on the sparse matrix.
struct Sparse {
  static constexpr const char* kName = "sparse";
  /// The largest misfit, relative to the range of the values.
  double tol = 1e-10;
};

/// A Krylov iteration without the matrix: on fast multipole sums in up to three dimensions, and on
/// direct ones beyond. A kernel that is too flat for it is met by fewer centres.
struct FMM {
  static constexpr const char* kName = "fmm";
  /// The largest misfit, relative to the range of the values.
  double tol = 1e-6;
};

/// Blends small fits on overlapping patches. The result is smooth and meets the data, but is not
/// the global interpolant.
struct Local {
  static constexpr const char* kName = "local";
  /// The points in a patch. By default set by the dimension and the degree.
  std::optional<Index> neighbors = std::nullopt;
};

/// For an odd power of r in one dimension, with its least degree: the natural spline, to every
/// digit, in O(N).
struct Spline {
  static constexpr const char* kName = "spline";
};

}  // namespace solvers

using Solver = std::variant<solvers::Auto, solvers::Dense, solvers::Centro, solvers::Circulant,
                            solvers::Sparse, solvers::FMM, solvers::Local, solvers::Spline>;

/// The ways to collocate.
namespace methods {

/// Hermite-Birkhoff interpolation. Each equation's operator acts on its own centre too, so the
/// matrix is positive definite. The kernel must be twice as smooth as the operators.
struct Symmetric {};

/// Plain kernels on the distinct points, or on `centers`. With more equations than centres, by
/// least squares. With smoothing, it minimises what a fit with `centers` does.
struct Kansa {};

/// RBF-FD: a sparse system for the values at the points.
struct FD {
  /// The points in a stencil. By default one more than twice the number of monomials.
  std::optional<Index> neighbors = std::nullopt;
};

}  // namespace methods

using Method = std::variant<methods::Symmetric, methods::Kansa, methods::FD>;

/// The value that a repeated point takes. `Mode` is the commonest, and the least of those that tie.
enum class Duplicates { Mean, Mode, Min, Max, Error };

enum class NanPolicy { Raise, Omit };

/// Maps each axis of the points to [0, 1].
struct Range {};

/// Nothing, `Range{}`, a factor for each axis, or a d x d matrix S that maps a point x to S x.
using Scale = std::variant<std::monostate, Range, Numbers>;

/// A field whose features are longer in some directions than in others, as a `Scale`. x is east, y
/// north and z up, and angles are in degrees.
struct RBFKIT_API Anisotropy {
  /// The length of the features along each of its own axes: two in the plane, or three.
  std::vector<double> ratios;
  double azimuth = 0;  ///< of the first axis, clockwise from north
  double dip = 0;      ///< of the first axis, below the horizontal
  double pitch = 0;    ///< of the second axis, turned down from level about the first

  /// Row k is axis k over its ratio. Throws InputError if a member is impossible.
  [[nodiscard]] Numbers matrix() const;
  operator Scale() const { return matrix(); }
  /// The one that gives the same distances as a factor for each axis, or a matrix. Its ratios
  /// descend.
  static Anisotropy of(const Numbers& scale);
};

/// The first two coordinates are a longitude and a latitude, in degrees. The kernel sees the chord
/// between two points, on a sphere whose degree of arc has length 1.
struct Sphere {};

/// Axes that wrap around. The kernel sees the chord of a circle as long as the period.
struct Periodic {
  /// One for all the axes, or one for each, with 0 for an axis that does not wrap.
  Numbers periods;
};

using Geometry = std::variant<std::monostate, Sphere, Periodic>;

enum class Norm { Rms, Max };

/// What a search goes by.
enum class Criterion {
  Loo,         ///< the error at each point, from all the others
  Likelihood,  ///< the restricted likelihood
  Gaps,        ///< the error across gaps like those in the data, or from the other groups
};

/// How to look for a parameter. The searches of one fit share their criterion, groups and norm.
struct Search {
  /// Low and high. By default they are set by the points. For the smoothing, low may be 0.
  std::optional<std::pair<double, double>> bounds = std::nullopt;
  Norm norm = Norm::Rms;
  /// By default what suits the data.
  std::optional<Criterion> criterion = std::nullopt;
  /// For each point, a label such as its survey line. A group is left out whole.
  std::vector<Index> groups = {};
};

/// What a fit is to choose for itself, in place of the option of the same name.
struct Searches {
  bool kernel = false;
  /// An epsilon that is needed and not given is searched for anyway. This steers that search.
  std::optional<Search> epsilon = std::nullopt;
  std::optional<Search> smoothing = std::nullopt;
  bool scale = false;       ///< a factor for each axis
  bool anisotropy = false;  ///< a rotation too, in up to three dimensions
};

/// `op` applied to the solution equals `values` at `points`.
struct Condition {
  Numbers points;  ///< one to a row
  Numbers values;  ///< a row for each point; or one row, or one number, for them all
  Operator op = {};
};

/// `op` applied to the solution lies between `lower` and `upper` at `points`.
struct Inequality {
  Numbers points;  ///< one to a row
  /// Shaped as the values of a `Condition`. A side that is empty, NaN or infinite is no bound.
  Numbers lower = {};
  Numbers upper = {};
  Operator op = {};
};

using Constraint = std::variant<Condition, Inequality>;

/// Asks for the fewest centres that can be found among the points.
struct Reduce {
  /// The most by which the model may miss a value, relative to the range of the values.
  double tol;
};

namespace detail {

/// The thin-plate spline, as one object that can be told from a kernel that was named.
RBFKIT_API const Kernel& default_kernel();

}  // namespace detail

struct FitOptions {
  /// By default the thin-plate spline, or a smoother one if that is too rough for the derivatives.
  Kernel kernel = detail::default_kernel();
  /// The kernel is phi(epsilon r). By default 1 if the kernel needs none, and otherwise chosen.
  std::optional<Real> epsilon = std::nullopt;
  /// Of the polynomial tail; -1 for none. By default the least the kernel needs, and at least 0.
  std::optional<int> degree = std::nullopt;
  /// Added to the diagonal: one number, or one per point.
  Numbers smoothing = 0.0;
  Scale scale = {};
  Duplicates duplicates = Duplicates::Mean;
  NanPolicy nan_policy = NanPolicy::Raise;
  /// By default quad if the points or the values are, and double otherwise.
  std::optional<Precision> precision = std::nullopt;
  Solver solver = solvers::Auto{};
  /// The relative rounding that the coordinates have been through, such as 1.2e-7 for `float`.
  double resolution = 0;
  Searches search = {};
  /// In place of `epsilon`, one for each centre.
  Numbers epsilons = {};
  /// Centres other than the points, one to a row. The fit is then by least squares.
  Numbers centers = {};
  Geometry geometry = {};
  /// For each point, its relative standard error. Its smoothing is multiplied by the square, and a
  /// smoothing of 0 is then searched for.
  Numbers sigma = {};
  /// Covariates, with a row for each point, as more terms of the tail. Queries then need them too.
  Numbers drift = {};
  /// Whether to leave out the rows that the others contradict. A smoothing of 0 is then searched
  /// for.
  bool robust = false;
  /// For `fit`, a row for each point, laid out as `Model::gradient` has it. NaN where unknown.
  Numbers gradients = {};
  /// They hold whatever the smoothing. For `collocate` they are more of its conditions.
  std::vector<Constraint> constraints = {};
  /// In place of `centers`, how many to choose among the points.
  std::optional<Index> center_count = std::nullopt;
  /// In place of either, as few as meet the values. The model then interpolates at its centres.
  std::optional<Reduce> reduce = std::nullopt;
};

/// What a query may need besides its points.
struct QueryOptions {
  /// A row for each query, if the model has a drift.
  Numbers drift = {};
  /// For `std`: whether it is that of a new measurement, rather than of the field.
  bool noise = false;
  /// For that measurement: one number or one for each query, as in `FitOptions`. By default 1.
  Numbers sigma = {};
  /// True factorises the whole matrix if it must, and false approximates. By default, results are
  /// exact if the model's solver was a direct one, or `Auto` on under 8,000 rows.
  std::optional<bool> exact = std::nullopt;
};

/// A setting that a search tried.
struct Candidate {
  std::string kernel;
  double epsilon;
  double smoothing;           ///< NaN if it differs from point to point
  std::vector<double> scale;  ///< factors, or a matrix by rows; empty unless it was searched for
  double score;               ///< by `Report::criterion`, in the units of the values; or infinite
  bool sound;                 ///< whether its fit drew no warning of accuracy
};

struct Report {
  std::string solver;
  std::string factorization;  ///< "cholesky", "lu" or "qr"; "none" for an iteration
  Precision precision = Precision::Double;
  double residual = 0;   ///< the largest misfit of the equations, in the units of the values
  double condition = 0;  ///< an estimate for the matrix that was factorised, `mu` included
  double mu = 0;
  int iterations = 0;
  Index merged = 0;   ///< rows merged into an earlier one at the same point
  Index omitted = 0;  ///< rows left out because of missing entries
  double seconds = 0;
  Warnings warnings;
  std::string symmetry = {};  ///< what the solver used, such as "250 rings of 400 points"
  std::vector<Candidate> candidates = {};  ///< in the order that they were tried
  std::string reason = {};                 ///< one line: why this solver
  std::string criterion = {};              ///< of the search: "loo", "likelihood" or "gaps"
  std::vector<Index> outliers = {};        ///< the rows that `robust` left out
  /// Multiplies the error bars of the field, if a search found them too narrow across gaps.
  double widening = 1;
  int rounds = 0;    ///< the fits that it took to meet the inequalities, or to reduce the centres
  Index active = 0;  ///< the points of inequalities at which the model is held on a bound
};

}  // namespace rbfkit
