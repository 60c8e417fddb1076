/// Fitting scattered data, and the model that results.
///
/// The model is s(x) = sum_j w_j phi(epsilon |x - x_j|) + p(x), with a polynomial tail p. The
/// weights solve (A + smoothing) w + P c = values and P^T w = 0, where A holds the kernel between
/// the points and P the monomials at them.
#pragma once

#include <algorithm>
#include <filesystem>
#include <rbfkit/detail/eigen.hpp>
#include <rbfkit/detail/model.hpp>
#include <utility>

namespace rbfkit {

/// Immutable, cheap to copy, and safe to call from many threads. T is the type of its results.
///
/// Points are rows, though a single one may be a column. A row that is not finite gives NaN. So
/// does a derivative that is unbounded because the point is a centre, and that adds to `warnings`.
template <class T = double>
class Model {
 public:
  explicit Model(detail::Model model)
      : model_(std::move(model)), report_(std::make_shared<Report>()) {
    detail::deliver(model_.report(), report_.get());
  }

  /// A row for each point and a column for each column of values.
  Matrix<T> operator()(const detail::Argument& x, const Operator& op = {},
                       Warnings* warnings = nullptr) const {
    return detail::result<T>(queries(x).rows, columns(), [&](const detail::Output& out) {
      detail::deliver(model_.evaluate(queries(x), op, out), warnings);
    });
  }

  /// The same for a model with a drift. The derivatives below hold the drift fixed.
  [[nodiscard]] Matrix<T> predict(const detail::Argument& x, const QueryOptions& query,
                                  Warnings* warnings = nullptr) const {
    return detail::result<T>(queries(x).rows, columns(), [&](const detail::Output& out) {
      detail::deliver(model_.evaluate(queries(x), {}, out, query.drift.input()), warnings);
    });
  }

  /// The standard deviation of the field given the data, in the units of the values.
  [[nodiscard]] Matrix<T> std(const detail::Argument& x, const QueryOptions& query = {},
                              Warnings* warnings = nullptr) const {
    return detail::result<T>(queries(x).rows, columns(), [&](const detail::Output& out) {
      detail::deliver(model_.deviations(queries(x), out, query), warnings);
    });
  }

  /// A draw of the field in each row. Column i c + j is value column j of c, at row i of x.
  [[nodiscard]] Matrix<T> sample(const detail::Argument& x, Index draws, std::uint64_t seed = 0,
                                 const QueryOptions& query = {},
                                 Warnings* warnings = nullptr) const {
    if (draws < 0) throw InputError("The number of draws is negative. Give one from 0 up.");
    return detail::result<T>(draws, queries(x).rows * columns(), [&](const detail::Output& out) {
      detail::deliver(model_.sample(queries(x), out, seed, query), warnings);
    });
  }

  /// For each column of values, the standard deviation of a measurement whose sigma is 1.
  [[nodiscard]] Vector<T> noise(Warnings* warnings = nullptr) const {
    const auto [sizes, raised] = model_.noise();
    detail::deliver(raised, warnings);
    return detail::to_matrix<T>(sizes).transpose();
  }
  /// The restricted one, summed over the columns.
  [[nodiscard]] double log_likelihood(Warnings* warnings = nullptr) const {
    const auto [value, raised] = model_.log_likelihood();
    detail::deliver(raised, warnings);
    return value;
  }
  /// Whether those four, `power` and `loo_errors` are approximate unless asked to be exact.
  [[nodiscard]] bool approximate() const { return model_.approximate(); }

  /// Column c d + k is the derivative of value column c along axis k.
  [[nodiscard]] Matrix<T> gradient(const detail::Argument& x, Warnings* warnings = nullptr) const {
    return gradient_with(x, {}, warnings);
  }

  /// Both in one pass, for little more than the cost of either.
  [[nodiscard]] std::pair<Matrix<T>, Matrix<T>> value_and_gradient(
      const detail::Argument& x, Warnings* warnings = nullptr) const {
    std::pair<Matrix<T>, Matrix<T>> both;
    both.first = detail::result<T>(queries(x).rows, columns(), [&](const detail::Output& values) {
      both.second = gradient_with(x, values, warnings);
    });
    return both;
  }

  /// Column (c d + k) d + l is the second derivative of value column c along axes k and l.
  [[nodiscard]] Matrix<T> hessian(const detail::Argument& x, Warnings* warnings = nullptr) const {
    const Index cols = columns() * dimension() * dimension();
    return detail::result<T>(queries(x).rows, cols, [&](const detail::Output& out) {
      detail::deliver(model_.hessian(queries(x), out), warnings);
    });
  }

  /// New values for the rows that were given to `fit`, reusing the factorisation.
  [[nodiscard]] Model refit(const detail::Argument& values) const {
    return Model(model_.refit(values.view(), false));
  }
  /// The same for a model that was given gradients. Either way, any constraints stay as they were.
  [[nodiscard]] Model refit(const detail::Argument& values,
                            const detail::Argument& gradients) const {
    return Model(model_.refit(values.view(), false, gradients.view()));
  }

  /// At each distinct point, its value less the fit without it. NaN, with a warning, if there is
  /// none.
  [[nodiscard]] Matrix<T> loo_errors(Warnings* warnings = nullptr,
                                     const QueryOptions& query = {}) const {
    const auto [errors, raised] = model_.loo_errors(query.exact);
    detail::deliver(raised, warnings);
    return detail::to_matrix<T>(errors);
  }

  /// The Lagrange basis: times the values at the distinct points, it gives the model at x.
  /// These diagnostics warn if mu or rounding dominates the factorisation that they come from.
  [[nodiscard]] Matrix<T> cardinal(const detail::Argument& x, Warnings* warnings = nullptr,
                                   const QueryOptions& query = {}) const {
    return diagnose(detail::Diagnostic::Cardinal, x, model_.sites(), warnings, query);
  }
  /// The sum of the magnitudes of that basis. Its largest value is the Lebesgue constant.
  [[nodiscard]] Vector<T> lebesgue(const detail::Argument& x, Warnings* warnings = nullptr,
                                   const QueryOptions& query = {}) const {
    return diagnose(detail::Diagnostic::Lebesgue, x, 1, warnings, query);
  }
  /// The power function P, not its square. The error is at most P times the function's native norm.
  [[nodiscard]] Vector<T> power(const detail::Argument& x, Warnings* warnings = nullptr,
                                const QueryOptions& query = {}) const {
    return diagnose(detail::Diagnostic::Power, x, 1, warnings, query);
  }
  /// The same for any basis on the centres, with a row for each row of x.
  [[nodiscard]] Vector<T> power(const detail::Argument& x, const detail::Argument& basis) const {
    return detail::result<T>(queries(x).rows, 1, [&](const detail::Output& out) {
      model_.power(queries(x), basis.rows_of_length(model_.centers().rows()), out);
    });
  }

  /// Writes a file that `load` reads back bit for bit, here or in Python. A failure throws
  /// std::system_error, and leaves `path` as it was.
  void save(const std::filesystem::path& path) const {
    model_.save(path.string(), model_.presentation());
  }

  /// Those that were given or chosen, or else the distinct points, in the order of their first
  /// appearance.
  [[nodiscard]] Matrix<T> centers() const { return detail::to_matrix<T>(model_.centers()); }
  [[nodiscard]] Matrix<T> weights() const { return detail::to_matrix<T>(model_.weights()); }
  /// A row for each covariate.
  [[nodiscard]] Matrix<T> drift_coefficients() const {
    return detail::to_matrix<T>(model_.drift_coefficients());
  }
  [[nodiscard]] const Kernel& kernel() const { return options().kernel; }
  /// For each centre, if they differ; `epsilon()` is then the largest. Otherwise empty.
  [[nodiscard]] Matrix<T> epsilons() const { return detail::to_matrix<T>(model_.epsilons()); }
  [[nodiscard]] const Scale& scale() const { return model_.scale(); }
  [[nodiscard]] const Geometry& geometry() const { return options().geometry; }
  [[nodiscard]] T epsilon() const { return options().epsilon.template as<T>(); }
  [[nodiscard]] int degree() const { return options().degree; }
  [[nodiscard]] Vector<T> smoothing() const { return detail::to_matrix<T>(options().smoothing); }
  [[nodiscard]] Precision precision() const { return report().precision; }
  [[nodiscard]] Index dimension() const { return model_.centers().cols(); }
  /// Look at its `warnings`: the library does not print them.
  [[nodiscard]] const Report& report() const { return *report_; }
  /// For the library's other wrappers.
  [[nodiscard]] const detail::Model& core() const { return model_; }

 private:
  [[nodiscard]] const detail::SettledOptions& options() const { return model_.options(); }
  [[nodiscard]] Index columns() const { return model_.weights().cols(); }
  [[nodiscard]] detail::Input queries(const detail::Argument& x) const {
    return x.rows_of_length(dimension());
  }

  [[nodiscard]] Matrix<T> diagnose(detail::Diagnostic what, const detail::Argument& x, Index cols,
                                   Warnings* warnings, const QueryOptions& query) const {
    return detail::result<T>(queries(x).rows, cols, [&](const detail::Output& out) {
      detail::deliver(model_.diagnose(what, queries(x), out, query), warnings);
    });
  }

  Matrix<T> gradient_with(const detail::Argument& x, const detail::Output& values,
                          Warnings* warnings) const {
    return detail::result<T>(queries(x).rows, columns() * dimension(),
                             [&](const detail::Output& out) {
                               detail::deliver(model_.gradient(queries(x), values, out), warnings);
                             });
  }

  detail::Model model_;
  std::shared_ptr<Report> report_;  ///< that of `model_`, spelt for C++
};

/// Fits `values` (N x columns) at `points` (N x d). Both may be any Eigen expression.
template <class T = double>
Model<T> fit(const detail::Argument& points, const detail::Argument& values,
             FitOptions options = {}) {
  options.precision = detail::working<T>(options.precision, points, values);
  options.resolution = std::max(options.resolution, points.resolution());
  return Model<T>(detail::Model(points.view(), values.view(), false, options));
}

/// Reads a model that `save` wrote. Throws InputError if the file is not one or is damaged, and
/// std::system_error if it cannot be read.
///
/// A file holds no code, so a model with a custom kernel needs the same one as `kernel`. Complex
/// values from Python come as pairs of columns, for the real and the imaginary part.
template <class T = double>
Model<T> load(const std::filesystem::path& path, const std::optional<Kernel>& kernel = {}) {
  return Model<T>(detail::Model::load(path.string(), kernel));
}

}  // namespace rbfkit
