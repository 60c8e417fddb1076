#include "multipole/chebyshev.hpp"

#include <numbers>

namespace rbfkit::internal::multipole {

double chebyshev_node(Index i, Index order) { return chebyshev_at_node(1, i, order); }

double chebyshev_at_node(Index degree, Index i, Index order) {
  // The angle, in steps of pi / (2 order), is folded exactly into the first quadrant.
  Index steps = degree * (2 * i + 1) % (4 * order);
  steps = std::min(steps, 4 * order - steps);
  const double sign = steps > order ? -1 : 1;
  steps = std::min(steps, 2 * order - steps);
  return sign * std::sin(std::numbers::pi / 2 * static_cast<double>(order - steps) /
                         static_cast<double>(order));
}

Array<double> chebyshev_transform(Index order) {
  Array<double> matrix(order, order);
  matrix.for_each_entry([&](Index a, Index i) {
    matrix.set(a, i,
               (a == 0 ? 1 : 2) * chebyshev_at_node(a, i, order) / static_cast<double>(order));
  });
  return matrix;
}

void add_along_axis(double* out, const double* in, const View<double>& matrix, Index before,
                    Index after) {
  const Index order = matrix.rows;
  const auto product = routines<double>().product;
  if (before == 1) return product({out, order, after, order, 0}, matrix, {in, 1, order, 0}, 1);
  for (Index first = 0; first < before * order * after; first += before * order) {
    product({out + first, before, order, before, 0},
            {const_cast<double*>(in) + first, before, order, before, 0}, matrix.transposed(), 1);
  }
}

void add_series(const simd::Series& series, const std::vector<MultiIndex>& derivatives,
                const View<double>& points, const View<double>& out) {
  for (Index l = 0; l < out.cols; ++l)
    simd::expansions().add_values(series, derivatives[l].data(), points, out.column(l).data);
}

Halving::Halving(Index order, Index dimension) : dimension_(dimension) {
  for (int side = 0; side < 2; ++side) {
    const double shift = side == 0 ? -1 : 1;
    const Array<double>& up = up_[side] = Array<double>(order, order);
    const auto add = [&](Index a, Index b, double value) { up.set(a, b, up(a, b) + value); };
    up.set(0, 0, 1);
    for (Index a = 1; a < order; ++a) {
      // T_a = (x + shift) T_(a-1) - T_(a-2), and 2 x T_b = T_(b+1) + T_|b-1|.
      for (Index b = 0; b < a; ++b) {
        const double term = up(a - 1, b) / (a == 1 ? 2 : 1);
        add(a, b + 1, term / 2);
        add(a, std::abs(b - 1), term / 2);
        add(a, b, shift * term - (a > 1 ? up(a - 2, b) : 0));
      }
    }
    down_[side] = Array<double>(order, order);
    down_[side].assign_transposed(up);
  }
}

void Halving::add(double* out, const double* in, const Sides& sides, int corner,
                  double* work) const {
  const Index order = sides[0].rows;
  const Index size = series_size(order, dimension_);
  std::fill_n(work, (dimension_ - 1) * size, 0.0);
  for (Index k = 0; k < dimension_; ++k) {
    double* const to = k + 1 == dimension_ ? out : work + k * size;
    add_along_axis(to, in, sides[corner >> k & 1], series_size(order, k),
                   series_size(order, dimension_ - 1 - k));
    in = to;
  }
}

}  // namespace rbfkit::internal::multipole
