#include "kriging/draws.hpp"

#include <numbers>

#include "core/progress.hpp"
#include "geometry/repeats.hpp"
#include "kriging/conditioner.hpp"
#include "kriging/predictor.hpp"

namespace rbfkit::internal::kriging {

double Normals::operator()() {
  const auto uniform = [&] { return (static_cast<double>(bits_() >> 11) + 0.5) * 0x1p-53; };
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

Array<double> Normals::operator()(Index rows, Index cols) {
  Array<double> numbers(rows, cols);
  for (Index j = 0; j < cols; ++j) {
    poll();
    for (Index i = 0; i < rows; ++i) numbers.set(i, j, (*this)());
  }
  return numbers;
}

Simulation::Simulation(const Process& process, const View<double>& points)
    : site_of_point_(points.rows) {
  constexpr Index kFirst = 600;
  constexpr Index kMore = 16;  // than a search needs, since errors here add up over the levels
  const Repeats repeats = find_repeats<double>(points, Box<double>(points));
  std::vector<Index> firsts(repeats.sites());
  for (Index s = 0; s < repeats.sites(); ++s) {
    firsts[s] = repeats.first_row(s);
    for (Index m = repeats.starts[s]; m < repeats.starts[s + 1]; ++m)
      site_of_point_[repeats.members[m]] = s;
  }
  const Measurements sites{Array<double>::gather(points, firsts),
                           std::vector<double>(firsts.size()),
                           {count(firsts), 0}};
  const Array<double> terms = process.terms_at(sites.points);
  const Neighbors neighbors(sites.points);
  ranked_ = neighbors.coarse_to_fine();
  size_ = usual_neighbors(points.cols, terms.cols) + kMore;

  const Index first = std::min(sites.size(), std::max(kFirst, 2 * size_));
  const std::vector<Index> coarse(ranked_.begin(), ranked_.begin() + first);
  Conditioner conditioner(process.plan, points.cols);
  conditioner.factor(Array<double>::gather(sites.points, coarse), sites.smoothing,
                     Array<double>::gather(terms, coarse), std::vector<double>(first, 1));
  first_ = conditioner.square_root();

  Neighborhoods earlier = neighbors.earlier({ranked_.begin() + first, ranked_.end()}, size_);
  variances_ =
      predict(sites, earlier, {process.plan.kernel, process.plan.epsilon, 0, terms}, &weights_)
          .variances;
  members_ = std::move(earlier.members);
  // Where rounding has spoilt a system, the point is so close to its nearest as to be its copy.
  for (Index t = 0; t < count(variances_); ++t) {
    if (!std::isnan(variances_[t])) continue;
    variances_[t] = 0;
    for (Index i = 0; i < size_; ++i) weights_[t * size_ + i] = i == 0 ? 1 : 0;
  }
}

Array<double> Simulation::draw(Normals& normals) const {
  std::vector<double> field(ranked_.size());
  const Array<double> coarse = product<double>(first_, normals(first_.rows, 1));
  for (Index i = 0; i < coarse.rows; ++i) field[ranked_[i]] = coarse(i);
  for (Index t = 0; t < count(variances_); ++t) {
    double value = std::sqrt(variances_[t]) * normals();
    for (Index e = t * size_; e < (t + 1) * size_; ++e) value += weights_[e] * field[members_[e]];
    field[ranked_[coarse.rows + t]] = value;
  }
  Array<double> result(count(site_of_point_), 1);
  for (Index i = 0; i < result.rows; ++i) result.set(i, 0, field[site_of_point_[i]]);
  return result;
}

Array<double> square_root_of(const View<double>& covariance) {
  const Index n = covariance.rows;
  const double largest = covariance.largest();
  Array<double> root(n, n);
  if (!(largest > 0 && largest < kInfinity)) return root;
  const Symmetric<double> factor(n);
  for (double jitter = 1e-14 * largest;; jitter *= 30) {
    factor.for_each_block(1, [&](const View<double>& block, Index row, Index col, int) {
      block.assign(covariance.block(row, col, block.rows, block.cols));
    });
    for (Index i = 0; i < n; ++i) factor.add_to_diagonal(i, jitter);
    if (factor_cholesky(factor) == n) break;
  }
  for (Index j = 0; j < n; ++j)
    root.block(j, j, n - j, 1).assign(factor.from(j, j).block(0, 0, n - j, 1));
  return root;
}

}  // namespace rbfkit::internal::kriging
