#include "multipole/multipole.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The order of the first pass up the tree, which only finds how large the moments are.
constexpr Index kScoutOrder = 6;

/// The goal over the error allowed to one exchange, by dimension: a target collects hundreds. With
/// these, the largest error in tests/cpp/multipole.cpp is half of the goal.
constexpr double kShares[] = {0, 8, 22, 32};
/// How much a series' error, and its rounding, grow in its derivative on the cube [-1, 1]^d. They
/// were set by the same test.
constexpr double kSlopeGain = 50;
constexpr double kRoundingGain = 15;
/// A basis for many uses is made this much finer than is needed, and one that has become this much
/// too coarse is still kept. It then lasts through a round of an iteration.
constexpr double kSpare = 3;
constexpr double kSlack = 2;

}  // namespace

Multipole::Multipole(const Field& values, const Field& field, const View<double>& sources,
                     const View<double>* targets, double digits, int uses, double leaf_gain)
    : values_(values),
      field_(field),
      tree_(sources, targets, leaf_gain * leaf_for(field, digits, targets == nullptr)),
      lists_(tree_, prices_among(values, field, sources.rows, targets, digits, uses)),
      levels_(tree_.levels()),
      order_(kScoutOrder),
      degree_(kScoutOrder),
      weights_(sources.rows, 1),
      spare_(uses > 1 ? kSpare : 1),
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

Multipole::Bases Multipole::renew_bases(double slope_rounding) {
  const std::optional<double> beta = values_.homogeneity();
  std::vector<std::pair<int, Demand>> demands;
  for (int l = 0; l < count(levels_); ++l) {
    const Level& level = levels_[l];
    if (!level.used) continue;
    double size = 1e-100;
    for (Index c = level.first; c < level.first + level.cells; ++c) {
      size = std::max(size, sizes_[c]);
      for (const Index source : lists_.neighbors[c].large) size = std::max(size, sizes_[source]);
    }
    const double half = tree_.half(l);
    const double least = std::max(least_error(values_, half), 1e-200);
    if (kRoundingGain * least * size / half > slope_rounding) return Bases::Impossible;
    const double error = std::min(level.goal / size, 1e200);
    if (level.transfers != nullptr &&
        level.factor * level.transfers->demand.error <= std::max(kSlack * error, 1.01 * least))
      continue;
    demands.emplace_back(l,
                         Demand{half, 4 * tree_.half(0) / half, std::max(error / spare_, least)});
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

std::optional<Array<double>> Multipole::sum(const View<double>& weights, const Goal& goal) {
  Stage stage("evaluating");
  const std::vector<Index>& rows = tree_.sources().rows;
  double total = 0;
  double magnitudes = 1e-300;
  for (Index i = 0; i < weights_.rows; ++i) {
    weights_.set(i, 0, weights(rows[i]));
    total += weights_(i);
    magnitudes += std::abs(weights_(i));
  }
  // The errors from weights of one sign add up, where others partly cancel.
  const double shares = kShares[tree_.dimension()] * (1 + 2 * std::abs(total) / magnitudes);
  for (int l = 0; l < count(levels_); ++l) {
    levels_[l].goal = std::min(goal.value, goal.slope * tree_.half(l) / kSlopeGain) / shares;
  }
  for (Bases bases = Bases::Renewed; bases == Bases::Renewed;) {
    rise();
    bases = renew_bases(goal.slope_rounding);
    if (bases == Bases::Impossible) return {};
  }
  stage.reached(0.1);
  exchange();
  add_large_neighbors();
  stage.reached(0.4);
  const Array<double> sorted(tree_.targets().points.rows, field_.outputs());
  descend(sorted);
  stage.reached(0.5);
  add_near(sorted);
  Array<double> sums(sorted.rows, sorted.cols);
  for (Index k = 0; k < sums.cols; ++k) {
    for (Index i = 0; i < sums.rows; ++i) sums.set(tree_.targets().rows[i], k, sorted(i, k));
  }
  return sums;
}

Array<double> Multipole::direct(const View<double>& weights, const View<double>& points) const {
  const Array<double> sorted = Array<double>::gather(weights, tree_.sources().rows);
  return direct_sums(field_, tree_.sources().points, sorted.data, points);
}

void Multipole::exchange() const {
  for (const Level& level : levels_) std::fill_n(level.locals.data, level.locals.plane, 0.0);
  parallel_for(count(lists_.batches), threads_for(cost()), [&](Index b, int) {
    const std::vector<FarPair>& pairs = lists_.batches[b].pairs;
    const Level& level = levels_[lists_.batches[b].level];
    if (pairs.empty()) return;
    const Transfers& transfers = *level.transfers;
    const Array<double> work(transfers.basis.rank(), simd::kMostTransfers);
    std::vector<simd::Transfer> run;
    for (auto pair = pairs.begin(); pair != pairs.end();) {
      const int offset = pair->offset;
      for (run.clear(); pair != pairs.end() && pair->offset == offset; ++pair) {
        const simd::Staircase* const part =
            transfers.part(offset, level.goal / (level.factor * sizes_[pair->source]));
        if (part == nullptr) continue;
        run.push_back({level.moments.column(pair->source - level.first).data,
                       level.locals.column(pair->target - level.first).data,
                       transfers.basis.signs(pair->mirror), part});
      }
      simd::expansions().transfer(transfers.strips(offset), level.factor, run.data(), count(run),
                                  work.data);
    }
  });
}

}  // namespace rbfkit::internal::multipole
