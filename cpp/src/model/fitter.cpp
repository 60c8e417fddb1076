#include "model/fitter.hpp"

#include "model/setup.hpp"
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

 private:
  Setup<T> setup_;
};

}  // namespace

std::shared_ptr<const Fitter> make_fitter(const Input& points, std::vector<Index> rows,
                                          const FitOptions& options) {
  return with_scalar(options.precision.value_or(Precision::Double),
                     [&]<class T>(T) -> std::shared_ptr<const Fitter> {
                       return std::make_shared<TypedFitter<T>>(points, std::move(rows), options);
                     });
}

}  // namespace rbfkit::internal
