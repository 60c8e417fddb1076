#include "linalg/triangular.hpp"

#include "core/parallel.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
void substitute(const Operand<T>& a, Triangle triangle, const View<T>& b, bool unit) {
  const Index n = b.rows;
  const bool lower = triangle == Triangle::Lower;
  for (Index step = 0; step < n; ++step) {
    const Index i = lower ? step : n - 1 - step;
    const T inverse = unit ? T(1.0) : T(1.0) / a(i, i);
    for (Index col = 0; col < b.cols; ++col) {
      T x = b(i, col);
      for (Index k = lower ? 0 : i + 1; k < (lower ? i : n); ++k) x = x - a(i, k) * b(k, col);
      b.set(i, col, x * inverse);
    }
  }
}

template <class T>
void solve_by_halves(const Operand<T>& a, Triangle triangle, const View<T>& b, bool unit) {
  const Index n = b.rows;
  if (n <= (kWords<T> == 1 ? 8 : 2)) {
    substitute(a, triangle, b, unit);
    return;
  }
  const Index half = n > 8 ? round_up(n / 2, 8) : n / 2;
  // The part that depends on nothing else comes first.
  const bool lower = triangle == Triangle::Lower;
  const Index first = lower ? 0 : half;
  const Index first_size = lower ? half : n - half;
  const Index second = lower ? half : 0;
  const Index second_size = n - first_size;
  const View<T> known = b.row_range(first, first_size);
  const View<T> rest = b.row_range(second, second_size);
  solve_by_halves(a.block(first, first, first_size, first_size), triangle, known, unit);
  multiply_add<T>(rest, a.block(second, first, second_size, first_size), known, -1);
  solve_by_halves(a.block(second, second, second_size, second_size), triangle, rest, unit);
}

}  // namespace

template <class T>
void solve_triangular(const std::type_identity_t<Operand<T>>& a, Triangle triangle,
                      const View<T>& b, bool unit) {
  // A small triangle is shared out by right-hand sides, and a large one within its products.
  const Index width = b.rows <= 256 ? 96 : std::max<Index>(b.cols, 1);
  const int threads = threads_for(kCost<T> * static_cast<double>(b.rows * b.rows * b.cols));
  parallel_for(ceil_div(b.cols, width), threads, [&](Index task, int) {
    const Index col = task * width;
    solve_by_halves(a, triangle, b.col_range(col, std::min(width, b.cols - col)), unit);
  });
}

#define RBFKIT_INSTANTIATE(T) \
  template void solve_triangular(const Operand<T>&, Triangle, const View<T>&, bool);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
