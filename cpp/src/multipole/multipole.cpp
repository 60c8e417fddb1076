#include "multipole/multipole.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "linalg/multiply.hpp"
#include "simd/expansions.hpp"
#include "core/knob.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The order of the first pass up the tree, which only finds how large the moments are.
constexpr Index kScoutOrder = 6;

/// The goal over the error allowed to one exchange, by dimension. A target collects hundreds.
const double kShares[] = {0, knob("SH1", 8), knob("SH2", 22), knob("SH3", 32)};
/// How much a series' error grows in its derivative, on the cube [-1, 1]^d.
const double kSlopeGain = knob("SG", 50);
/// A basis is made this much finer than is needed, so that it lasts through an iteration.
const double kSpare = knob("SPARE", 3);

/// One that has become this much too coarse is still kept.
const double kSlack = knob("SLACK", 2);

/// What a pair costs if its kernel serves both ways.
constexpr double kMutualShare = 0.6;

/// The size of a basis that is good for so many digits.
double rank_for(Index dimension, double digits) {
  return dimension == 3 ? 9 * digits * digits : dimension == 2 ? 8 * digits : digits;
}

Prices prices_for(const Field& field, double digits) {
  const double rank = rank_for(field.dimension, digits);
  const double terms = std::pow(2 * digits, field.dimension);
  return {.transfer = (40 + knob("TP", 1) * rank * rank / 150) / field.price(),
          .skeleton = 1.3 * rank,
          .cell = (knob("CP", 4000) + 15 * terms) / field.price()};
}

/// Direct sums grow with the points in a leaf, and all else with the number of leaves.
double leaf_for(const Field& field, double digits, bool mutual = false) {
  const Prices prices = prices_for(field, digits);
  const double near = std::pow(3, field.dimension) * (mutual ? kMutualShare : 1);
  const double far = std::pow(6, field.dimension) - std::pow(3, field.dimension);
  return knob("LEAF", 1) * std::max(std::sqrt((far * prices.transfer + prices.cell) / near), 16.0);
}

/// With few points, it is quicker to make no bases and to sum every pair.
Prices prices_among(const Field& values, const Field& field, Index sources,
                    const View<double>* targets, double digits, int uses) {
  const Index others = targets != nullptr ? targets->rows : sources;
  const double share = targets != nullptr ? 1 : kMutualShare;
  const double direct = share * field.price() * static_cast<double>(sources * others);
  const double fast =
      setup_cost(values, digits) / uses + share * usual_cost(field, sources + others, digits);
  return direct < fast ? Prices{kInfinity, kInfinity, 0} : prices_for(field, digits);
}

/// beta, if the kernel is a multiple of r^beta. One basis then serves every level.
std::optional<double> homogeneity(const Field& values) {
  const std::optional<simd::Radial> form = values.plan.radials.at(0).closed_form();
  if (!form || form->form != simd::Form::Power || form->terms != 1) return {};
  return 2 * form->power.word[0];
}

}  // namespace

double digits_for(const Field& values, double diagonal, const View<double>& weights, double error) {
  const double size = std::sqrt(dot(weights, weights)) * values.largest(0, diagonal / 8);
  return size > 0 ? std::clamp(std::log10(size / error), 3.0, 14.0) : 3;
}

double setup_cost(const Field& values, double digits) {
  const double rank = rank_for(values.dimension, digits);
  const double offsets = std::pow(4, values.dimension);
  const double levels = homogeneity(values) ? 1 : values.dimension == 3 ? 3 : 6;
  return levels * (5e5 + offsets * rank * rank * (20 + rank / 15 + 4 * values.price()));
}

double usual_cost(const Field& field, Index points, double digits) {
  const double near = std::pow(3, field.dimension) * leaf_for(field, digits) * field.price();
  return static_cast<double>(points) * (300 + 0.8 * near);
}

double rounding_of(const View<double>& weights, double kernel) {
  return 16 * kEpsilon<double> * std::sqrt(dot(weights, weights)) * kernel;
}

Multipole::Multipole(const Field& values, const Field& field, const View<double>& sources,
                     const View<double>* targets, double digits, int uses)
    : values_(values),
      field_(field),
      tree_(sources, targets, leaf_for(field, digits, targets == nullptr)),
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
  if (knob("V", 0) > 1) fprintf(stderr, "digits %.1f leaf %.0f cells %ld levels %d cost %.3g setup %.3g\n", digits, leaf_for(field, digits), count(tree_.cells()), tree_.levels(), cost(), setup_cost(values, digits));
}

double* Multipole::moments_of(int cell) const {
  const Level& level = levels_[tree_.cells()[cell].level];
  return level.moments.column(cell - level.first).data;
}

double* Multipole::locals_of(int cell) const {
  const Level& level = levels_[tree_.cells()[cell].level];
  return level.locals.column(cell - level.first).data;
}

const Basis& Multipole::basis_of(int cell) const {
  return levels_[tree_.cells()[cell].level].transfers->basis;
}

Multipole::Bases Multipole::renew_bases() {
  const std::optional<double> beta = homogeneity(values_);
  std::vector<std::pair<int, Demand>> demands;
  for (int l = 0; l < count(levels_); ++l) {
    Level& level = levels_[l];
    if (!level.used) continue;
    double& size = level.size = 1e-100;
    for (Index c = level.first; c < level.first + level.cells; ++c) {
      size = std::max(size, sizes_[c]);
      for (const int source : lists_.neighbors[c].large) size = std::max(size, sizes_[source]);
    }
    const double half = tree_.half(l);
    const double least = std::max(least_error(values_, half), 1e-200);
    const double error = std::min(level.goal / size, 1e200);
    if (level.transfers != nullptr &&
        level.factor * level.transfers->demand.error <= std::max(kSlack * error, 1.01 * least))
      continue;
    demands.emplace_back(l, Demand{half, 4 * tree_.half(0) / half, std::max(error / spare_, least)});
  }
  if (demands.empty()) return Bases::Kept;

  const auto make = [&](const Demand& demand, const std::bitset<kOffsets>& offsets) {
    const Index order = choose_order(values_, demand);
    order_ = std::max(order_, order);
    auto made = order > 0 ? std::make_shared<const Transfers>(values_, demand, order, offsets) : nullptr;
    if (made && knob("V", 0) > 1) fprintf(stderr, "half %.3g error %.2g (%.2g of least) order %ld degree %ld rank %ld skeleton %ld\n", demand.half, demand.error, demand.error / least_error(values_, demand.half), order, made->basis.degree(), made->basis.rank(), made->basis.skeleton().rows);
    return made;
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
  Stage stage("multipole sums");
  const std::vector<Index>& rows = tree_.sources().rows;
  for (Index i = 0; i < weights_.rows; ++i) weights_.set(i, 0, weights(rows[i]));
  for (int l = 0; l < count(levels_); ++l) {
    levels_[l].goal = std::min(goal.value, goal.slope * tree_.half(l) / kSlopeGain) /
                      kShares[tree_.dimension()];
  }
  Lap lap;
  for (Bases bases = Bases::Renewed; bases == Bases::Renewed;) {
    rise();
    lap("rise");
    bases = renew_bases();
    lap("bases");
    if (bases == Bases::Impossible) return {};
  }
  stage.reached(0.1);
  exchange();
  lap("exchange");
  add_large_neighbors();
  lap("large");
  stage.reached(0.4);
  const Array<double> sorted(tree_.targets().points.rows, field_.outputs());
  descend(sorted);
  lap("descend");
  stage.reached(0.5);
  add_near(sorted);
  lap("near");
  Array<double> sums(sorted.rows, sorted.cols);
  for (Index k = 0; k < sums.cols; ++k) {
    for (Index i = 0; i < sums.rows; ++i) sums.set(tree_.targets().rows[i], k, sorted(i, k));
  }
  return sums;
}

double Multipole::slope_rounding() const {
  double most = 0;
  for (int l = 0; l < count(levels_); ++l) {
    if (!levels_[l].used) continue;
    const double half = tree_.half(l);
    most = std::max(most, kSlopeGain * least_error(values_, half) * levels_[l].size / half);
  }
  return most;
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
