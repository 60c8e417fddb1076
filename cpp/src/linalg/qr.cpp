#include "linalg/qr.hpp"

#include "core/progress.hpp"
#include "linalg/triangular.hpp"

namespace rbfkit::internal {

template <class T>
Qr<T>::Qr(Array<T> a) : r_(a.cols, a.cols) {
  Stage stage("factorising");
  for (Index j = 0; j < a.cols; j += kPanel) {
    const Index width = std::min(kPanel, a.cols - j);
    const TallQr<T>& panel = panels_.emplace_back(a.rows_from(j).col_range(j, width));
    const View<T> rest = a.rows_from(j).cols_from(j + width);
    panel.apply(rest, true);
    r_.block(j, j, width, width).assign(panel.r());
    r_.block(j, j + width, width, rest.cols).assign(rest);
    stage.eliminated(j + width, a.cols);
  }
}

template <class T>
void Qr<T>::apply(const View<T>& b, bool transposed) const {
  for (Index step = 0; step < count(panels_); ++step) {
    const Index p = transposed ? step : count(panels_) - 1 - step;
    panels_[p].apply(b.rows_from(p * kPanel), transposed);
  }
}

template <class T>
double Qr<T>::condition() const {
  double ratio = 1;
  for (const bool inverse : {false, true}) {
    Array<T> x(r_.rows, 1);
    for (Index i = 0; i < x.rows; ++i) x.set(i, 0, std::sin(static_cast<double>(i * i + 1)));
    double growth = 1;
    for (int step = 0; step < 4; ++step) {
      const Operand<T> factor(r_, step % 2 == 1);
      x.scale(T(1.0) / square_root(dot<T>(x, x)));
      if (inverse) {
        solve_triangular<T>(factor, factor.transposed ? Triangle::Lower : Triangle::Upper, x);
      } else {
        x = product<T>(factor, x);
      }
      growth = std::sqrt(leading(dot<T>(x, x)));
    }
    ratio *= growth;
  }
  return std::isnan(ratio) ? kInfinity : std::max(ratio, 1.0);
}

#define RBFKIT_INSTANTIATE(T) template class Qr<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
