#include "multipole/multipole.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "multipole/chebyshev.hpp"
#include "multipole/near.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The order of the first pass up the tree, which only finds how large the moments are.
constexpr Index kScoutOrder = 6;

/// The goal over the error allowed to one exchange, by dimension: a target collects hundreds. With
/// these, the largest error in tests/cpp/multipole.cpp is half of the goal.
constexpr double kShares[] = {0, 8, 22, 32};
/// How much a series' error, and its rounding, grow in its derivatives on the cube [-1, 1]^d. They
/// were set by the same test.
using ByOrder = decltype(Goal::error);
constexpr ByOrder kErrorGains = {1, 30, 700};
constexpr ByOrder kRoundingGains = {1, 15, 150};
/// Derivatives at the sources make the last moments far the largest, which overstates their errors.
/// With this allowance, those in the same test are under a fifth of the goal.
constexpr double kDerivedMoments = 4;
/// The part of the goal that near pairs may lose in single precision.
constexpr double kNearShare = 0.6;
/// A basis for many uses is made this much finer than is needed, and one that has become this much
/// too coarse is still kept. It then lasts through a round of an iteration.
constexpr double kSpare = 3;
constexpr double kSlack = 2;

/// With smaller bases, sorting the transfers takes longer than it saves.
constexpr Index kLeastRankToSort = 128;

/// The most error in a series on a cube that leaves each of its derivatives within its limit.
double allowed_in_series(const ByOrder& limits, const ByOrder& gains, double half) {
  double allowed = kInfinity;
  for (int order = 0; order <= kHighestOrder; ++order)
    allowed = std::min(allowed, limits[order] * std::pow(half, order) / gains[order]);
  return allowed;
}

}  // namespace

double value_error(const Goal& goal, double diagonal) {
  return allowed_in_series(goal.error, kErrorGains, diagonal / 8);
}

Multipole::Multipole(const Field& field, const View<double>& sources, const Targets& targets,
                     const Tuning& tuning)
    : field_(field),
      values_(continued(field.plan.kernel), field.plan.epsilon, field.dimension, false),
      gathered_(values_.plan.kernel, field.plan.epsilon, values_.targets, field.sources),
      spread_(values_.plan.kernel, field.plan.epsilon, field.targets, values_.sources),
      pair_price_(tuning.pair),
      tree_(sources, targets, tuning.leaf),
      lists_(tree_, tuning.prices, field.support()),
      levels_(tree_.levels()),
      // The moments of derivatives grow with their degree.
      order_(kScoutOrder * (highest_order(field.sources) > 0 ? 2 : 1)),
      degree_(order_),
      spare_(tuning.reused ? kSpare : 1),
      sizes_(tree_.cells().size()) {
  for (Index c = 0; c < count(tree_.cells()); ++c) {
    Level& level = levels_[tree_.cells()[c].level];
    if (level.cells++ == 0) level.first = c;
    level.used = level.used || lists_.sends[c] != 0 || lists_.receives[c] != 0;
  }
  for (const Batch& batch : lists_.batches) {
    for (const FarPair& pair : batch.pairs) levels_[batch.level].offsets[pair.offset] = true;
  }
}

double* Multipole::moments_of(Index cell) const {
  const Level& level = levels_[tree_.cells()[cell].level];
  return level.moments.column(cell - level.first).data;
}

double* Multipole::locals_of(Index cell) const {
  const Level& level = levels_[tree_.cells()[cell].level];
  return level.locals.column(cell - level.first).data;
}

const Basis& Multipole::basis_of(Index cell) const {
  return levels_[tree_.cells()[cell].level].transfers->basis;
}

Multipole::Bases Multipole::renew_bases(const Goal& goal) {
  const std::optional<double> beta = values_.homogeneity();
  std::vector<std::pair<int, Demand>> demands;
  for (int l = 0; l < count(levels_); ++l) {
    const Level& level = levels_[l];
    if (!level.used) continue;
    double size = 1e-300;
    for (Index c = level.first; c < level.first + level.cells; ++c) {
      size = std::max(size, sizes_[c]);
      for (const Index source : lists_.neighbors[c].large) size = std::max(size, sizes_[source]);
    }
    const double half = tree_.half(l);
    const double least = std::max(least_error(values_, half), 1e-200);
    if (least * size > allowed_in_series(goal.rounding, kRoundingGains, half))
      return Bases::Impossible;
    const double error = std::min(level.goal / size, 1e200);
    if (level.transfers != nullptr &&
        level.factor * level.transfers->demand.error <= std::max(kSlack * error, 1.01 * least))
      continue;
    const double reach = std::min(4 * tree_.half(0), field_.support() + 2 * half) / half;
    demands.emplace_back(l, Demand{half, reach, std::max(error / spare_, least)});
  }
  if (demands.empty()) return Bases::Kept;

  const auto make = [&](const Demand& demand, const std::bitset<kOffsets>& offsets) {
    const Index order = choose_order(values_, demand);
    order_ = std::max(order_, order);
    std::shared_ptr<const Transfers> made;
    if (order > 0) made = std::make_shared<const Transfers>(values_, demand, order, offsets);
    return made != nullptr && made->is_finite() ? made : nullptr;
  };
  if (beta) {
    Demand finest = demands[0].second;
    finest.reach = 4 * tree_.half(0) / tree_.half(tree_.levels() - 1);
    for (const auto& [l, demand] : demands) {
      finest.error =
          std::min(finest.error, demand.error * std::pow(finest.half / demand.half, *beta));
    }
    std::bitset<kOffsets> offsets;
    for (const Level& level : levels_) offsets |= level.offsets;
    const std::shared_ptr<const Transfers> shared = make(finest, offsets);
    for (int l = 0; l < count(levels_); ++l) {
      levels_[l].transfers = shared;
      levels_[l].factor = std::pow(tree_.half(l) / finest.half, *beta);
    }
  } else {
    for (const auto& [l, demand] : demands) levels_[l].transfers = make(demand, levels_[l].offsets);
  }
  for (Level& level : levels_) {
    if (!level.used) continue;
    if (level.transfers == nullptr) return Bases::Impossible;
    degree_ = std::max(degree_, level.transfers->basis.degree());
    level.moments = Array<double>(level.transfers->basis.rank(), level.cells);
    level.locals = Array<double>(level.moments.rows, level.cells);
  }
  return Bases::Renewed;
}

bool Multipole::find_locals(const View<double>& weights, const Goal& goal) {
  double bias = 0;
  for (Index m = 0; m < weights.cols; ++m) {
    double sum = 0;
    double magnitudes = 1e-300;
    for (Index i = 0; i < weights.rows; ++i) {
      sum += weights(i, m);
      magnitudes += std::abs(weights(i, m));
    }
    bias = std::max(bias, std::abs(sum) / magnitudes);
  }
  // The errors from weights of one sign add up, where others partly cancel.
  const double shares = kShares[tree_.dimension()] * (1 + 2 * bias) /
                        (highest_order(field_.sources) > 0 ? kDerivedMoments : 1);
  for (int l = 0; l < count(levels_); ++l)
    levels_[l].goal = allowed_in_series(goal.error, kErrorGains, tree_.half(l)) / shares;
  for (Bases bases = Bases::Renewed; bases == Bases::Renewed;) {
    rise(weights);
    bases = renew_bases(goal);
    if (bases == Bases::Impossible) return false;
  }
  exchange();
  add_large_neighbors(weights);
  return true;
}

bool Multipole::find_series(const View<double>& weights, const Goal& goal, const LeafVisit& visit) {
  if (!find_locals(Array<double>::gather(weights, tree_.sources().rows), goal)) return false;
  descend(visit);
  return true;
}

std::optional<Array<double>> Multipole::sum(const View<double>& weights,
                                            std::span<const Goal> goals) {
  Stage stage("evaluating");
  const auto columns = static_cast<Index>(goals.size());
  const Array<double> ordered = Array<double>::gather(weights, tree_.sources().rows);
  const View<double> points = tree_.targets().points;
  const Array<double> sorted(points.rows, columns * field_.outputs());
  std::vector<double> errors(columns);
  for (Index c = 0; c < columns; ++c) {
    errors[c] = kNearShare * goals[c].error[0];
    if (std::ranges::none_of(levels_, &Level::used)) continue;
    if (!find_locals(ordered.col_range(c * field_.inputs(), field_.inputs()), goals[c])) return {};
    const View<double> out = sorted.col_range(c * field_.outputs(), field_.outputs());
    descend([&](Index leaf, const simd::Series& series) {
      const Rows rows = tree_.cells()[leaf].targets;
      add_series(series, field_.targets, rows.of(points), rows.of(out));
    });
    add_small_neighbors(out);
    stage.reached(c + 1, 2 * columns);
  }
  add_near(field_, tree_, lists_, ordered, errors, sorted);
  Array<double> sums(sorted.rows, sorted.cols);
  for (Index k = 0; k < sums.cols; ++k) {
    for (Index i = 0; i < sums.rows; ++i) sums.set(tree_.targets().rows[i], k, sorted(i, k));
  }
  return sums;
}

void Multipole::exchange() const {
  for (const Level& level : levels_) std::fill_n(level.locals.data, level.locals.plane, 0.0);
  parallel_for(count(lists_.batches), threads_for(cost()), [&](Index b, int) {
    const std::vector<FarPair>& pairs = lists_.batches[b].pairs;
    const Level& level = levels_[lists_.batches[b].level];
    if (pairs.empty()) return;
    const Transfers& transfers = *level.transfers;
    const Array<double> work(transfers.basis.rank(), simd::kMostTransfers);
    std::vector<float> single_work(work.rows * work.cols);
    std::vector<simd::Transfer> run;
    for (auto pair = pairs.begin(); pair != pairs.end();) {
      const int offset = pair->offset;
      for (run.clear(); pair != pairs.end() && pair->offset == offset; ++pair) {
        const double size = sizes_[pair->source];
        const auto [part, corner] = transfers.parts(offset, level.goal / (level.factor * size));
        if (part == nullptr) continue;
        run.push_back({level.moments.column(pair->source - level.first).data,
                       level.locals.column(pair->target - level.first).data,
                       transfers.basis.signs(pair->mirror), part, corner, size});
      }
      // Pairs go in groups, each with the largest part that any of them needs.
      if (work.rows > kLeastRankToSort) std::ranges::stable_sort(run, {}, &simd::Transfer::part);
      simd::expansions().transfer(transfers.strips(offset, level.factor), run.data(), count(run),
                                  work.data, single_work.data());
    }
  });
}

}  // namespace rbfkit::internal::multipole
