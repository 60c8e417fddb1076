#include "linalg/schur.hpp"

#include "core/progress.hpp"
#include "linalg/householder.hpp"
#include "linalg/lapack.hpp"

namespace rbfkit::internal {
namespace {

constexpr const char* kStuck = "The eigenvalue iteration did not converge.";

template <class T>
std::vector<Complex<T>> by_lapack(const Lapack& lapack, const View<T>& a) {
  const Array<double> parts(a.rows, 2);
  std::vector<double> work(200 * a.rows + 10000);
  int status = 0;
  lapack.dgeev("N", "N", Size(a.rows), a.data, Size(a.stride), parts.data, parts.column(1).data,
               nullptr, Size(1), nullptr, Size(1), work.data(), Size(count(work)), &status);
  if (status != 0) throw SolveError(kStuck);
  std::vector<Complex<T>> values(a.rows);
  for (Index i = 0; i < a.rows; ++i) values[i] = {parts(i, 0), parts(i, 1)};
  return values;
}

/// A diagonal similarity of powers of two, which evens out each row and its column. Without it, the
/// rounding of the large rows of a differentiation matrix would swamp the small ones.
template <class T>
void balance(const View<T>& a) {
  for (int pass = 0, changed = 1; changed > 0 && pass < 20; ++pass) {
    changed = 0;
    for (Index i = 0; i < a.rows; ++i) {
      double row = 0;
      double col = 0;
      for (Index j = 0; j < a.rows; ++j) {
        row += magnitude(a(i, j));
        col += magnitude(a(j, i));
      }
      const int shift = row > 0 && col > 0 ? (exponent_of(row) - exponent_of(col)) / 2 : 0;
      if (shift == 0) continue;
      a.row_range(i, 1).scale(shifted(1, -shift));
      a.column(i).scale(shifted(1, shift));
      ++changed;
    }
  }
}

template <class T>
void reduce_to_hessenberg(const View<T>& a) {
  Stage stage("finding eigenvalues");
  for (Index j = 0; j + 2 < a.rows; ++j) {
    const View<T> v = a.column(j).rows_from(j + 1);
    const View<T> rest = a.cols_from(j + 1);
    const Reflector<T> reflector = make_reflector(v);
    reflect_columns(v, reflector.tau, rest.rows_from(j + 1));
    reflect_rows(v, reflector.tau, rest);
    v.set_zero();
    v.set(0, 0, reflector.head);
    stage.reached(j, a.rows);
  }
}

/// One step on an unreduced Hessenberg matrix. The shifts are the eigenvalues of a 2 x 2 matrix
/// with the diagonal (a, d), whose other entries multiply to `across`. The first reflector makes a
/// bulge at the top, and the rest chase it out of the bottom.
template <class T>
void sweep(const View<T>& h, const T& a, const T& d, const T& across) {
  const Index n = h.rows;
  // Subtracting before multiplying keeps the digits that tell close eigenvalues apart.
  T x[3] = {(h(0, 0) - a) * (h(0, 0) - d) - across + h(0, 1) * h(1, 0),
            h(1, 0) * ((h(0, 0) - a) + (h(1, 1) - d)), h(1, 0) * h(2, 1)};
  for (Index k = 0; k + 1 < n; ++k) {
    const Index size = std::min<Index>(3, n - k);
    for (Index i = 0; k > 0 && i < 3; ++i) x[i] = i < size ? h(k + i, k - 1) : T(0.0);
    const int shift = -exponent_of(magnitude(x[0]) + magnitude(x[1]) + magnitude(x[2]) + 1e-200);
    for (T& entry : x) entry = scale_words(entry, shifted(1, shift));
    const T length = square_root(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
    if (leading(length) < 1e-60) continue;
    const T head = leading(x[0]) < 0 ? length : -length;
    const T tau = (head - x[0]) / head;
    const T v[3] = {1.0, x[1] / (x[0] - head), x[2] / (x[0] - head)};
    for (Index i = 0; k > 0 && i < size; ++i) {
      h.set(k + i, k - 1, i == 0 ? scale_words(head, shifted(1, -shift)) : T(0.0));
    }
    // `line` has the entries to reflect as a row, whichever way they lie in h.
    const auto reflect = [&](const View<T>& line) {
      T overlap = line(0, 0);
      for (Index i = 1; i < size; ++i) overlap = overlap + v[i] * line(0, i);
      overlap = overlap * tau;
      for (Index i = 0; i < size; ++i) line.set(0, i, line(0, i) - overlap * v[i]);
    };
    for (Index j = k; j < n; ++j) reflect({{h.data + k + j * h.stride, 1, size, 1, h.plane}});
    for (Index i = 0; i < std::min(n, k + 4); ++i) reflect(h.block(i, k, 1, size));
  }
}

template <class T>
void add_pair(const View<T>& h, std::vector<Complex<T>>& values) {
  const T half_gap = scale_words(h(0, 0) - h(1, 1), 0.5);
  const T across = h(0, 1) * h(1, 0);
  const T square = half_gap * half_gap + across;
  if (leading(square) < 0) {
    values.push_back({h(1, 1) + half_gap, square_root(-square)});
    values.push_back(conjugate(values.back()));
    return;
  }
  const T far =
      leading(half_gap) < 0 ? half_gap - square_root(square) : half_gap + square_root(square);
  values.push_back({h(1, 1) + far, 0.0});
  values.push_back({leading(far) == 0 ? h(1, 1) : h(1, 1) - across / far, 0.0});
}

}  // namespace

template <class T>
std::vector<Complex<T>> general_eigenvalues(const View<T>& a) {
  if (const Lapack* lapack = lapack_for<T>(20 * std::pow(a.rows, 3))) return by_lapack(*lapack, a);
  balance(a);
  reduce_to_hessenberg(a);
  Stage stage("iterating");
  const double largest = a.largest();
  std::vector<Complex<T>> values;
  for (Index end = a.rows, sweeps = 0; end > 0;) {
    Index top = end - 1;
    for (; top > 0; --top) {
      // A block that is slow to split is within rounding of the whole, if not of its neighbours.
      const double beside = magnitude(a(top, top)) + magnitude(a(top - 1, top - 1));
      const double floor = (sweeps > 30 ? 4 : kEpsilon<T>)*largest;
      if (magnitude(a(top, top - 1)) <= kEpsilon<T> * (beside + floor)) break;
    }
    if (top > 0) a.set(top, top - 1, 0.0);
    const View<T> h = a.block(top, top, end - top, end - top);
    if (h.rows <= 2) {
      h.rows == 1 ? values.push_back({h(0, 0), 0.0}) : add_pair(h, values);
      end = top;
      sweeps = 0;
      continue;
    }
    if (++sweeps > 1000) throw SolveError(kStuck);
    const View<T> corner = h.rows_from(h.rows - 2).cols_from(h.rows - 2);
    if (sweeps % 10 == 0) {
      // Shifts from elsewhere, to break a cycle such as a permutation has.
      const double size = magnitude(corner(1, 0)) + magnitude(h(h.rows - 2, h.rows - 3));
      const T middle = corner(1, 1) + 0.7 * size;
      sweep<T>(h, middle, middle, -0.4 * size * size);
    } else {
      sweep<T>(h, corner(0, 0), corner(1, 1), corner(0, 1) * corner(1, 0));
    }
    stage.eliminated(a.rows - end, a.rows);
  }
  return values;
}

#define RBFKIT_INSTANTIATE(T) template std::vector<Complex<T>> general_eigenvalues(const View<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
