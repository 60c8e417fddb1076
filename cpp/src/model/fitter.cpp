#include "model/fitter.hpp"

#include "core/text.hpp"
#include "kernels/radial.hpp"
#include "model/merge.hpp"
#include "model/sites.hpp"
#include "model/solution.hpp"
#include "polynomials/tail.hpp"

namespace rbfkit::internal {
namespace {

Numbers exponents_of(const std::vector<MultiIndex>& monomials, Index rank) {
  Numbers exponents(count(monomials), rank, Storage::Double);
  for (Index m = 0; m < exponents.rows(); ++m) {
    for (Index k = 0; k < rank; ++k) write<double>(exponents.output(), m, k, monomials[m][k]);
  }
  return exponents;
}

template <class T>
class TypedFitter final : public Fitter {
 public:
  TypedFitter(const Input& points, const Sites<T>& sites, std::vector<Index> used,
              const FitOptions& options)
      : Fitter(std::move(used)),
        points_(Array<T>::copy_of(sites.points)),
        merger_(sites.repeats, options) {
    const Kernel& kernel = options.kernel;
    if (!options.epsilon) {
      const double spacing = sites.repeats.spacing;
      throw InputError(text(
          "The kernel ", kernel.name(), " needs epsilon, which is about one over ",
          "its width. For these points, try epsilon=", std::isfinite(spacing) ? 0.3 / spacing : 1,
          " or somewhat less. Or use a ", "kernel that needs none, such as thin_plate_spline."));
    }
    const double scale =
        kernel_size(kernel, options.epsilon->as() * Box<T>(sites.points).diagonal());
    Warnings& warnings = shared_.report.warnings;
    review_sites(sites, options, warnings);
    const int degree = options.degree.value_or(0);
    const Tail<T> tail = choose_tail<T>(sites.points, sites.noise, degree, warnings);
    system_ =
        make_system<T>({sites.points, kernel, from_real<T>(*options.epsilon), merger_.smoothing(),
                        tail.values, scale, degree >= kernel.min_degree()},
                       options.solver);

    shared_.options = options;
    shared_.points = Numbers(points);
    shared_.centers = sites.centers;
    shared_.origin = sites.origin;
    shared_.transform = sites.transform;
    shared_.tail_origin = tail.origin;
    shared_.tail_frame = tail.frame;
    shared_.exponents = exponents_of(tail.monomials, tail.frame.cols());
    shared_.report.omitted = points.rows - count(rows());
    shared_.report.merged = count(rows()) - sites.points.rows;
  }

  [[nodiscard]] Fit fit(const Input& values, bool complex) const override {
    detail::ModelData data = shared_;
    data.complex = complex;
    const auto [merged, shifts] = merger_.merge(values, complex, data.report.warnings);

    // The constant of the tail takes the middle of the values exactly, so that an offset costs no
    // digits and constant values give weights of 0.
    const Array<T> weights = Array<T>::copy_of(merged);
    const Array<T> coefficients(data.exponents.rows(), merged.cols);
    const bool constant = coefficients.rows > 0;
    const Box<T> box(merged);
    const auto middle = [&](Index j) { return scale_words(box.low[j] + box.high[j], 0.5); };
    for (Index j = 0; constant && j < merged.cols; ++j) add_to_column(weights, j, -middle(j));
    system_->solve(weights, coefficients, data.report);
    for (Index j = 0; constant && j < merged.cols; ++j) {
      add_to_column(coefficients.row_range(0, 1), j, middle(j));
    }
    return store_and_check<T>({merged, box, weights, coefficients, shifts},
                              {points_, merger_.smoothing(), *system_}, std::move(data));
  }

 private:
  static void add_to_column(const View<T>& a, Index col, const T& value) {
    for (Index i = 0; i < a.rows; ++i) a.set(i, col, a(i, col) + value);
  }

  Array<T> points_;
  Merger<T> merger_;
  std::unique_ptr<const System<T>> system_;
  /// What every model on these points has in common.
  detail::ModelData shared_;
};

}  // namespace

std::shared_ptr<const Fitter> make_fitter(const Input& points, std::vector<Index> rows,
                                          const FitOptions& options) {
  return with_scalar(options.precision.value_or(Precision::Double),
                     [&]<class T>(T) -> std::shared_ptr<const Fitter> {
                       const Sites<T> sites(points, rows, options);
                       return std::make_shared<TypedFitter<T>>(points, sites, std::move(rows),
                                                               options);
                     });
}

}  // namespace rbfkit::internal
