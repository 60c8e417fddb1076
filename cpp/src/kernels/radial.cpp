#include "kernels/radial.hpp"

#include "core/text.hpp"
#include "kernels/along_line.hpp"

namespace rbfkit::internal {
namespace {

constexpr double kLeastFloor = 1e-280;

}  // namespace

double coincidence_floor(const Roughness& roughness, int order) {
  const double growth = order - roughness.power / 2;  // f^(order) goes as t^-growth
  return growth > 0 ? std::max(std::pow(1e-200, 1 / growth), kLeastFloor) : kLeastFloor;
}

template <class T>
RadialFunction<T>::RadialFunction(const Kernel& kernel, int k, const Roughness& roughness,
                                  int order) {
  const Profile& profile = kernel.profile();
  if (k < 0 || 2 * k >= roughness.power) radial_.floor = coincidence_floor(roughness, order);
  std::optional<ClosedForm> form = profile.closed_form(std::max(k, 0));
  if (!form) {
    function_ = profile.function(k, kPrecision<T>);
    return;
  }
  if (k < 0) form = along_line(*form, -k);
  radial_.form = form->form;
  radial_.power = words_of(from_real<T>(form->power));
  radial_.pole = form->pole;
  radial_.terms = static_cast<int>(form->coefficients.size());
  for (const Real& coefficient : form->coefficients) {
    coefficients_.push_back(words_of(from_real<T>(coefficient)));
  }
  if (form->form == simd::Form::Power) radial_.floor = std::max(radial_.floor, kLeastFloor);
}

template <class T>
std::optional<simd::Radial> RadialFunction<T>::closed_form() const {
  if (function_) return {};
  simd::Radial radial = radial_;
  radial.coefficients = coefficients_.data();
  return radial;
}

template <class T>
void RadialFunction<T>::apply(const View<T>& t, Index rows, const View<T>& out) const {
  if (const auto radial = closed_form()) {
    routines<T>().radial(out, t, *radial);
    return;
  }
  // The function sees a packed list of the arguments that matter.
  const auto for_each_wanted = [&](const auto& visit) {
    Index position = 0;
    for (Index j = 0; j < t.cols; ++j) {
      for (Index i = 0; i < rows; ++i) {
        if (leading(t(i, j)) >= radial_.floor) visit(position++, i, j);
      }
    }
    return position;
  };
  Numbers arguments(rows * t.cols, 1, detail::storage_of(kPrecision<T>));
  Numbers results = arguments;
  Output to = arguments.output();
  const Index wanted = for_each_wanted(
      [&](Index position, Index i, Index j) { write(to, position, 0, scale_words(t(i, j), 0.5)); });
  Input from = arguments.input();
  to = results.output();
  from.rows = to.rows = wanted;
  if (wanted > 0) function_(from, to);
  from = results.input();
  out.set_zero();
  for_each_wanted(
      [&](Index position, Index i, Index j) { out.set(i, j, read<T>(from, position, 0)); });
}

template <class T>
T RadialFunction<T>::at(double t) const {
  const Array<T> tiles(simd::kLanes, 2);
  tiles.set(0, 0, t);
  apply(tiles.column(0), 1, tiles.column(1));
  return tiles(0, 1);
}

double kernel_size(const Kernel& kernel, double reach) {
  const RadialFunction<double> phi(kernel, 0, {}, 0);
  double size = 0;
  bool finite = reach < 1e140;
  for (const double r : {0.0, reach / 2, reach}) {
    const double value = finite ? std::abs(phi.at(r * r)) : 0;
    finite = finite && std::isfinite(value);
    size = std::max(size, value);
  }
  if (finite && reach == 0 && size == 0) return 1;
  if (finite && size > 1e-150 && size < 1e150) return size;
  throw InputError(text("The kernel ", kernel.name(), " is ",
                        finite && size < 1 ? "too small" : "too large, or not a number,",
                        " at epsilon times the extent of the points, which is ", reach,
                        ". Change epsilon, or the units of the points."));
}

void check_epsilon(const Real& epsilon) {
  const double value = epsilon.as();
  if (value >= 1e-100 && value <= 1e100) return;
  throw InputError(text("epsilon must be a positive number from 1e-100 to 1e100, not ", value,
                        ". It is about one over the width of the kernel."));
}

void check_coordinate_range(int exponent, std::string_view cure) {
  if (std::abs(exponent) <= 266) return;
  throw InputError(text("The coordinates are near 1e", std::lround(exponent * std::log10(2.0)),
                        ", outside the range of 1e-80 to 1e80 in which distances are safe. ",
                        cure));
}

#define RBFKIT_INSTANTIATE(T) template class RadialFunction<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
