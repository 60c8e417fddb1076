/// Kansa's method: plain kernels on the centres, made to meet the equations.
#include "solvers/kansa/kansa.hpp"

#include "core/text.hpp"
#include "model/collocation/collocation.hpp"
#include "model/collocation/global.hpp"
#include "model/diagnostics.hpp"
#include "model/solution.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
class KansaFitter final : public Fitter {
 public:
  KansaFitter(const Input& points, std::vector<Index> used, const FitOptions& options,
              const detail::Equations& equations)
      : Fitter(std::move(used)), setup_(points, rows(), options, equations) {
    const auto centers =
        Functionals<T>::values_at(Array<T>::gather(setup_.sites.points, setup_.center_sites));
    if (centers.size() > setup_.size()) {
      throw InputError(text("There are ", centers.size(), " centers but only ",
                            plural(setup_.size(), "distinct equation"),
                            ". Use fewer centers, or more points."));
    }
    const Tail<T> tail = choose_tail<T>(centers.points, setup_.sites.noise,
                                        options.degree.value_or(0), setup_.shared.report.warnings);
    record_tail(tail, setup_.shared);
    applied_ = setup_.applied_to(tail);
    const Orbits* orbits = setup_.symmetry ? &setup_.symmetry->orbits : nullptr;
    solver_ = std::make_unique<KansaSolver<T>>(
        KansaProblem<T>{setup_.kernel(), setup_.rows, centers, applied_, tail.values, setup_.scale,
                        orbits, orbits != nullptr ? &setup_.center_orbits : nullptr},
        direct_options(options.solver));
    setup_.record_solver(solver_->uses_symmetry());
  }

  [[nodiscard]] Fit fit(const Input& given, bool complex) const override {
    Fit fit{setup_.shared, nullptr};
    detail::ModelData& data = fit.data;
    data.complex = complex;
    const auto values = setup_.read_values(given, complex, data.report.warnings);
    const Array<T> misfits = Array<T>::copy_of(values.merged);
    const Array<T> weights(data.centers.rows(), misfits.cols);
    const Array<T> coefficients(data.exponents.rows(), misfits.cols);
    setup_.to_solved(misfits);
    solver_->solve(misfits, weights, coefficients, data.report);
    setup_.to_given(misfits);
    data.weights = unscaled<T>(weights, values.shifts, data.report);
    data.coefficients = unscaled<T>(coefficients, values.shifts, data.report);
    if (misfits.rows > weights.rows)
      data.misfits = unscaled<T>(misfits, values.shifts, data.report);
    setup_.check(fit, values, misfits);
    return fit;
  }

  /// A square system loses a centre with each equation, by Rippa's formula. A tall one keeps them.
  [[nodiscard]] Numbers loo_errors(const detail::ModelData& data,
                                   Warnings& warnings) const override {
    const bool square = setup_.size() == count(setup_.center_sites);
    if (square && setup_.center_sites != setup_.site_of) {
      throw InputError(
          "With as many centers as equations, but not at their points, there are no leave-one-out "
          "errors. Give epsilon as a number, or use more points than centers.");
    }
    const Numbers& errors = square ? data.weights : data.misfits;
    if (errors.rows() != setup_.size())
      throw InputError("The model's weights do not agree with its equations.");
    std::vector<T> diagonal = solver_->diagonal(square);
    std::vector<bool> needed = needed_by_tail<T>(applied_);
    for (Index i = 0; i < count(diagonal); ++i) {
      needed[i] =
          needed[i] || magnitude(diagonal[i]) * (square ? setup_.scale : 1) < 1e4 * kEpsilon<T>;
      if (square) diagonal[i] = diagonal[i] * setup_.multipliers[i];
    }
    return divide_rows(errors, diagonal, needed, warnings);
  }

  void diagnose(detail::Diagnostic /*what*/, const Input& /*x*/,
                const Output& /*out*/) const override {
    throw InputError(
        R"(Kansa's method gives no Lagrange basis or power function. Use method="symmetric", or )"
        "loo_errors.");
  }

 private:
  GlobalSetup<T> setup_;
  Array<T> applied_;  ///< the equations on the monomials
  std::unique_ptr<const KansaSolver<T>> solver_;
};

}  // namespace

std::shared_ptr<const Fitter> make_kansa_fitter(const Input& points, std::vector<Index> rows,
                                                const FitOptions& options,
                                                const detail::Equations& equations) {
  return typed_fitter<KansaFitter>(points, std::move(rows), options, equations);
}

}  // namespace rbfkit::internal
