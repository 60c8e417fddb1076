#include "kriging/conditioner.hpp"

#include "polynomials/anchors.hpp"

namespace rbfkit::internal::kriging {
namespace {

using simd::kTile;

/// The diagonal is raised by this many times its rounding, and by more while Cholesky fails.
constexpr double kFirstJitter = 4;
constexpr int kMostAttempts = 7;

}  // namespace

Conditioner::Conditioner(const Plan<double>& plan, Index dimension)
    : tiles_(plan, 1, 256, dimension), peak_(plan.radials.at(0).at(0)) {}

void Conditioner::factor(Array<double> points, std::span<const double> smoothing,
                         const View<double>& terms, std::vector<double> trust) {
  points_ = std::move(points);
  const Index n = size();
  // The rows of the identity undergo the same elimination, and so record it.
  const Array<double> table(n + terms.cols, terms.cols);
  table.row_range(0, n).assign(terms);
  for (Index t = 0; t < terms.cols; ++t) table.set(n + t, t, 1);
  trust.resize(table.rows);
  anchors_ = choose_anchors(table, trust.data(), n, terms.cols, terms.cols);
  to_lagrange_ = Array<double>::copy_of(table.block(n, 0, terms.cols, count(anchors_)));
  left_ = Array<double>(n, 2 * count(anchors_));
  lagrange().assign(table.block(0, 0, n, count(anchors_)));
  reduce(smoothing);

  const Index padded = round_up(n, kTile);
  if (space_.rows <= padded) space_ = Array<double>(padded + kTile, padded + kTile);
  // The columns follow each other closely, to stay in the cache.
  const View<double> square{{space_.data, padded, padded, padded + simd::kLanes, 0}};
  for (int attempt = 0; attempt < kMostAttempts; ++attempt) {
    fill(square, smoothing, attempt == 0 ? kFirstJitter : 16);
    if (factor_.factor(square)) return;
  }
  throw SolveError(
      "The kernel's matrix is not positive definite, so it is the covariance of no field. Raise "
      "the degree, or use another kernel.");
}

void Conditioner::reduce(std::span<const double> smoothing) {
  const Index q = count(anchors_);
  anchor_points_ = Array<double>::gather(points_, anchors_);
  const View<double> coupling = left_.cols_from(q);
  if (q > 0) tiles_.fill(coupling, points_, anchor_points_, 0);
  for (Index a = 0; a < q; ++a)
    coupling.set(anchors_[a], a, coupling(anchors_[a], a) + smoothing[anchors_[a]]);
  among_ = Array<double>::gather(coupling, anchors_);
  increments_.resize(size());
  for (Index i = 0; i < size(); ++i) {
    double entry = std::abs(peak_) + smoothing[i];
    for (Index a = 0; a < q; ++a) {
      double row = 2 * std::abs(coupling(i, a));
      for (Index b = 0; b < q; ++b) row += std::abs(among_(a, b) * left_(i, b));
      entry += std::abs(left_(i, a)) * row;
    }
    increments_[i] = kEpsilon<double> * entry;
  }
  among_.scale(0.5);
  routines<double>().product(coupling, lagrange(), among_.plain(), -1);
  right_ = Array<double>(size(), 2 * q);
  right_.col_range(0, q).assign(coupling);
  right_.cols_from(q).assign(lagrange());
}

/// Multiplies the increments by `jitter` first. Anchors and padding get rows of the identity.
void Conditioner::fill(const View<double>& square, std::span<const double> smoothing,
                       double jitter) {
  const Index n = size();
  for (Index first = 0; first < n; first += kTile) {
    const View<double> panel = square.block(first, first, n - first, std::min(kTile, n - first));
    tiles_.fill(panel, points_.rows_from(first), points_.rows_from(first), 0);
    routines<double>().product(panel, left_.rows_from(first), right_.rows_from(first).transposed(),
                               -1);
  }
  for (Index i = 0; i < n; ++i)
    square.set(i, i, square(i, i) + smoothing[i] + (increments_[i] *= jitter));
  square.rows_from(n).set_zero();
  for (Index i = n; i < square.rows; ++i) square.set(i, i, 1);
  for (const Index a : anchors_) {
    square.row_range(a, 1).set_zero();
    square.column(a).set_zero();
    square.set(a, a, 1);
    increments_[a] = 0;
  }
}

double Conditioner::weak_share() const {
  double weak = 0;
  for (Index i = 0; i < size(); ++i) weak += pivot(i) < 100 * increments_[i] ? 1 : 0;
  return weak / static_cast<double>(size());
}

Array<double> Conditioner::whiten(const View<double>& columns) const {
  const Array<double> contrasts = Array<double>::copy_of(columns);
  routines<double>().product(contrasts, lagrange(),
                             Array<double>::gather(columns, anchors_).plain(), -1);
  Array<double> rows(columns.cols, size());
  rows.assign_transposed(contrasts);
  for (const Index a : anchors_) rows.column(a).set_zero();
  factor_.forward(rows);
  return rows;
}

Array<double> Conditioner::whiten_units(std::span<const Index> listed) const {
  Array<double> rows(count(listed), size());
  Index first = size() - 1;
  for (Index r = 0; r < rows.rows; ++r) {
    const Index a = std::ranges::find(anchors_, listed[r]) - anchors_.begin();
    first = std::min(first, a < count(anchors_) ? 0 : listed[r]);
    rows.set(r, listed[r], 1);
    for (Index i = 0; a < count(anchors_) && i < size(); ++i) rows.set(r, i, -left_(i, a));
  }
  for (const Index a : anchors_) rows.column(a).set_zero();
  factor_.forward(rows, first);
  return rows;
}

std::vector<double> Conditioner::inverse_diagonal(std::span<const Index> listed) const {
  constexpr Index kAtOnce = 2 * kTile;
  const Array<double> squares(count(listed), 1);
  for (Index first = 0; first < squares.rows; first += kAtOnce) {
    add_row_squares<double>(
        squares.rows_from(first),
        whiten_units(listed.subspan(first, std::min(kAtOnce, squares.rows - first))));
  }
  return {squares.data, squares.data + squares.rows};
}

Array<double> Conditioner::square_root() const {
  Array<double> root(size(), size());
  for (Index j = 0; j < size(); ++j)
    root.block(j, j, size() - j, 1).assign(factor_.lower().block(j, j, size() - j, 1));
  for (const Index a : anchors_) root.set(a, a, 0);
  return root;
}

Conditioner::Forecast Conditioner::forecast(const Array<double>& x, const View<double>& terms) {
  const Index q = count(anchors_);
  const auto product = routines<double>().product;
  Forecast result{{x.rows, size()}, {x.rows, q}, std::vector<double>(x.rows)};
  const Array<double>& rows = result.whitened;
  tiles_.fill(rows, x, points_, 0);
  product(result.lagrange, terms, to_lagrange_.plain(), 1);
  const Array<double> left(x.rows, 2 * q);
  left.col_range(0, q).assign(result.lagrange);
  for (Index a = 0; a < q; ++a) left.column(q + a).assign(rows.column(anchors_[a]));
  product(left.cols_from(q), result.lagrange, among_.plain(), -1);
  product(rows, left, right_.transposed(), -1);
  for (const Index a : anchors_) rows.column(a).set_zero();
  factor_.forward(rows);
  const Array<double> explained(x.rows, 1);
  add_row_squares<double>(explained, rows);
  for (Index r = 0; r < x.rows; ++r) {
    double prior = peak_;
    for (Index a = 0; a < q; ++a) prior -= 2 * left(r, a) * left(r, q + a);
    result.variances[r] = std::max(prior - explained(r), 0.0);
  }
  return result;
}

Array<double> Conditioner::weights(Forecast forecast) const {
  factor_.backward(forecast.whitened);
  routines<double>().product(forecast.lagrange, forecast.whitened, lagrange().plain(), -1);
  for (Index a = 0; a < count(anchors_); ++a)
    forecast.whitened.column(anchors_[a]).assign(forecast.lagrange.column(a));
  return std::move(forecast.whitened);
}

}  // namespace rbfkit::internal::kriging
