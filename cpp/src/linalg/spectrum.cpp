#include "linalg/spectrum.hpp"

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

/// H A H = A - v w^T - w v^T, where w = p - (tau p.v / 2) v and p = tau A v.
template <class T>
T tridiagonalize_column(const View<T>& a) {
  const View<T> rest = a.rows_from(1).cols_from(1);
  const Array<T> columns(rest.rows, 3);  // v, w, v
  const View<T> v = columns.column(0);
  const View<T> w = columns.column(1);
  v.assign(a.column(0).rows_from(1));
  const Reflector<T> reflector = make_reflector(v);
  multiply_add<T>(w, transpose(rest), v);
  w.scale(reflector.tau);
  const Array<T> along = product<T>(transpose(w), v);
  along.scale(reflector.tau * 0.5);
  multiply_add<T>(w, v, along, -1);
  columns.column(2).assign(v);
  multiply_add<T>(rest, columns.col_range(0, 2), transpose(columns.col_range(1, 2)), -1);
  return reflector.head;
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
Reduced<T> reduce_symmetric(const View<T>& a) {
  Stage stage("finding eigenvalues");
  const Index n = a.rows;
  std::vector<T> diagonal(n);
  std::vector<T> beside(n - 1);
  Index j = 0;
  const auto corner = [&] { return a.rows_from(j).cols_from(j); };
  if (const Lapack* lapack = lapack_for<T>(std::pow(n, 3))) {
    for (; n - j > 4 * kPanel; j += kPanel) {
      tridiagonalize_panel(*lapack, corner(), &diagonal[j], &beside[j]);
      stage.eliminated(j, n);
    }
    corner().mirror_lower();
  }
  for (; j < n; ++j) {
    diagonal[j] = a(j, j);
    if (j + 1 < n) beside[j] = tridiagonalize_column(corner());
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

#define RBFKIT_INSTANTIATE(T)                           \
  template struct Reduced<T>;                           \
  template Reduced<T> reduce_symmetric(const View<T>&); \
  template Reduced<T> reduce_general(const View<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
