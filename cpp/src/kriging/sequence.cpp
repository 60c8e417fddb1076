#include "kriging/sequence.hpp"

#include "core/progress.hpp"
#include "geometry/repeats.hpp"
#include "kriging/conditioner.hpp"
#include "kriging/predictor.hpp"

namespace rbfkit::internal::kriging {
namespace {

struct Sequence {
  static constexpr Index kFirst = 1200;
  /// Neighbours beyond those of a search, since errors here add up over the levels.
  static constexpr Index kMore = 16;

  Sequence(const Process& process, const Measurements& sites)
      : terms(process.terms_at(sites.points)),
        trial{process.plan.kernel, process.plan.epsilon, 1, terms,
              process.tail.terms_up_to(process.plan.kernel.min_degree())},
        neighbors(sites.points),
        ranked(neighbors.coarse_to_fine()),
        members(usual_neighbors(sites.points.cols, trial.needed) + kMore),
        first(ranked.begin(),
              ranked.begin() + std::min(sites.size(), std::max(kFirst, 2 * members))),
        conditioner(process.plan, sites.points.cols) {
    std::vector<double> smoothing(first.size());
    for (Index i = 0; i < count(first); ++i) smoothing[i] = sites.smoothing[first[i]];
    conditioner.factor(Array<double>::gather(sites.points, first), smoothing,
                       Array<double>::gather(terms.col_range(0, trial.needed), first),
                       std::vector<double>(first.size(), 1));
  }

  [[nodiscard]] Neighborhoods of_ranks(Index begin, Index end) const {
    return neighbors.earlier(
        {ranked.begin() + begin, ranked.begin() + std::min(end, count(ranked))}, members);
  }

  Array<double> terms;
  Trial trial;
  Neighbors neighbors;
  std::vector<Index> ranked;
  Index members;
  std::vector<Index> first;
  Conditioner conditioner;
};

}  // namespace

std::vector<double> whitened_squares(const Process& process, const Measurements& measurements) {
  constexpr Index kPart = 1 << 15;
  const Sequence sequence(process, measurements);
  const Index values = measurements.values.cols;
  const View<double> shared = sequence.terms.cols_from(sequence.trial.needed);
  Predictions all{std::vector<double>(measurements.size(), 1),
                  {measurements.size(), values + shared.cols}};
  const View<double> top = all.errors.row_range(0, count(sequence.first));
  top.col_range(0, values).assign(Array<double>::gather(measurements.values, sequence.first));
  top.cols_from(values).assign(Array<double>::gather(shared, sequence.first));
  top.assign_transposed(sequence.conditioner.whiten(top));
  Stage stage("estimating errors", true);
  for (Index begin = top.rows; begin < measurements.size(); begin += kPart) {
    stage.reached(begin, measurements.size());
    const Predictions found =
        predict(measurements, sequence.of_ranks(begin, begin + kPart), sequence.trial);
    std::ranges::copy(found.variances, all.variances.begin() + begin);
    all.errors.row_range(begin, found.errors.rows).assign(found.errors);
  }
  all.remove_mean(values);
  std::vector<double> squares(values);
  all.errors.for_each_entry([&](Index t, Index j) {
    if (all.variances[t] > 0) squares[j] += std::pow(all.errors(t, j), 2) / all.variances[t];
  });
  return squares;
}

Simulation::Simulation(const Process& process, const View<double>& points)
    : site_of_point_(points.rows) {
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
  Sequence sequence(process, sites);
  first_ = sequence.conditioner.square_root();
  Neighborhoods later = sequence.of_ranks(first_.rows, sites.size());
  variances_ = predict(sites, later, sequence.trial, &weights_).variances;
  ranked_ = std::move(sequence.ranked);
  size_ = later.size;
  members_ = std::move(later.members);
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

}  // namespace rbfkit::internal::kriging
