#include "solvers/fmm/local_factor.hpp"

#include <utility>

#include "polynomials/anchors.hpp"

namespace rbfkit::internal::fmm {
namespace {

constexpr Index kPanel = simd::kLanes;

/// The diagonal is raised by this many times its rounding, and by more while Cholesky fails.
constexpr double kLeastJitter = 4;
constexpr double kMostJitter = 1e9;

/// A point is noisy if its smoothing is more than this part of its pivot. At 0.7, merged levels
/// were added where they cost more steps than they saved.
constexpr double kNoisy = 0.85;

}  // namespace

LocalFactor::LocalFactor(const Equations& equations, const std::vector<Index>& seeds, Index most,
                         Index terms)
    : equations_(equations),
      seeds_(seeds),
      tiles_(equations, most + count(seeds)),
      monomials_(most + count(seeds), terms),
      among_anchors_(monomials_.cols, monomials_.cols),
      left_(most, 2 * monomials_.cols),
      right_(most, 2 * monomials_.cols),
      rounding_(most),
      lower_(most, most),
      inverses_(kPanel, round_up(most, kPanel)),
      panel_(round_up(most, kPanel), kPanel),
      rows_(round_up(most, kPanel), most) {}

void LocalFactor::factor(Subdomain& subdomain, double* out, Tally& tally) {
  anchor(subdomain);
  reduce(subdomain.points);
  double jitter = kLeastJitter;
  while (!cholesky(subdomain.points, jitter)) {
    jitter *= 16;
    if (jitter > kMostJitter) throw SolveError(kIndefinite);
  }
  invert(subdomain.own, out);
  for (Index i = free_ - subdomain.own; i < free_; ++i) {
    const double inverse = inverses_(i % kPanel, i);
    const double smoothing = equations_.smoothing[subdomain.points[anchors_ + i]];
    tally.weak += 30 * jitter * rounding_[i] * inverse * inverse > 1 ? 1 : 0;
    tally.noisy += smoothing * inverse * inverse > kNoisy ? 1 : 0;
  }
}

void LocalFactor::anchor(Subdomain& subdomain) {
  std::vector<Index> all = subdomain.points;
  const Index size = count(all);
  all.insert(all.end(), seeds_.begin(), seeds_.end());
  std::vector<double> trust(all.size());
  for (Index i = 0; i < count(all); ++i) trust[i] = equations_.smoothing[all[i]];
  const double least = *std::min_element(trust.begin(), trust.begin() + size);
  for (double& entry : trust) entry = entry > 0 ? trust_in(entry, least, equations_.scale) : 1;
  for (Index i = 0; !equations_.far.empty() && i < count(all); ++i)
    trust[i] *= equations_.is_far(all[i]) ? 1e-30 : 1;
  const Index needed = std::min(equations_.needed, monomials_.cols);
  const auto choose = [&](Index terms) {
    const View<double> monomials = monomials_.block(0, 0, count(all), terms);
    for (Index t = 0; t < terms; ++t) {
      for (Index i = 0; i < monomials.rows; ++i)
        monomials.set(i, t, equations_.monomials(all[i], t));
    }
    return choose_anchors(monomials, trust.data(), size - subdomain.own, count(seeds_), needed);
  };
  std::vector<Index> anchors = choose(monomials_.cols);
  if (anchors.empty()) anchors = choose(needed);

  anchors_ = count(anchors);
  free_ = 0;
  subdomain.points.clear();
  for (const Index row : anchors) subdomain.points.push_back(std::exchange(all[row], -1));
  for (Index i = 0; i < size; ++i) {
    if (all[i] < 0) continue;
    subdomain.points.push_back(all[i]);
    for (Index a = 0; a < anchors_; ++a) left_.set(free_, a, monomials_(i, a));
    ++free_;
  }
}

void LocalFactor::reduce(const std::vector<Index>& points) {
  const Index q = anchors_;
  tiles_.take(points);
  const View<double> lagrange = left_.block(0, 0, free_, q);
  const View<double> coupling = left_.block(0, q, free_, q);
  const View<double> among = among_anchors_.block(0, 0, q, q);
  if (q > 0) {
    tiles_.fill(among, 0, 0);
    tiles_.fill(coupling, q, 0);
  }
  for (Index a = 0; a < q; ++a) among.set(a, a, among(a, a) + equations_.smoothing[points[a]]);
  for (Index i = 0; i < free_; ++i) {
    double size = tiles_.diagonal_size(q + i) + equations_.smoothing[points[q + i]];
    for (Index a = 0; a < q; ++a) {
      double row = 2 * std::abs(coupling(i, a));
      for (Index b = 0; b < q; ++b) row += std::abs(among(a, b) * lagrange(i, b));
      size += std::abs(lagrange(i, a)) * row;
    }
    rounding_[i] = kEpsilon<double> * size;
  }
  among.scale(0.5);
  routines<double>().product(coupling, lagrange, among.plain(), -1);
  right_.block(0, 0, free_, q).assign(coupling);
  right_.block(0, q, free_, q).assign(lagrange);
}

/// Left-looking, so that each panel is made from the kernel just before it is used.
bool LocalFactor::cholesky(const std::vector<Index>& points, double jitter) {
  const auto product = routines<double>().product;
  for (Index first = 0; first < free_; first += kPanel) {
    const Index width = std::min(kPanel, free_ - first);
    const View<double> panel = panel_.block(0, 0, free_ - first, width);
    tiles_.fill(panel, anchors_ + first, anchors_ + first);
    for (Index j = 0; j < width; ++j)
      panel.set(j, j, panel(j, j) + equations_.smoothing[points[anchors_ + first + j]]);
    product(panel, left_.block(first, 0, panel.rows, 2 * anchors_),
            right_.rows_from(first).transposed(), -1);
    product(panel, lower_.block(first, 0, panel.rows, first), lower_.rows_from(first).transposed(),
            -1);
    if (!factor_panel(first, width, jitter)) return false;
    const View<double> below = lower_.block(first + width, first, panel.rows - width, width);
    below.set_zero();
    product(below, panel.rows_from(width), inverses_.cols_from(first).transposed(), 1);
  }
  return true;
}

/// Factors the top of the panel, and keeps only the inverse.
bool LocalFactor::factor_panel(Index first, Index width, double jitter) {
  double l[kPanel][kPanel];
  const View<double> inverse = inverses_.cols_from(first);
  for (Index j = 0; j < width; ++j) {
    const double increment = jitter * rounding_[first + j];
    for (Index i = j; i < width; ++i) {
      l[i][j] = panel_(i, j);
      for (Index k = 0; k < j; ++k) l[i][j] -= l[i][k] * l[j][k];
    }
    if (!(l[j][j] + increment > increment / 2)) return false;
    const double reciprocal = 1 / std::sqrt(l[j][j] + increment);
    for (Index i = j + 1; i < width; ++i) l[i][j] *= reciprocal;
    inverse.set(j, j, reciprocal);
    for (Index c = 0; c < j; ++c) {
      double sum = 0;
      for (Index k = c; k < j; ++k) sum -= l[j][k] * inverse(k, c);
      inverse.set(j, c, sum * reciprocal);
    }
  }
  return true;
}

/// The last `own` rows of the inverse of the factor, a panel at a time from the right.
void LocalFactor::invert(Index own, double* out) {
  const auto product = routines<double>().product;
  const View<double> rows = rows_.block(0, 0, round_up(own, kPanel), free_);
  for (Index first = (free_ - 1) / kPanel * kPanel; first >= 0; first -= kPanel) {
    const Index width = std::min(kPanel, free_ - first);
    const Index next = first + width;
    const View<double> panel = panel_.block(0, 0, rows.rows, width);
    panel.set_zero();
    for (Index i = std::max(first, free_ - own); i < next; ++i)
      panel.set(i - (free_ - own), i - first, 1);
    product(panel, rows.cols_from(next), lower_.block(next, first, 0, 0).plain(), -1);
    rows.col_range(first, width).set_zero();
    product(rows.col_range(first, width), panel, inverses_.cols_from(first).plain(), 1);
  }
  const Index size = anchors_ + free_;
  const View<double> weights{{out, size, own, size, 0}};
  for (Index j = 0; j < own; ++j) {
    for (Index i = 0; i < free_; ++i) weights.set(anchors_ + i, j, rows(j, i));
  }
  routines<double>().inner_product(weights.row_range(0, anchors_),
                                   left_.block(0, 0, free_, anchors_), weights.rows_from(anchors_),
                                   -1);
}

}  // namespace rbfkit::internal::fmm
