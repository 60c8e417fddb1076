#include "fit/adaptive/revision.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "geometry/affine.hpp"
#include "geometry/point_tree.hpp"
#include "greedy/spaced.hpp"
#include "linalg/own_threads.hpp"

namespace rbfkit::internal {
namespace {

/// The rows of a piece. The largest takes about half a second.
constexpr Index kSmallestPiece = 200;
constexpr Index kLargestPiece = 2600;
/// The active bounds are pushed one at a time, so with more of them small pieces are quicker.
constexpr Index kMostActiveInPiece = 500;
/// The bounds that may join in a round, however few the data are.
constexpr Index kFewestJoining = 250;
/// A piece works to this part of the tolerance, so that two which disagree leave no new fault.
constexpr double kPieceTolerance = 0.125;

/// About `most` of the rows whose scores are above `threshold`: the peaks, from all over.
std::vector<Index> thinned(const View<double>& points, const std::vector<double>& scores,
                           double threshold, Index most) {
  std::vector<Index> rows = first_indices(points.rows);
  std::erase_if(rows, [&](Index i) { return !(scores[i] > threshold); });
  if (count(rows) <= most) return rows;
  const double cells = std::pow(static_cast<double>(most), 1 / static_cast<double>(points.cols));
  double distance = Box<double>(Array<double>::gather(points, rows)).diagonal() / cells;
  for (int step = 0; step < 40; ++step, distance *= 0.75) {
    rows = spaced_peaks(points, scores, threshold, most, distance);
    if (2 * count(rows) >= most) break;
  }
  return rows;
}

/// The bounds that the pieces take in: those that have been active, the broken ones, and those that
/// a correction of the size of the worst excess could break.
std::vector<Index> working_set(const Pieces& pieces, const std::vector<Bound>& bounds,
                               const std::vector<bool>& once_held, double tolerance, double worst) {
  std::vector<Index> rows(bounds.size());
  std::vector<double> scores(bounds.size(), -kInfinity);
  std::vector<Index> working;
  for (Index b = 0; b < count(bounds); ++b) {
    rows[b] = bounds[b].row;
    if (!once_held[b]) scores[b] = excess_of(bounds[b], pieces);
    if (once_held[b]) working.push_back(b);
  }
  const Index equations = count(pieces.equations);
  const Index most =
      std::max(kFewestJoining, count(working)) + (2 * equations > kLargestPiece ? equations : 0);
  const Array<double> points = Array<double>::gather(pieces.points, rows);
  for (const double threshold : {tolerance, -std::max(worst, 16 * tolerance)}) {
    for (const Index b : thinned(points, scores, threshold, most)) {
      working.push_back(b);
      scores[b] = -kInfinity;
    }
  }
  std::ranges::sort(working);
  return working;
}

struct Cut {
  std::vector<Index> held;    ///< rows
  std::vector<Index> bounds;  ///< places among the bounds, ascending
  std::vector<Index> core;    ///< those of them that this piece decides
};

/// Cuts pieces of the nearest rows, out of the equations and the working bounds.
class Cutter {
 public:
  Cutter(const Pieces& pieces, const std::vector<Bound>& bounds, const std::vector<Index>& working)
      : pieces_(pieces),
        working_(working),
        rows_(with_bounds(pieces.equations, bounds, working, false)),
        held_(with_bounds(pieces.equations, bounds, working, true)),
        tree_(Array<double>::gather(pieces.points, rows_)),
        decided_(bounds.size()) {}

  /// Nothing, if an earlier piece decides that bound or it is not a working one.
  std::optional<Cut> around(Index bound, Index size) {
    const Index equations = count(pieces_.equations);
    const auto place = std::ranges::lower_bound(working_, bound);
    if (decided_[bound] || place == working_.end() || *place != bound) return {};
    const double* centre = tree_[equations + (place - working_.begin())];
    tree_.nearest(centre, size, near_);
    Cut cut;
    for (Index n = 0; n < count(near_); ++n) {
      const Index index = near_[n].index;
      if (index < equations) {
        cut.held.push_back(rows_[index]);
        continue;
      }
      const Index own = cut.bounds.emplace_back(working_[index - equations]);
      if (5 * n >= 2 * size || decided_[own]) continue;
      decided_[own] = true;
      cut.core.push_back(own);
    }
    std::ranges::sort(cut.bounds);
    if (4 * count(cut.held) < size) add_surroundings(centre, near_.back().squared_distance, cut);
    return cut;
  }

 private:
  static std::vector<Index> with_bounds(std::vector<Index> rows, const std::vector<Bound>& bounds,
                                        const std::vector<Index>& working, bool only_active) {
    for (const Index b : working) {
      if (!only_active || bounds[b].side != Hold::None) rows.push_back(bounds[b].row);
    }
    return rows;
  }

  /// A piece with few equations of its own is held by ever sparser rows from beyond it.
  void add_surroundings(const double* centre, double squared_radius, Cut& cut) {
    constexpr Index kEach = 16;
    if (outer_.empty()) {
      outer_.emplace_back(Array<double>::gather(pieces_.points, pieces_.equations));
      outer_.emplace_back(Array<double>::gather(pieces_.points, held_));
    }
    for (const PointTree& tree : outer_) {
      for (Index stride = 1; stride == 1 || kEach * stride < 4 * count(tree.order()); stride *= 4) {
        tree.nearest(centre, kEach, {stride, squared_radius * (1 + 1e-9)}, near_);
        for (const Neighbor& one : near_) cut.held.push_back(held_[one.index]);
      }
    }
    std::ranges::sort(cut.held);
    cut.held.erase(std::ranges::unique(cut.held).begin(), cut.held.end());
  }

  const Pieces& pieces_;
  const std::vector<Index>& working_;
  std::vector<Index> rows_;  ///< the equations, and then the working bounds
  std::vector<Index> held_;  ///< the equations, and then the active bounds
  PointTree tree_;
  std::vector<PointTree> outer_;  ///< of the equations, and of all that are held
  std::vector<bool> decided_;
  std::vector<Neighbor> near_;
};

/// Writes the sides of the core, unless the piece would hardly move the model there.
void decide(const Pieces& pieces, const Cut& cut, const std::vector<Bound>& bounds,
            double tolerance, std::vector<Hold>& sides) {
  if (cut.core.empty()) return;
  std::vector<Bound> own;
  own.reserve(cut.bounds.size());
  for (const Index b : cut.bounds) own.push_back(bounds[b]);
  const std::vector<Amendment> amendments =
      pieces.solve(cut.held, own, kPieceTolerance * tolerance);
  const auto amendment = [&](Index b) {
    return amendments[std::ranges::lower_bound(cut.bounds, b) - cut.bounds.begin()];
  };
  const auto moves = [&](Index b) {
    return amendment(b).move > (1 - 2 * kPieceTolerance) * tolerance;
  };
  if (std::ranges::none_of(cut.core, moves)) return;
  for (const Index b : cut.core) sides[b] = amendment(b).side;
}

}  // namespace

bool Revision::revise(std::vector<Bound>& bounds, double tolerance) {
  std::vector<std::pair<double, Index>> faults;
  double worst = 0;
  Index active = 0;
  once_held_.resize(bounds.size());
  for (Index b = 0; b < count(bounds); ++b) {
    const Bound& bound = bounds[b];
    active += bound.side != Hold::None ? 1 : 0;
    once_held_[b] = once_held_[b] || bound.side != Hold::None;
    const double excess = bound.side == Hold::None ? excess_of(bound, pieces_) : 0;
    const bool pulls =
        leading(bound.multiplier) * sign_of(bound.side) < 0 && bound.low < bound.high;
    if (excess > tolerance || pulls) faults.emplace_back(-excess, b);
    worst = std::max(worst, excess);
  }
  if (faults.empty()) return false;
  std::ranges::sort(faults);
  if (4 * count(faults) / 3 >= fewest_faults_ && 2 * worst >= least_excess_) ++stalls_;
  fewest_faults_ = std::min(fewest_faults_, count(faults));
  least_excess_ = std::min(least_excess_, worst);

  const std::vector<Index> working = working_set(pieces_, bounds, once_held_, tolerance, worst);
  const Index rows = count(pieces_.equations) + count(working);
  // A few faults can have larger pieces, for a part of what it costs to cover all the rows.
  const double spare = static_cast<double>(rows) / static_cast<double>(400 * count(faults));
  const Index largest =
      std::min(kLargestPiece, kMostActiveInPiece * rows / std::max<Index>(active, 1));
  const auto size = static_cast<Index>(
      std::min<double>(kSmallestPiece * std::max(std::cbrt(spare), 1.0) * std::pow(1.5, stalls_),
                       static_cast<double>(largest)));
  std::vector<Cut> cuts;
  if (rows <= largest) {
    cuts.push_back({pieces_.equations, working, working});
  } else {
    Cutter cutter(pieces_, bounds, working);
    for (const auto& fault : faults) {
      if (auto cut = cutter.around(fault.second, size)) cuts.push_back(std::move(*cut));
    }
  }

  std::vector<Hold> before(bounds.size());
  std::ranges::transform(bounds, before.begin(), &Bound::side);
  std::vector<Hold> sides = before;
  const double work = static_cast<double>(cuts.size()) * std::pow(static_cast<double>(size), 3);
  const Stage stage("choosing bounds", true);
  if (cuts.size() == 1) decide(pieces_, cuts[0], bounds, tolerance, sides);
  parallel_for(cuts.size() > 1 ? count(cuts) : 0, pieces_.threads(work), [&](Index c, int) {
    const WithoutLapack alone;
    decide(pieces_, cuts[c], bounds, tolerance, sides);
  });
  for (Index b = 0; b < count(bounds); ++b) bounds[b].side = sides[b];
  return sides != before;
}

}  // namespace rbfkit::internal
