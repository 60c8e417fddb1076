/// The compiled entry points. The Eigen wrappers and the Python package are clients of these.
///
/// Every `Output` is allocated by the caller, with the shape stated here.
#pragma once

#include <memory>
#include <rbfkit/operator.hpp>
#include <rbfkit/options.hpp>

namespace rbfkit {

namespace internal {
class ModelState;
}

namespace detail {

/// `precision` if given, else quad if either array is.
inline Precision promote(std::optional<Precision> precision, const Input& a, const Input& b) {
  const bool quad = a.storage == Storage::Quad || b.storage == Storage::Quad;
  return precision.value_or(quad ? Precision::Quad : Precision::Double);
}

/// (M, N); or (M, N d) of differences x - y, the axis varying fastest.
RBFKIT_API void distance_matrix(const Input& x, const Input& y, bool differences,
                                Precision precision, const Output& out);
/// (M, N). `epsilon` is one number, or one for each row of y.
RBFKIT_API void kernel_matrix(const Input& x, const Input& y, const Kernel& kernel,
                              const Numbers& epsilon, const Operator& left, const Operator& right,
                              Precision precision, const Output& out);
RBFKIT_API Index monomial_count(Index dimension, int degree);
/// (M, monomial_count)
RBFKIT_API void polynomial_matrix(const Input& x, int degree, const Operator& op,
                                  Precision precision, const Output& out);

/// The shape of b.
RBFKIT_API Report solve(const Input& a, const Input& b, const solvers::Dense& options,
                        Precision precision, const Output& x);
/// The shape of a.
RBFKIT_API void cholesky(const Input& a, std::optional<Real> mu, Precision precision,
                         const Output& lower);
/// (a.rows, b.cols)
RBFKIT_API void matmul(const Input& a, const Input& b, Precision precision, const Output& out);
/// (a.rows, 1)
RBFKIT_API void eigvalsh(const Input& a, Precision precision, const Output& out);
/// (1, 1)
RBFKIT_API Warnings cond(const Input& a, Precision precision, const Output& out);

/// The left sides of the equations of `collocate`, with a row for each point of each condition.
/// The operator of row i is sum_k factors(i, k) D^derivatives[k], in the user's coordinates.
struct Equations {
  Method method;
  std::vector<Index> sizes;  ///< the rows of each condition; empty for a fit
  Numbers derivatives;
  Numbers factors;
};

/// The fits that a local model blends. model/local/blend.hpp has the formula.
struct Patches {
  Numbers balls;    ///< for each patch its centre in u, its radius, and its level
  Numbers members;  ///< for each patch, its rows of the centres
  Numbers weights;  ///< a row for each entry of `members`
  Numbers tails;    ///< a row for each monomial of each patch, in (u - centre) / radius
};

/// The user's side of a model with a geometry. All its other parts, and the scale and the centres
/// of its options, belong to the embedded points of geometry/embedding.hpp.
struct Chart {
  Numbers origin;
  Numbers points;
  Numbers centers;
};

/// Everything that defines a model. With u = (x - origin) transform, as row vectors, it is
///
///     sum_j weights[j] phi(epsilon |u - u_j|) + sum_m coefficients[m] v^exponents[m]
///
/// where u_j = u(centers[j]) + nudges[j] and v = (u - tail_origin) tail_frame. An empty transform
/// means u = x, and empty nudges are 0. In symmetric collocation, the operator of equation kept[j]
/// acts on centers[j]. A local model is its patches instead, and its weights are its values at the
/// centres.
struct ModelData {
  FitOptions options;    ///< with epsilon, degree and precision filled in
  bool complex = false;  ///< whether the columns are pairs of real and imaginary parts
  Numbers points;        ///< as given, repeats and missing rows included
  Numbers centers;
  Numbers nudges;
  Numbers
      shapes;  ///< the epsilon of each centre, if they differ; that of the options is the largest
  Numbers weights;
  Numbers origin;
  Numbers transform;
  Numbers tail_origin;
  Numbers tail_frame;
  Numbers exponents;
  Numbers coefficients;
  Numbers misfits;  ///< of least squares: the value less the fit, at each distinct point
  Numbers omitted;  ///< the rows of the points that were left out
  Equations equations;
  Numbers kept;
  Patches patches;
  Chart chart;
  Report report;

  [[nodiscard]] const Numbers& user_centers() const {
    return chart.centers.size() > 0 ? chart.centers : centers;
  }
};

/// What the Lagrange basis tells at a query: itself, the power function, or its 1-norm.
enum class Diagnostic { Cardinal, Power, Lebesgue };

class RBFKIT_API Model {
 public:
  Model(const Input& points, const Input& values, bool complex, const FitOptions& options,
        const Equations& equations = {});
  /// Restores a model. Throws InputError if the parts do not agree.
  explicit Model(ModelData data);

  [[nodiscard]] const ModelData& data() const;
  /// As it was given or chosen, in the user's coordinates.
  [[nodiscard]] const Scale& scale() const;
  [[nodiscard]] Model refit(const Input& values, bool complex) const;

  /// (M, columns)
  [[nodiscard]] Warnings evaluate(const Input& x, const Operator& op, const Output& out) const;
  /// (M, columns), unless its data is null; and (M, columns d), the axis varying fastest.
  [[nodiscard]] Warnings gradient(const Input& x, const Output& values, const Output& out) const;
  /// (M, columns d d)
  [[nodiscard]] Warnings hessian(const Input& x, const Output& out) const;

  /// The distinct points that it was fitted to.
  [[nodiscard]] Index sites() const;
  /// (sites, columns)
  [[nodiscard]] std::pair<Numbers, Warnings> loo_errors() const;
  /// (M, sites) for the basis, and otherwise (M, 1).
  void diagnose(Diagnostic what, const Input& x, const Output& out) const;
  /// (M, 1), for a basis of shape (M, centres).
  void power(const Input& x, const Input& basis, const Output& out) const;

 private:
  explicit Model(std::shared_ptr<const internal::ModelState> state);
  std::shared_ptr<const internal::ModelState> state_;
};

}  // namespace detail
}  // namespace rbfkit
