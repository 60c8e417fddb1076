#include "model/fitter.hpp"

#include "model/cardinal.hpp"
#include "model/collocation/collocation.hpp"
#include "model/diagnostics.hpp"
#include "model/least_squares.hpp"
#include "model/local/local.hpp"
#include "model/solution.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
class TypedFitter final : public Fitter {
 public:
  TypedFitter(const Input& points, std::vector<Index> used, const FitOptions& options)
      : Fitter(std::move(used)), setup_(points, rows(), options) {}

  [[nodiscard]] Fit fit(const Input& values, bool complex) const override {
    return fit_values(setup_, values, complex);
  }

  [[nodiscard]] Numbers loo_errors(const detail::ModelData& data,
                                   Warnings& warnings) const override {
    if (data.weights.rows() != setup_.sites.points.rows)
      throw InputError("The model's weights do not agree with its points.");
    const std::vector<T> diagonal = setup_.system->inverse_diagonal();
    const Affine<T> map(setup_.shared.tail_origin, setup_.shared.tail_frame);
    std::vector<bool> needed = needed_by_tail<T>(evaluate_monomials(
        setup_.monomials, map(setup_.sites.points), derivative<T>(map.matrix.cols, {})));
    // Without its least degree, a kernel's matrix may be singular once a point is gone.
    for (Index i = 0; i < count(diagonal); ++i) {
      const double size = setup_.scale + leading(setup_.merger.smoothing()[i]);
      needed[i] = needed[i] || magnitude(diagonal[i]) * size < 100 * kEpsilon<T>;
    }
    return divide_rows(data.weights, diagonal, needed, warnings);
  }

  void diagnose(detail::Diagnostic what, const Input& x, const Output& out) const override {
    const Cardinal<T> cardinal(setup_.shared);
    const T peak = RadialFunction<T>(setup_.shared.options.kernel, 0, {}, 0).at(0);
    const auto basis_at = [&](const View<T>& queries, const View<T>& basis,
                              const View<T>& squares) {
      const Array<T> monomials = cardinal.right_side(queries, derivative<T>(x.cols, {}), basis);
      solve_basis<T>(*setup_.system, peak, basis, monomials, squares);
      // Only where terms of the tail were dropped, and away from the line or curve of the points.
      if (squares.rows == 0 ||
          static_cast<double>(setup_.monomials.size()) >=
              count_monomials(x.cols, setup_.shared.options.degree.value_or(0)))
        return;
      const std::vector<bool> inexact =
          inexact_queries(setup_.shared, cardinal.centers(), queries, basis);
      for (Index r = 0; r < squares.rows; ++r) {
        if (inexact[r]) squares.set(r, 0, kInfinity);
      }
    };
    internal::diagnose<T>(what, x, setup_.sites.points.rows, basis_at, out);
  }

 private:
  Setup<T> setup_;
};

}  // namespace

std::shared_ptr<const Fitter> make_fitter(const Input& points, std::vector<Index> rows,
                                          const FitOptions& options,
                                          const detail::Equations& equations) {
  if (!equations.sizes.empty()) {
    const Method& method = equations.method;
    const auto make = std::holds_alternative<methods::Symmetric>(method) ? make_symmetric_fitter
                      : std::holds_alternative<methods::Kansa>(method)   ? make_kansa_fitter
                                                                         : make_fd_fitter;
    return make(points, std::move(rows), options, equations);
  }
  if (options.centers.size() > 0)
    return make_least_squares_fitter(points, std::move(rows), options);
  if (std::holds_alternative<solvers::Local>(options.solver))
    return make_local_fitter(points, std::move(rows), options);
  return typed_fitter<TypedFitter>(points, std::move(rows), options);
}

}  // namespace rbfkit::internal
