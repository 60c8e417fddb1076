#include "linalg/spectrum.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "linalg/householder.hpp"
#include "linalg/lapack.hpp"
#include "linalg/tridiagonal.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kPanel = 32;

/// Reduces the first kPanel columns of `a` as LAPACK's dsytrd does, using its lower triangle only.
template <class T>
void tridiagonalize_panel(const Lapack& lapack, const View<T>& a, T* diagonal, T* beside) {
  const Array<double> w(a.rows, kPanel);
  double off[kPanel];
  double tau[kPanel];
  lapack.dlatrd("L", Size(a.rows), Size(kPanel), a.data, Size(a.stride), off, tau, w.data,
                Size(w.stride));
  const View<T> rest = a.rows_from(kPanel);
  lapack.dsyr2k("L", "N", Size(rest.rows), Size(kPanel), by_address(-1.0), rest.data,
                Size(a.stride), w.data + kPanel, Size(w.stride), by_address(1.0),
                rest.cols_from(kPanel).data, Size(a.stride));
  for (Index j = 0; j < kPanel; ++j) {
    diagonal[j] = a(j, j);
    beside[j] = off[j];
  }
}

/// y += A x from row `top` on, where x is 0 above that. It reads the lower half, and the whole of
/// the small blocks on the diagonal.
template <class T>
void add_symmetric_product(const View<T>& a, Index top, const View<T>& x, const View<T>& y) {
  constexpr Index kStrip = simd::kLanes;
  // A fixed number of partial sums keeps the result independent of the number of threads.
  const double work = 4 * kCost<T> * std::pow(a.rows - top, 2);
  const Index shares = work < 6e6 ? 1 : 8;
  const Array<T> partial(a.rows, shares - 1);
  parallel_for(shares, threads_for(work), [&](Index share, int) {
    const View<T> sum = share == 0 ? y : partial.column(share - 1);
    for (Index j = (top / kStrip + share) * kStrip; j < a.rows; j += shares * kStrip) {
      const View<T> strip = a.block(j, j, a.rows - j, std::min(kStrip, a.rows - j));
      const View<T> own = sum.row_range(j, strip.cols);
      const View<T> below = strip.rows_from(strip.cols);
      const View<T> later = sum.rows_from(j + strip.cols);
      if constexpr (kWords<T> == 1) {
        routines<T>().product(own, strip, x.rows_from(j).plain(), 1);
        simd::target().two_way_product(below, x.data + j, later.data, x.data + j + strip.cols,
                                       own.data);
      } else {
        routines<T>().inner_product(own, strip, x.rows_from(j), 1);
        routines<T>().product(later, below, x.rows_from(j).plain(), 1);
      }
    }
  });
  for (Index share = 1; share < shares; ++share) y.add(partial.column(share - 1));
}

/// Reduces the first kPanel columns without LAPACK. With p = tau A v and w = p - (tau p.v / 2) v,
/// H A H = A - v w^T - w v^T. The changes gather as A - V W^T - W V^T, and are made once for the
/// panel.
template <class T>
void tridiagonalize_panel(const View<T>& a, T* diagonal, T* beside) {
  const Index n = a.rows;
  const Array<T> left(n, 2 * kPanel);   // v, w, v, w, ...
  const Array<T> right(n, 2 * kPanel);  // w, v, w, v, ...
  for (Index j = 0; j < std::min(kPanel, n); ++j) {
    const View<T> before = left.col_range(0, 2 * j);
    const View<T> v = left.column(2 * j);
    const View<T> w = left.column(2 * j + 1);
    v.rows_from(j).assign(a.column(j).rows_from(j));
    multiply_add<T>(v.rows_from(j), before.rows_from(j), transpose(right.block(j, 0, 1, 2 * j)),
                    -1);
    diagonal[j] = v(j);
    if (j + 1 == n) return;
    v.set(j, 0, 0.0);
    const Reflector<T> reflector = make_reflector(v.rows_from(j + 1));
    beside[j] = reflector.head;
    add_symmetric_product(a, j + 1, v, w);
    multiply_add<T>(w, before, product<T>(transpose(right.col_range(0, 2 * j)), v), -1);
    w.row_range(0, j + 1).set_zero();
    w.scale(reflector.tau);
    const Array<T> along = product<T>(transpose(w), v);
    along.scale(reflector.tau * 0.5);
    multiply_add<T>(w, v, along, -1);
    right.column(2 * j).assign(w);
    right.column(2 * j + 1).assign(v);
  }
  const int threads = threads_for(kCost<T> * static_cast<double>(n * n * kPanel));
  parallel_for(ceil_div(n, kPanel) - 1, threads, [&](Index task, int) {
    const Index j = (task + 1) * kPanel;
    const View<T> columns = a.block(j, j, n - j, std::min(kPanel, n - j));
    multiply_add<T>(columns, left.rows_from(j), transpose(right.row_range(j, columns.cols)), -1);
  });
}

/// Reduces the first kPanel rows and columns of `a` as LAPACK's dgebrd does. `chain` gets the
/// diagonal entries and those above them, in turn.
template <class T>
void bidiagonalize_panel(const Lapack& lapack, const View<T>& a, T* chain) {
  const Array<T> x(a.rows, kPanel);
  const Array<T> y(a.cols, kPanel);
  double diagonal[kPanel];
  double above[kPanel];
  double tau[2][kPanel];
  lapack.dlabrd(Size(a.rows), Size(a.cols), Size(kPanel), a.data, Size(a.stride), diagonal, above,
                tau[0], tau[1], x.data, Size(x.stride), y.data, Size(y.stride));
  const View<T> rest = a.rows_from(kPanel).cols_from(kPanel);
  const auto subtract = [&](const View<T>& left, const View<T>& right, const char* transposed) {
    lapack.dgemm("N", transposed, Size(rest.rows), Size(rest.cols), Size(kPanel), by_address(-1.0),
                 left.data, Size(left.stride), right.data, Size(right.stride), by_address(1.0),
                 rest.data, Size(rest.stride));
  };
  subtract(a.rows_from(kPanel), y.rows_from(kPanel), "T");
  subtract(x.rows_from(kPanel), a.cols_from(kPanel), "N");
  for (Index j = 0; j < kPanel; ++j) {
    chain[2 * j] = diagonal[j];
    chain[2 * j + 1] = above[j];
  }
}

template <class T>
void bidiagonalize_column(const View<T>& a, T* chain) {
  const Reflector<T> left = make_reflector(a.column(0));
  chain[0] = left.head;
  if (a.cols == 1) return;
  reflect_columns(a.column(0), left.tau, a.cols_from(1));
  const Array<T> v(a.cols - 1, 1);
  v.assign_transposed(a.block(0, 1, 1, v.rows));
  const Reflector<T> right = make_reflector<T>(v);
  chain[1] = right.head;
  reflect_rows<T>(v, right.tau, a.rows_from(1).cols_from(1));
}

}  // namespace

template <class T>
std::vector<T> Reduced<T>::values() const {
  const std::vector<T> all = tridiagonal_eigenvalues(diagonal, beside);
  return {all.end() - wanted, all.end()};
}

template <class T>
std::vector<T> Reduced<T>::extremes() const {
  // The iteration is quadratic, and bisection linear with a large constant.
  const Index n = count(diagonal);
  if (n <= 300) return values();
  return {tridiagonal_magnitude(diagonal, beside, 0),
          tridiagonal_magnitude(diagonal, beside, n - 1)};
}

template <class T>
Reduced<T> reduce_symmetric(const View<T>& a, bool alone) {
  Stage stage("finding eigenvalues");
  const Index n = a.rows;
  std::vector<T> diagonal(n);
  std::vector<T> beside(n - 1);
  Index j = 0;
  const auto corner = [&] { return a.rows_from(j).cols_from(j); };
  if (const Lapack* lapack = lapack_for<T>(alone ? std::pow(n, 3) : 0)) {
    for (; n - j > 4 * kPanel; j += kPanel) {
      tridiagonalize_panel(*lapack, corner(), &diagonal[j], &beside[j]);
      stage.eliminated(j, n);
    }
    corner().mirror_lower();
  }
  for (; j < n; j += kPanel) {
    tridiagonalize_panel<T>(corner(), &diagonal[j], beside.data() + j);
    stage.eliminated(j, n);
  }
  return {diagonal, beside, n};
}

/// With a zero diagonal and the entries of the bidiagonal form in turn beside it, a tridiagonal
/// matrix has plus and minus the singular values for eigenvalues (Golub and Kahan).
template <class T>
Reduced<T> reduce_general(const View<T>& a) {
  Stage stage("finding singular values");
  const Index n = a.cols;
  std::vector<T> chain(2 * n - 1);
  const Lapack* lapack = lapack_for<T>(std::pow(n, 2) * static_cast<double>(a.rows));
  for (Index j = 0; j < n;) {
    const View<T> corner = a.rows_from(j).cols_from(j);
    if (lapack != nullptr && n - j > 4 * kPanel) {
      bidiagonalize_panel(*lapack, corner, &chain[2 * j]);
      j += kPanel;
    } else {
      bidiagonalize_column(corner, &chain[2 * j]);
      ++j;
    }
    stage.eliminated(j, n);
  }
  return {std::vector<T>(2 * n, T(0.0)), chain, n};
}

#define RBFKIT_INSTANTIATE(T)                                 \
  template struct Reduced<T>;                                 \
  template Reduced<T> reduce_symmetric(const View<T>&, bool); \
  template Reduced<T> reduce_general(const View<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
