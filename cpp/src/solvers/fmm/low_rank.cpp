#include "solvers/fmm/low_rank.hpp"

#include "core/progress.hpp"
#include "core/quantile.hpp"
#include "core/rows.hpp"
#include "geometry/point_tree.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/krylov/conjugate.hpp"
#include "linalg/triangular.hpp"
#include "multipole/products.hpp"
#include "solvers/fmm/batches.hpp"
#include "solvers/fmm/center_basis.hpp"
#include "solvers/fmm/pool.hpp"

namespace rbfkit::internal::fmm {
namespace {

/// The rows of the pool for each centre: at least, and when it is made anew.
constexpr Index kLeastPool = 3;
constexpr Index kFreshPool = 5;
constexpr Index kFirstCenters = 200;
/// At first, the centres may leave this much of the kernel at a row, beside its smoothing.
constexpr double kFirstLeft = 1e-3;
constexpr int kMostRefinements = 5;
constexpr int kMostPasses = 5;
constexpr int kMostStepsInBasis = 200;

class LowRank {
 public:
  LowRank(const Equations& equations, const Task& task, Index most_centers)
      : equations_(equations),
        task_(task),
        most_centers_(most_centers),
        basis_(equations),
        pools_(equations),
        products_(equations.plan.kernel, equations.plan.epsilon, equations.rows),
        smoothing_(equations.smoothing) {
    std::vector<double> all = smoothing_;
    typical_ = quantile_of(all);
  }

  Attempt run(bool increment) {
    Stage stage("choosing centres", true);
    Attempt best;
    double left = kFirstLeft * typical_;
    if (!may_span(left)) return best;
    for (int round = 0; round < kMostRefinements; ++round) {
      stage.reached(round, kMostRefinements);
      const bool spanned = span(left);
      if (!spanned && round == 0) break;
      Attempt attempt = solve();
      if (increment) return attempt;
      const std::vector<double> scores = add_gaps(attempt.solution);
      const double excess = attempt.excess = std::max(attempt.excess, std::ranges::max(scores));
      const bool stalled = !(excess < best.excess / 2);
      if (excess < best.excess) best = std::move(attempt);
      if (best.excess <= 1 || !spanned || stalled || (round > 0 && left < basis_.increment()))
        break;
      // The worst rows may lie beyond the pool, as in a corner.
      const View<double> points = equations_.rows.points;
      for (const Index row : Batches(points).next(scores, excess / 10, basis_.rank() / 4 + 8))
        wanted_.push_back(row);
      std::ranges::sort(wanted_);
      renew_pool();
      left /= std::min(2 * excess, 1e3);
    }
    return best;
  }

 private:
  /// Whether the most centres might leave so little, to judge by a few places.
  [[nodiscard]] bool may_span(double most_left) const {
    constexpr Index kAround = 600;
    constexpr Index kPlaces = 3;
    if (most_centers_ <= kAround) return most_centers_ >= kFirstCenters;
    const std::vector<Index>& ranked = pools_.ranked();
    const Index spread = std::min(most_centers_, count(ranked) - kPlaces);
    const std::vector<Index> centers(ranked.begin(), ranked.begin() + spread);
    const View<double> points = equations_.rows.points;
    const PointTree tree(Array<double>::gather(points, centers));
    for (Index p = 0; p < kPlaces; ++p) {
      const Index row = ranked[spread + p * (count(ranked) - spread) / (4 * kPlaces)];
      std::vector<Neighbor> near;
      tree.nearest(PointTree::by_rows(points.row_range(row, 1)).data(), kAround, near);
      std::vector<Index> rows = basis_.centers();
      for (const Neighbor& one : near) {
        if (std::ranges::count(basis_.centers(), centers[one.index]) == 0)
          rows.push_back(centers[one.index]);
      }
      rows.push_back(row);
      const Equations part = equations_.gather(rows);
      CenterBasis local(part);
      std::vector<Index> others = first_indices(count(rows) - 1);
      std::erase_if(others, [&](Index i) { return std::ranges::count(local.centers(), i) > 0; });
      local.add(others);
      CenterBasis::Bands bands;
      local.extend(bands, {part.size() - 1});
      double left = local.diagonal({part.size() - 1})[0];
      for (const Array<double>& band : bands) left -= dot<double>(band, band);
      if (left > std::max(most_left, 4 * local.increment())) return false;
    }
    return true;
  }

  void renew_pool() {
    pool_ = pools_.take(kFreshPool * std::max(basis_.rank(), kFirstCenters), wanted_);
    points_ = Array<double>::gather(equations_.rows.points, pool_.rows);
    bands_.clear();
    left_ = basis_.diagonal(pool_.rows);
    extend_bands();
  }

  void extend_bands() {
    const Index known = count(bands_);
    basis_.extend(bands_, pool_.rows);
    for (Index b = known; b < count(bands_); ++b) {
      for (Index j = 0; j < bands_[b].cols; ++j) {
        for (Index i = 0; i < bands_[b].rows; ++i) left_[j] -= bands_[b](i, j) * bands_[b](i, j);
      }
    }
    for (const Index center : basis_.centers()) {
      const auto place = std::ranges::lower_bound(pool_.rows, center);
      if (place != pool_.rows.end() && *place == center) left_[place - pool_.rows.begin()] = 0;
    }
  }

  /// Adds centres until they leave no more than that in the pool. Returns whether they do.
  bool span(double most_left) {
    if (pool_.rows.empty()) renew_pool();
    for (;;) {
      if (kLeastPool * basis_.rank() > count(pool_.rows) && count(pool_.rows) < equations_.size())
        renew_pool();
      const double goal = std::max(most_left, 4 * basis_.increment());
      const double worst = std::ranges::max(left_);
      if (worst <= goal) return true;
      const Index most = std::max(kFirstCenters / 4, basis_.rank() / 4);
      if (basis_.rank() + most > most_centers_) return false;
      std::vector<Index> rows = Batches(points_).next(left_, std::max(goal, 1e-4 * worst), most);
      for (Index& row : rows) row = pool_.rows[row];
      basis_.add(rows);
      extend_bands();
    }
  }

  /// The Cholesky factor of the pool's normal equations, times the typical smoothing.
  [[nodiscard]] Array<double> factor() const {
    const Index size = count(basis_.centers());
    const Index padded = round_up(size, simd::kTile);
    Array<double> lower(padded, padded);
    const Array<double> polynomials = Array<double>::gather(basis_.lagrange(), pool_.rows);
    constexpr Index kBand = 768;
    for (Index first = 0; first < polynomials.rows; first += kBand) {
      const Array<double> rows(std::min(kBand, polynomials.rows - first), size);
      rows.col_range(0, polynomials.cols).assign(polynomials.rows_from(first));
      Index col = polynomials.cols;
      for (const Array<double>& band : bands_) {
        rows.col_range(col, band.rows).assign_transposed(band.cols_from(first));
        col += band.rows;
      }
      std::vector<double> roots(rows.rows);
      for (Index i = 0; i < rows.rows; ++i)
        roots[i] = std::sqrt(typical_ * pool_.weights[first + i]);
      scale_each_row<double>(rows, roots);
      subtract_lower_gram(lower.block(0, 0, size, size), rows);
    }
    lower.scale(-1);
    for (Index i = 0; i < padded; ++i)
      lower.set(i, i, (1 + 1e-12) * lower(i, i) + (i < polynomials.cols ? 0 : typical_));
    if (!SmallCholesky().factor(lower)) throw SolveError(kIndefinite);
    return lower;
  }

  /// The slope of the objective, times the typical smoothing, for these misfits and unknowns.
  [[nodiscard]] Array<double> descent(Array<double> misfits, const View<double>& unknowns) const {
    for (Index i = 0; i < misfits.rows; ++i) misfits.data[i] *= typical_ / smoothing_[i];
    Array<double> slope = basis_.transposed(misfits);
    for (Index i = basis_.anchors(); i < slope.rows; ++i) slope.data[i] -= typical_ * unknowns(i);
    return slope;
  }

  [[nodiscard]] Array<double> values_of(const Solution<double>& solution) const {
    Array<double> values = Array<double>::copy_of(solution.sums);
    multiply_add<double>(values, equations_.monomials, solution.coefficients);
    return values;
  }

  /// Improves column j of the unknowns. In the coordinates that the factor gives, the matrix is
  /// nearly the identity.
  void minimise(const View<double>& lower, Index j, Attempt& attempt) const {
    const View<double> unknowns = unknowns_.column(j);
    const auto unknowns_of = [&](const View<double>& x) {
      Array<double> own = Array<double>::copy_of(x);
      solve_triangular<double>(transpose(lower), Triangle::Upper, own);
      return own;
    };
    const auto whitened = [&](Array<double> slope) {
      solve_triangular<double>(lower, Triangle::Lower, slope);
      return slope;
    };
    const KrylovProblem problem{
        [&](const View<double>& x, double /*error*/) {
          const Array<double> own = unknowns_of(x);
          Array<double> image = values_of(basis_.evaluate(own));
          own.scale(-1);
          return whitened(descent(std::move(image), own));
        },
        [](const View<double>& residual) { return Array<double>::copy_of(residual); },
        [](double /*left*/) { poll(); }};
    // The products round by a part of the first residual, so each pass starts from a fresh one.
    const double goal = task_.allowed[j] / 3;
    const View<double> unsolved = unsolved_.column(j);
    double before = kInfinity;
    for (int pass = 0, steps = 0;; ++pass) {
      Array<double> misfits = Array<double>::copy_of(task_.values.column(j));
      misfits.add(View<double>(values_of(basis_.evaluate(unknowns))), -1);
      const Array<double> residual = whitened(descent(std::move(misfits), unknowns));
      unsolved.assign(values_of(basis_.evaluate(unknowns_of(residual))));
      const double left = unsolved.largest();
      if (left <= goal || pass == kMostPasses || !(left < std::exchange(before, left) / 2)) return;
      const Array<double> step(unknowns.rows, 1);
      steps += conjugate_gradients(problem, step, residual, std::min(goal, residual.largest() / 10),
                                   kMostStepsInBasis);
      unknowns.add(View<double>(unknowns_of(step)));
      attempt.steps = std::max(attempt.steps, steps);
    }
  }

  Attempt solve() {
    const View<double>& values = task_.values;
    const Index size = count(basis_.centers());
    const Array<double> lower = factor();
    // More centres leave the coordinates of the earlier ones their meaning.
    const Array<double> before = std::exchange(unknowns_, Array<double>(size, values.cols));
    if (before.rows > 0) unknowns_.row_range(0, before.rows).assign(before);
    unsolved_ = Array<double>(values.rows, values.cols);
    Attempt attempt;
    for (Index j = 0; j < values.cols; ++j) {
      if (task_.allowed[j] > 0) minimise(lower.block(0, 0, size, size), j, attempt);
    }
    attempt.excess = task_.excess(unsolved_);
    Solution<double>& solution = attempt.solution = basis_.evaluate(unknowns_);
    solution.weights = Array<double>::copy_of(values);
    solution.weights.add(View<double>(values_of(solution)), -1);
    scale_each_row<double>(solution.weights, smoothing_, true);
    return attempt;
  }

  /// Makes the sums those of the weights on all the rows, and returns the excess that gives each.
  std::vector<double> add_gaps(Solution<double>& solution) {
    // An error of the iteration is magnified in those weights, but the centres span what it makes.
    const View<double>& values = task_.values;
    const Array<double> gaps(values.rows, values.cols);
    const Array<double> weights = Array<double>::copy_of(solution.weights);
    TallQr<double>(equations_.monomials).remove_span(weights);
    for (Index j = 0; j < values.cols; ++j) {
      if (task_.allowed[j] > 0)
        gaps.column(j).assign(products_(weights.column(j), task_.allowed[j] / 100));
    }
    gaps.add(View<double>(values_of(basis_.evaluate(basis_.interpolate(gaps)))), -1);
    gaps.add(unsolved_);
    solution.sums.add(gaps);
    return task_.excesses(gaps);
  }

  const Equations& equations_;
  const Task& task_;
  Index most_centers_;
  CenterBasis basis_;
  Pools pools_;
  multipole::Products products_;
  const std::vector<double>& smoothing_;
  double typical_ = 0;
  std::vector<Index> wanted_;
  Pools::Pool pool_;
  Array<double> points_;  ///< of the pool
  CenterBasis::Bands bands_;
  std::vector<double> left_;  ///< of the kernel's diagonal at each row of the pool
  Array<double> unknowns_;
  Array<double> unsolved_;  ///< about how far the iteration stopped from its fit, at each row
};

}  // namespace

Attempt solve_in_low_rank(const Equations& equations, const Task& task, Index most_centers,
                          bool increment) {
  return LowRank(equations, task, most_centers).run(increment);
}

}  // namespace rbfkit::internal::fmm
