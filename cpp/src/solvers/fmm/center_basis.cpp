#include "solvers/fmm/center_basis.hpp"

#include <set>

#include "core/rows.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/triangular.hpp"
#include "multipole/sample.hpp"
#include "solvers/fmm/local_tiles.hpp"

namespace rbfkit::internal::fmm {
namespace {

/// The rounding of a matrix has a norm of about this many times that of an entry, times the root of
/// its size. An increment that is far larger would hide an indefinite kernel.
constexpr double kLeastIncrement = 2;
constexpr double kMostIncrement = 1e5;

}  // namespace

CenterBasis::CenterBasis(const Equations& equations)
    : equations_(equations), centers_(equations.anchors(equations.monomials.cols)) {
  const Index terms = equations.monomials.cols;
  if (count(centers_) < terms) throw SolveError("The points barely determine the tail.");
  const Array<double> identity(terms, terms);
  for (Index a = 0; a < terms; ++a) identity.set(a, a, 1);
  inverse_ =
      TallQr<double>(Array<double>::gather(equations.monomials, centers_)).remove_span(identity);
  lagrange_ = product<double>(equations.monomials, inverse_);
  coupling_ = terms > 0
                  ? matrix_between(equations.plan, equations.rows, equations.rows.gather(centers_))
                  : Array<double>(equations.size(), 0);
  const Array<double> among = Array<double>::gather(coupling_, centers_);
  among.scale(0.5);
  multiply_add<double>(coupling_, lagrange_, among, -1);

  // The box around a model's centres is its default region, so they keep the ends of each axis.
  const std::vector<Index> extremes = multipole::sample_rows(equations.rows.points, 0);
  std::set<Index> ends(extremes.begin(), extremes.end());
  for (const Index anchor : centers_) ends.erase(anchor);
  if (!ends.empty()) add({ends.begin(), ends.end()});
}

Array<double> CenterBasis::reduced(const std::vector<Index>& x, const std::vector<Index>& y) const {
  Array<double> matrix =
      matrix_between(equations_.plan, equations_.rows.gather(x), equations_.rows.gather(y));
  for (const auto& [left, right] : {std::pair(&lagrange_, &coupling_), {&coupling_, &lagrange_}}) {
    multiply_add<double>(matrix, Array<double>::gather(*left, x),
                         transpose<double>(Array<double>::gather(*right, y)), -1);
  }
  return matrix;
}

std::vector<double> CenterBasis::diagonal(const std::vector<Index>& rows) const {
  LocalTiles tiles(equations_, 1);
  const Array<double> entry(1, 1);
  std::vector<double> squares;
  squares.reserve(rows.size());
  for (const Index row : rows) {
    tiles.take({row});
    tiles.fill(entry, 0, 0);
    double& square = squares.emplace_back(entry(0));
    for (Index a = 0; a < anchors(); ++a) square -= 2 * lagrange_(row, a) * coupling_(row, a);
  }
  return squares;
}

void CenterBasis::extend(Bands& bands, const std::vector<Index>& rows) const {
  for (Index b = count(bands); b < count(batches_); ++b) {
    const Batch& batch = batches_[b];
    Array<double> band = reduced(batch.rows, rows);
    for (Index e = 0; e < b; ++e)
      multiply_add<double>(band, transpose<double>(batch.earlier[e]), bands[e], -1);
    solve_triangular<double>(batch.lower.block(0, 0, band.rows, band.rows), Triangle::Lower, band);
    bands.push_back(std::move(band));
  }
}

void CenterBasis::add(const std::vector<Index>& rows) {
  const Index size = count(rows);
  const Index padded = round_up(size, simd::kTile);
  Batch batch{rows, count(centers_), {}, Array<double>(padded, padded)};
  extend(batch.earlier, rows);
  const Array<double> rest = reduced(rows, rows);
  std::vector<double> sizes(padded, 1);
  for (Index i = 0; i < size; ++i) {
    if (equations_.is_far(rows[i]))
      sizes[i] = std::max(1.0, std::abs(rest(i, i)) / equations_.scale);
  }
  for (const Array<double>& band : batch.earlier) subtract_lower_gram(rest, band);
  const double rounding =
      kEpsilon<double> * equations_.scale * std::sqrt(static_cast<double>(batch.first + size));
  for (increment_ = kLeastIncrement * rounding;; increment_ *= 4) {
    if (increment_ > kMostIncrement * rounding) throw SolveError(kIndefinite);
    batch.lower.set_zero();
    batch.lower.block(0, 0, size, size).assign(rest);
    for (Index i = 0; i < padded; ++i)
      batch.lower.set(i, i, batch.lower(i, i) + sizes[i] * increment_);
    if (SmallCholesky().factor(batch.lower)) break;
  }
  centers_.insert(centers_.end(), rows.begin(), rows.end());
  batches_.push_back(std::move(batch));
}

void CenterBasis::forward(const View<double>& values) const {
  multiply_add<double>(values.rows_from(anchors()),
                       Array<double>::gather(lagrange_, centers_).rows_from(anchors()),
                       values.row_range(0, anchors()), -1);
  for (const Batch& batch : batches_) {
    const View<double> own = part_of(values, batch);
    for (Index e = 0; e < count(batch.earlier); ++e) {
      multiply_add<double>(own, transpose<double>(batch.earlier[e]), part_of(values, batches_[e]),
                           -1);
    }
    solve_triangular<double>(batch.lower.block(0, 0, own.rows, own.rows), Triangle::Lower, own);
  }
}

Array<double> CenterBasis::interpolate(const View<double>& values) const {
  Array<double> unknowns = Array<double>::gather(values, centers_);
  forward(unknowns);
  return unknowns;
}

Solution<double> CenterBasis::evaluate(const View<double>& unknowns) const {
  const Array<double> weights = Array<double>::copy_of(unknowns);
  for (Index b = count(batches_) - 1; b >= 0; --b) {
    const Batch& batch = batches_[b];
    const View<double> own = part_of(weights, batch);
    solve_triangular<double>(transpose(batch.lower.block(0, 0, own.rows, own.rows)),
                             Triangle::Upper, own);
    for (Index e = 0; e < b; ++e)
      multiply_add<double>(part_of(weights, batches_[e]), batch.earlier[e], own, -1);
  }
  const View<double> of_anchors = weights.row_range(0, anchors());
  of_anchors.set_zero();
  multiply_add<double>(of_anchors,
                       transpose(Array<double>::gather(lagrange_, centers_).rows_from(anchors())),
                       weights.rows_from(anchors()), -1);
  Solution<double> solution = on_centers(equations_, centers_, weights);
  const Array<double> left = Array<double>::copy_of(unknowns.row_range(0, anchors()));
  left.add(Array<double>::gather(solution.sums, centers_).row_range(0, anchors()), -1);
  solution.coefficients = product<double>(inverse_, left);
  return solution;
}

Array<double> CenterBasis::transposed(const View<double>& at_rows) const {
  const Array<double> moments = product<double>(transpose<double>(lagrange_), at_rows);
  const Array<double> weights = Array<double>::copy_of(at_rows);
  for (Index a = 0; a < anchors(); ++a)
    weights.row_range(centers_[a], 1).add(moments.row_range(a, 1), -1);
  Array<double> unknowns =
      sums_between(equations_.plan, equations_.rows.gather(centers_), equations_.rows, weights);
  forward(unknowns);
  unknowns.row_range(0, anchors()).assign(moments);
  return unknowns;
}

void subtract_lower_gram(const View<double>& c, const View<double>& a) {
  constexpr Index kWidth = 384;
  for (Index first = 0; first < c.cols; first += kWidth) {
    const Index width = std::min(kWidth, c.cols - first);
    multiply_add<double>(c.block(first, first, c.rows - first, width),
                         transpose(a.cols_from(first)), a.col_range(first, width), -1);
  }
}

Solution<double> on_centers(const Equations& equations, const std::vector<Index>& centers,
                            const View<double>& weights) {
  std::vector<Index> order = first_indices(count(centers));
  std::ranges::sort(order, {}, [&](Index i) { return centers[i]; });
  Solution<double> solution{.weights = {},
                            .coefficients = {},
                            .chosen = centers,
                            .chosen_weights = Array<double>::gather(weights, order)};
  std::ranges::sort(solution.chosen);
  solution.sums = sums_between(equations.plan, equations.rows,
                               equations.rows.gather(solution.chosen), solution.chosen_weights);
  return solution;
}

}  // namespace rbfkit::internal::fmm
