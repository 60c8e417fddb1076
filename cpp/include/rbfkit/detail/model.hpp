/// The compiled side of <rbfkit/model.hpp>. The Eigen wrapper and the Python package are its
/// clients. Every `Output` is allocated by the caller, with the shape stated here.
#pragma once

#include <memory>
#include <rbfkit/detail/api.hpp>

namespace rbfkit {

namespace internal {
class ModelState;
struct ModelData;
}  // namespace internal

namespace detail {

/// Any `Solver` as its name and its options, for code that serves them all. A solver ignores the
/// options that it does not have.
struct SolverOptions {
  std::string name;
  solvers::Dense direct = {};
  std::optional<double> tol = std::nullopt;
  std::optional<Index> neighbors = std::nullopt;
};

RBFKIT_API SolverOptions options_of(const Solver& solver);
/// Throws InputError if no solver has that name.
RBFKIT_API Solver solver_of(const SolverOptions& options);

/// `FitOptions` once nothing is left to a default or to a search.
struct SettledOptions {
  Kernel kernel;
  Real epsilon;  ///< the largest of `epsilons`, if there are any
  int degree;
  Precision precision;
  Numbers smoothing;
  Scale scale;
  Duplicates duplicates;
  NanPolicy nan_policy;
  Solver solver;
  double resolution;
  Numbers epsilons;
  Numbers centers;
  Geometry geometry;
  Numbers sigma;
  Numbers drift;
  bool robust;
  std::optional<Reduce> reduce = std::nullopt;
};

/// The left sides of equations. The operator of row i is sum_k factors(i, k) D^derivatives[k], in
/// the user's coordinates.
struct Operators {
  Method method;
  Numbers derivatives;
  Numbers factors;
};

/// What the blocks of rows stand for, where they are not all `Condition`s of `collocate`.
struct Constraints {
  /// Whether they are those of `fit`: its values, its gradients, and then each of its constraints.
  bool of_fit = false;
  /// For each row of the gradients, k N + i for the derivative along axis k at point i. Ascending.
  std::vector<Index> gradients = {};
  /// The values of the `Condition`s of `fit`, one above another, which `refit` keeps.
  Numbers values = {};
  /// The blocks that are an `Inequality`, and the sides of their rows, infinite where there is
  /// none.
  std::vector<Index> inequalities = {};
  Numbers lower = {};
  Numbers upper = {};
};

/// How the rows were stated. For a `fit` to nothing but values it is empty.
struct Conditions {
  std::vector<Index> sizes;  ///< the rows of each block
  /// Absent if every row is a plain value. The global methods are then the same as a fit.
  std::optional<Operators> operators;
  Constraints constraints = {};
};

/// What a model's file keeps for the Python package, and the library does not use.
struct Presentation {
  std::vector<Index> shape;   ///< the trailing axes of the values
  std::string labels = "{}";  ///< a JSON object
};

/// What the Lagrange basis tells at a query: itself, the power function, or its 1-norm.
enum class Diagnostic { Cardinal, Power, Lebesgue };

class RBFKIT_API Model {
 public:
  /// If `complex`, the columns are pairs of real and imaginary parts.
  Model(const Input& points, const Input& values, bool complex, const FitOptions& options,
        const Conditions& conditions = {});
  [[nodiscard]] Model refit(const Input& values, bool complex, const Input& gradients = {}) const;

  /// The bytes are those of the file, and messages call them `name`. Any `kernel` must be the
  /// model's; a custom one is needed.
  static Model load(const std::string& path, const std::optional<Kernel>& kernel);
  static Model from_bytes(std::string_view bytes, const std::string& name,
                          const std::optional<Kernel>& kernel);
  void save(const std::string& path, const Presentation& presentation) const;
  [[nodiscard]] std::string to_bytes(const Presentation& presentation) const;
  /// That of the file that it came from, or else the plainest.
  [[nodiscard]] const Presentation& presentation() const;

  [[nodiscard]] const internal::ModelData& data() const;
  [[nodiscard]] const SettledOptions& options() const;
  [[nodiscard]] const Conditions& conditions() const;
  [[nodiscard]] const Report& report() const;
  [[nodiscard]] bool complex() const;
  /// These three are in the user's coordinates. The points are those of every block of rows, and
  /// include repeats and missing rows.
  [[nodiscard]] const Numbers& points() const;
  [[nodiscard]] const Numbers& centers() const;
  [[nodiscard]] const Scale& scale() const;
  [[nodiscard]] const Numbers& weights() const;
  /// For each centre, if they differ. Otherwise empty.
  [[nodiscard]] const Numbers& epsilons() const;
  /// The monomials of the tail, and the dimension of the space that they vary in.
  [[nodiscard]] std::pair<Index, Index> tail_shape() const;

  /// (M, columns)
  [[nodiscard]] Warnings evaluate(const Input& x, const Operator& op, const Output& out,
                                  const Input& drift = {}) const;
  /// (M, columns), unless its data is null; and (M, columns d), the axis varying fastest.
  [[nodiscard]] Warnings gradient(const Input& x, const Output& values, const Output& out,
                                  const Input& drift = {}) const;
  /// (M, columns d d)
  [[nodiscard]] Warnings hessian(const Input& x, const Output& out) const;

  /// The distinct points, or equations, that it was fitted to.
  [[nodiscard]] Index sites() const;
  /// (sites, columns)
  [[nodiscard]] std::pair<Numbers, Warnings> loo_errors(std::optional<bool> exact) const;
  /// (M, sites) for the basis, and otherwise (M, 1).
  [[nodiscard]] Warnings diagnose(Diagnostic what, const Input& x, const Output& out,
                                  const QueryOptions& query) const;
  /// (M, 1), for a basis of shape (M, centres).
  void power(const Input& x, const Input& basis, const Output& out) const;

  /// Whether its error bars are approximate unless they are asked to be exact.
  [[nodiscard]] bool approximate() const;
  /// (M, columns)
  [[nodiscard]] Warnings deviations(const Input& x, const Output& out,
                                    const QueryOptions& query) const;
  /// (draws, M columns), the column varying fastest.
  [[nodiscard]] Warnings sample(const Input& x, const Output& out, std::uint64_t seed,
                                const QueryOptions& query) const;
  /// (1, columns)
  [[nodiscard]] std::pair<Numbers, Warnings> noise() const;
  [[nodiscard]] std::pair<double, Warnings> log_likelihood() const;
  /// (covariates, columns)
  [[nodiscard]] const Numbers& drift_coefficients() const;

 private:
  explicit Model(std::shared_ptr<const internal::ModelState> state);
  std::shared_ptr<const internal::ModelState> state_;
};

/// As `rbfkit::Validation` has it.
struct Validation {
  Numbers errors;
  Numbers deviations;
  Numbers rms;
  Numbers coverage;
  std::vector<Index> folds;
  Warnings warnings;
};

RBFKIT_API Validation cross_validate(const Input& points, const Input& values, bool complex,
                                     FitOptions options, const std::vector<Index>& groups,
                                     Index folds);

}  // namespace detail
}  // namespace rbfkit
