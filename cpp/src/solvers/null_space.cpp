#include "solvers/null_space.hpp"

#include "core/progress.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/triangular.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {
namespace {

/// Q mixes every row with every other, so one huge smoothing, such as turns a point off, would
/// spread its rounding error over them all. Powers of two bring such rows down to the rest.
template <class T>
std::vector<double> choose_balance(const Constrained<T>& problem) {
  const auto [least, most] = std::ranges::minmax(problem.smoothing, {}, magnitude<T>);
  const double usual = problem.matrix.scale + leading(least);
  std::vector<double> balance;
  if (leading(most) < 100 * usual) return balance;
  for (const T& smoothing : problem.smoothing) {
    balance.push_back(shifted(1, -exponent_of(1 + leading(smoothing) / usual) / 2));
  }
  return balance;
}

template <class T>
void scale_rows(const View<T>& a, const std::vector<double>& factors) {
  if (factors.empty()) return;
  a.for_each_entry([&](Index i, Index j) { a.set(i, j, scale_words(a(i, j), factors[i])); });
}

/// Drops the bits of three words that binary128 does not have. With them, a matrix that is singular
/// in quad could be solved exactly, with weights so large that rounding them would ruin the fit.
template <class T>
T to_precision(T entry) {
  if constexpr (kWords<T> == 3) {
    const auto bits = __builtin_bit_cast(std::uint64_t, entry.word[0]) & 0x7ff0000000000000U;
    const double rounder = __builtin_bit_cast(double, bits) * 0x1.8p-60;
    const int last = std::abs(entry.word[1]) < rounder / 4 ? 1 : 2;
    entry.word[last] = (entry.word[last] + rounder) - rounder;
    if (last == 1) entry.word[2] = 0;
  }
  return entry;
}

template <class T>
TallQr<T> factor_monomials(const Constrained<T>& problem, const std::vector<double>& balance) {
  const Array<T> monomials = Array<T>::copy_of(problem.monomials);
  scale_rows<T>(monomials, balance);
  TallQr<T> qr(monomials);
  for (Index j = 0; !balance.empty() && j < monomials.cols; ++j) {
    if (magnitude(qr.r()(j, j)) > 1e8 * kEpsilon<T> * magnitude(qr.r()(0, 0))) continue;
    throw InputError(
        "smoothing is so large at so many points that the rest cannot determine the polynomial "
        "tail. Leave those points out, or lower their smoothing or the degree.");
  }
  return qr;
}

}  // namespace

template <class T>
NullSpaceSolver<T>::NullSpaceSolver(const Constrained<T>& problem, const solvers::Dense& options)
    : balance_(choose_balance(problem)),
      qr_(factor_monomials(problem, balance_)),
      log_gram_(balance_.empty() ? qr_.log_gram() : TallQr<T>(problem.monomials).log_gram()),
      coupling_(problem.monomials.rows, problem.monomials.cols),
      factors_(factor(problem, options)) {}

template <class T>
Factorization<T> NullSpaceSolver<T>::factor(const Constrained<T>& problem,
                                            const solvers::Dense& options) const {
  SymmetricSource<T> source = problem.matrix;
  source.fill = [&](const Symmetric<T>& matrix) { fill(problem, matrix); };
  return {source, options};
}

template <class T>
void NullSpaceSolver<T>::fill(const Constrained<T>& problem, const Symmetric<T>& matrix) const {
  const Index n = matrix.size();
  const Index q = coupling_.cols;
  problem.matrix.fill(matrix);
  for (Index i = 0; i < n; ++i) matrix.add_to_diagonal(i, problem.smoothing[i]);
  if (!balance_.empty() || kWords<T> == 3) {
    matrix.for_each_block(matrix.threads(20), [&](const View<T>& block, Index row, Index col, int) {
      block.for_each_entry([&](Index i, Index j) {
        const double factor = row_scale(row + i) * row_scale(col + j);
        block.set(i, j, scale_words(to_precision(block(i, j)), factor));
      });
    });
  }
  qr_.conjugate(matrix);

  // A diagonal entry of B lies within its spectrum, so copies of it leave the condition number
  // alone.
  double filler = q < n ? magnitude(matrix(q, q)) : problem.matrix.scale;
  filler = std::max(filler, kEpsilon<T> * problem.matrix.scale);
  coupling_.for_each_entry([&](Index i, Index j) { coupling_.set(i, j, matrix(i, j)); });
  coupling_.for_each_entry([&](Index i, Index j) { matrix.set(i, j, i == j ? filler : 0.0); });
}

template <class T>
int NullSpaceSolver<T>::solve(const View<T>& values, const View<T>& coefficients) const {
  const View<T> top = values.row_range(0, coupling_.cols);
  scale_rows(values, balance_);
  qr_.apply(values, true);
  Array<T> fixed;  // z, unless it is 0
  if (coefficients.largest() != 0) {
    fixed = Array<T>::copy_of(coefficients);
    solve_triangular<T>(transpose(qr_.r()), Triangle::Lower, fixed);
    multiply_add<T>(values, coupling_, fixed, -1);
  }
  coefficients.assign(top);
  top.set_zero();
  const int steps = factors_.solve(values);
  multiply_add<T>(coefficients, transpose(coupling_.rows_from(top.rows)),
                  values.rows_from(top.rows), -1);
  solve_triangular<T>(qr_.r(), Triangle::Upper, coefficients);
  if (fixed.rows > 0) top.assign(fixed);
  qr_.apply(values, false);
  scale_rows(values, balance_);
  return steps;
}

/// With B = L L^T and E dropping the first q entries, the inverse is X X^T for X = Q E L^-T. As
/// Q = I - V U V^T, that is the triangle E L^-T less a part of rank q.
template <class T>
std::vector<T> NullSpaceSolver<T>::inverse_diagonal() const {
  const Index n = coupling_.rows;
  const Index q = coupling_.cols;
  const Symmetric<T>* factor = factors_.cholesky();
  if (factor == nullptr || factors_.iterates()) {
    return diagonal_by_solving<T>(n, q, [&](const View<T>& b, const View<T>& c) { solve(b, c); });
  }
  const Index padded = round_up(n, simd::kTile);
  const Array<T> low(round_up(q, simd::kTile), padded);
  low.block(0, q, q, n - q).assign_transposed(qr_.v().rows_from(q));
  if (q > 0) solve_cholesky_rows<T>(*factor, low);
  const Array<T> mixing = product<T>(qr_.v(), qr_.u());

  constexpr Index kRows = 576;  // whole panels in every precision
  const Array<T> space(std::min(kRows, padded), padded);
  const Array<T> squares(padded, 1);
  Stage stage("leaving out points");
  for (Index first = 0; first < n; first += kRows) {
    stage.eliminated(first, n);
    const Index rows = std::min(kRows, n - first);
    const View<T> x = space.row_range(0, round_up(rows, simd::kTile));
    if (first > 0) x.set_zero();
    for (Index i = std::max(first, q); i < first + rows; ++i) x.set(i - first, i, 1.0);
    solve_cholesky_rows<T>(*factor, x, first);
    multiply_add<T>(x.row_range(0, rows), mixing.row_range(first, rows), low.row_range(0, q), -1);
    add_row_squares<T>(squares.rows_from(first), x.col_range(0, n));
  }
  std::vector<T> diagonal(n);
  for (Index i = 0; i < n; ++i) diagonal[i] = scale_words(squares(i), row_scale(i) * row_scale(i));
  return diagonal;
}

/// Scaling the rows multiplies det(B) det(P^T P) by the squares of the factors.
template <class T>
double NullSpaceSolver<T>::log_determinant() const {
  const Symmetric<T>* factor = factors_.cholesky();
  if (factor == nullptr) return kNaN;
  double sum = qr_.log_gram() - log_gram_;
  for (Index i = 0; i < coupling_.rows; ++i) {
    const double root = i < coupling_.cols ? 1 : leading((*factor)(i, i));
    sum += 2 * std::log(root / row_scale(i));
  }
  return sum;
}

#define RBFKIT_INSTANTIATE(T) template class NullSpaceSolver<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
