/// Hermite-Birkhoff interpolation: the basis is the kernel with each equation applied to its
/// centre.
///
/// The matrix is then a Gram matrix, positive definite wherever that of a plain fit is. So the
/// solvers of a fit serve as they are.
#include <rbfkit/runtime.hpp>

#include "core/text.hpp"
#include "kernels/radial.hpp"
#include "model/collocation/collocation.hpp"
#include "model/collocation/global.hpp"
#include "model/diagnostics.hpp"
#include "model/solution.hpp"
#include "solvers/dense/dense.hpp"
#include "solvers/structured/structured.hpp"

namespace rbfkit::internal {
namespace {

/// Derivatives pin down directions that the points do not span, so every axis is in the frame. A
/// monomial is dropped if the equations make of it a combination of those before it.
template <class T>
Tail<T> tail_of_equations(const GlobalSetup<T>& setup, Warnings& warnings) {
  const Box<T> box(setup.rows.points);
  const Index dimension = setup.rows.points.cols;
  const Array<T> origin(1, dimension);
  const Array<T> frame(dimension, dimension);
  for (Index k = 0; k < dimension; ++k) {
    origin.set(0, k, leading(box.low[k]) + box.extent(k) / 2);
    const bool flat = box.extent(k) <= 1e-6 * setup.length;
    frame.set(k, k, flat ? 1 / setup.length : 2 / box.extent(k));
  }
  Tail<T> tail{to_numbers<T>(origin), to_numbers<T>(frame), {}, {}};
  const int degree = setup.shared.options.degree.value_or(0);
  detail::require_memory(
      3 * sizeof(T) * count_monomials(dimension, degree) * static_cast<double>(setup.size()),
      "The polynomial tail", "Lower the degree.");
  const std::vector<MultiIndex> all = monomials_up_to(dimension, degree);
  tail.monomials = all;
  const Array<T> basis = setup.applied_to(tail);
  basis.for_each_entry([&](Index i, Index m) {
    basis.set(i, m, basis(i, m) / (setup.multipliers[i] * setup.units[i]));
  });

  tail.monomials.clear();
  const double noise = std::ranges::max(setup.sites.noise) / setup.length;
  const double tolerance = std::max(repeat_tolerance<T>(), 8 * std::min(noise, 1e-3));
  for (Index m = 0; m < basis.cols; ++m) {
    const Index kept = count(tail.monomials);
    if (m > kept) basis.column(kept).assign(basis.column(m));
    const double before = std::sqrt(leading(dot<T>(basis.column(kept), basis.column(kept))));
    const double after = before * orthonormalize<T>(basis, kept);
    if (after > tolerance * (m == 0 ? before : std::max(before, 1.0)))
      tail.monomials.push_back(all[m]);
  }
  if (tail.monomials.size() < all.size()) {
    warnings.push_back(
        {Warning::Kind::Data,
         text("The conditions determine ", tail.monomials.size(), " of the ", all.size(),
              " polynomial terms of degree ", degree,
              ", and the others were dropped. Add conditions, or lower the degree.")});
  }
  tail.values = setup.applied_to(tail);
  return tail;
}

template <class T>
class SymmetricFitter final : public Fitter {
 public:
  SymmetricFitter(const Input& points, std::vector<Index> used, const FitOptions& options,
                  const detail::Equations& equations)
      : Fitter(std::move(used)),
        setup_(points, rows(), options, equations),
        tail_(tail_of_equations(setup_, setup_.shared.report.warnings)) {
    record_tail(tail_, setup_.shared);
    setup_.shared.kept = std::vector<double>(setup_.kept.begin(), setup_.kept.end());
    const std::vector<T> increments = setup_.increments();
    const Problem<T> problem{setup_.rows.points,
                             options.kernel,
                             setup_.kernel().epsilon,
                             increments,
                             tail_.values,
                             setup_.scale,
                             options.degree.value_or(0) >= options.kernel.min_degree(),
                             setup_.symmetry ? &*setup_.symmetry : nullptr,
                             nullptr,
                             &setup_.rows};
    if (setup_.symmetry) system_ = structured_system(problem, direct_options(options.solver));
    setup_.record_solver(system_ != nullptr);
    if (system_ == nullptr) system_ = dense_system(problem, direct_options(options.solver));
  }

  [[nodiscard]] Fit fit(const Input& given, bool complex) const override {
    Fit fit{setup_.shared, nullptr};
    detail::ModelData& data = fit.data;
    data.complex = complex;
    const auto values = setup_.read_values(given, complex, data.report.warnings);
    const Array<T> weights = Array<T>::copy_of(values.merged);
    const Array<T> coefficients(tail_.values.cols, weights.cols);
    setup_.to_solved(weights);
    system_->solve(weights, coefficients, data.report);
    data.report.symmetry = setup_.shared.report.symmetry;
    setup_.to_solved(weights);  // from the basis as it was solved for, to that of the operators
    data.weights = unscaled<T>(weights, values.shifts, data.report);
    data.coefficients = unscaled<T>(coefficients, values.shifts, data.report);
    weights.for_each_entry(
        [&](Index i, Index j) { weights.set(i, j, weights(i, j) * setup_.smoothing[i]); });
    setup_.check(fit, values, weights);
    return fit;
  }

  [[nodiscard]] Numbers loo_errors(const detail::ModelData& data,
                                   Warnings& warnings) const override {
    if (data.weights.rows() != setup_.size())
      throw InputError("The model's weights do not agree with its equations.");
    std::vector<T> diagonal = system_->inverse_diagonal();
    for (Index i = 0; i < count(diagonal); ++i)
      diagonal[i] = diagonal[i] * setup_.multipliers[i] * setup_.multipliers[i];
    return divide_rows(data.weights, diagonal, needed_by_tail<T>(tail_.values), warnings);
  }

  void diagnose(detail::Diagnostic what, const Input& x, const Output& out) const override {
    const detail::ModelData& data = setup_.shared;
    const T peak = RadialFunction<T>(data.options.kernel, 0, {}, 0).at(0);
    if (what == detail::Diagnostic::Power &&
        static_cast<double>(tail_.monomials.size()) <
            count_monomials(x.cols, data.options.degree.value_or(0))) {
      throw InputError(
          "The conditions leave part of the polynomial tail free, so the error has no bound. Lower "
          "the degree.");
    }
    const auto basis_at = [&](const View<T>& queries, const View<T>& basis,
                              const View<T>& squares) {
      const auto at = Functionals<T>::values_at(Affine<T>(data.origin, data.transform)(queries));
      basis.assign(matrix_between(setup_.kernel(), setup_.rows, at));
      const Array<T> monomials(tail_.values.cols, queries.rows);
      monomials.assign_transposed(
          evaluate_monomials(tail_.monomials, Affine<T>(tail_.origin, tail_.frame)(at.points),
                             derivative<T>(x.cols, {})));
      solve_basis<T>(*system_, peak, basis, monomials, squares);
      setup_.to_solved(basis);
    };
    internal::diagnose<T>(what, x, setup_.size(), basis_at, out);
  }

 private:
  GlobalSetup<T> setup_;
  Tail<T> tail_;
  std::unique_ptr<const System<T>> system_;
};

}  // namespace

std::shared_ptr<const Fitter> make_symmetric_fitter(const Input& points, std::vector<Index> rows,
                                                    const FitOptions& options,
                                                    const detail::Equations& equations) {
  return typed_fitter<SymmetricFitter>(points, std::move(rows), options, equations);
}

}  // namespace rbfkit::internal
