/// A stray point moves the centroid, and then no point seems to have an image. So these look for
/// the centre among parts of the set that the stray may have left whole.
#include <map>
#include <numeric>

#include "core/progress.hpp"
#include "core/text.hpp"
#include "geometry/affine.hpp"
#include "geometry/symmetry/circles.hpp"
#include "geometry/symmetry/pairing.hpp"

namespace rbfkit::internal {
namespace {

struct Verdict {
  Index broken = std::numeric_limits<Index>::max();
  std::string message;

  void keep_better(Verdict other) {
    if (other.broken < broken) *this = std::move(other);
  }
};

/// The middle of the box, and the origin, as moves from the centroid.
std::vector<std::vector<Wide>> plain_centres(const Cloud& cloud) {
  const Box<Wide> box(cloud.offsets);
  std::vector<std::vector<Wide>> moves(2);
  for (Index k = 0; k < cloud.dimension(); ++k) {
    moves[0].push_back(scale_words(box.low[k] + box.high[k], 0.5));
    moves[1].push_back(-cloud.centre[k]);
  }
  return moves;
}

Verdict judge_mirror(const Cloud& cloud, const Pairer& pairer, const Proposal& proposal,
                     const Namer& name) {
  const std::vector<Index> partners = pairer.pair_up(proposal, false);
  const auto gap = [&](Index i, Index j) {
    return length_of(mismatch(cloud, proposal.mirror, i, j));
  };
  std::vector<double> gaps(cloud.size(), kInfinity);
  Index moved = 0;
  for (Index i = 0; i < cloud.size(); ++i) {
    if (partners[i] != Pairer::kNone) gaps[i] = gap(i, partners[i]);
    moved += partners[i] != i ? 1 : 0;
  }
  if (moved == 0) return {};
  // If the slack hides every fault, the worst is the one that the search saw.
  const double limit = std::min(cloud.rounded * proposal.slack, std::ranges::max(gaps) / 2);
  const auto is_broken = [&](double size) { return size > limit; };
  const Index first = std::ranges::find_if(gaps, is_broken) - gaps.begin();
  if (first == cloud.size()) return {};
  Index nearest = first;
  for (Index j = 0; j < cloud.size(); ++j) {
    if (is_broken(gaps[j]) && gap(first, j) < gap(first, nearest)) nearest = j;
  }
  return {
      std::ranges::count_if(gaps, is_broken),
      text(name(first), " has no mirror image",
           nearest == first ? ""
                            : text(": ", name(nearest), " misses it by ", gap(first, nearest)))};
}

/// The points of a circle that are not a whole number of steps from `reference`.
std::vector<std::pair<Index, double>> out_of_step(const Cloud& cloud, const Circles& circles,
                                                  std::span<const Index> circle, Index reference,
                                                  const std::vector<Complex<Wide>>& roots) {
  const Index order = count(roots);
  std::vector<std::pair<Index, double>> strays;
  for (const Index i : circle) {
    const double turns = (circles.angle(i) - circles.angle(reference)) / kTurn;
    const Index steps = (std::llround(turns * static_cast<double>(order)) + order) % order;
    const Complex<Wide> place = circles.in_plane(reference) * roots[steps];
    const double gap = length_of({place.re - circles.local(i, 0), place.im - circles.local(i, 1),
                                  circles.height(reference) - circles.height(i)});
    if (gap > cloud.rounded) strays.emplace_back(i, gap);
  }
  return strays;
}

/// From the usual step on the commonest size of circle, since even that one may be a point short.
Index usual_order(const Circles& circles) {
  std::map<Index, Index> points_by_size;
  Index usual = 0;
  for (Index c = 0; c < circles.groups.size(); ++c) {
    const Index points = points_by_size[count(circles.groups[c])] += count(circles.groups[c]);
    if (points > points_by_size[count(circles.groups[usual])]) usual = c;
  }
  std::vector<double> steps;
  for (const Index i : circles.groups[usual]) steps.push_back(circles.angle(i));
  const Index size = count(steps);
  std::ranges::sort(steps);
  std::adjacent_difference(steps.begin(), steps.end(), steps.begin());
  std::sort(steps.begin() + 1, steps.end());
  const bool short_by_one =
      size > 3 && std::abs(steps[size / 2] * static_cast<double>(size + 1) - kTurn) < 1e-6;
  return short_by_one ? size + 1 : size;
}

Verdict judge_rings(const Cloud& cloud, const Array<Wide>& frame, const Namer& name) {
  const Circles circles(cloud, frame, cloud.window);
  if (circles.groups.size() == 0) return {};
  const Index order = usual_order(circles);
  const std::vector<Complex<Wide>> roots = roots_of_unity<Wide>(order);

  // A point that has left its ring is a better culprit than the ring that it left short.
  std::map<std::pair<bool, Index>, std::string> faults;
  Index broken = 0;
  for (Index c = 0; c < circles.groups.size(); ++c) {
    poll();
    const std::span<const Index> circle = circles.groups[c];
    const Index first = std::ranges::min(circle);
    if (count(circle) == 1 || count(circle) % order != 0) {
      broken += count(circle) == 1 ? 2 : 1;
      if (!faults.empty() && faults.begin()->first < std::pair(count(circle) > 1, first)) continue;
      faults[{count(circle) > 1, first}] =
          count(circle) == 1
              ? " is alone at its distance from the centre"
              : text(" is on a ring of ", count(circle), " points, where most have ", order);
    } else if (count(circle) == order) {
      auto strays = out_of_step(cloud, circles, circle, circle[0], roots);
      if (2 * count(strays) > order)
        strays = out_of_step(cloud, circles, circle, circle[order / 2], roots);
      if (strays.empty()) continue;
      broken += count(strays);
      const auto [point, gap] = std::ranges::min(strays);
      faults[{false, point}] =
          text(" is ", gap, " from its place on a ring of ", order, " evenly spaced points");
    }
  }
  if (faults.empty()) return {};
  return {broken, name(faults.begin()->first.second) + faults.begin()->second};
}

}  // namespace

std::string missing_symmetry(bool mirror, std::string_view argument, std::string_view reason) {
  return text(argument,
              mirror ? "=\"centro\" needs points with a mirror symmetry, but "
                     : "=\"circulant\" needs evenly spaced points on concentric rings, but ",
              reason, ". Make them with rk.nodes.", mirror ? "mirror" : "rings",
              ", in the precision of the work.");
}

std::string explain_no_mirror(const Cloud& cloud, const Namer& name) {
  Verdict best{.message = name(0) + " has no mirror image"};
  const auto judge = [&](const Cloud& about, const std::vector<Proposal>& proposals) {
    const Pairer pairer(about);
    for (const Proposal& proposal : proposals)
      best.keep_better(judge_mirror(about, pairer, proposal, name));
  };
  // The outermost points are likely to be images of each other, as are the first and the last.
  const Index last = cloud.size() - 1;
  const std::vector<Index> outward = cloud.shells().order;
  std::vector<std::array<Index, 2>> pairs = {{0, last}, {last / 4, last - last / 4}};
  for (Index i = last; i >= std::max<Index>(last - 4, 0); --i) {
    for (Index j = last; j > i; --j) pairs.push_back({outward[i], outward[j]});
  }
  for (const auto& move : plain_centres(cloud))
    judge(cloud.moved(move), aligned_mirrors(cloud.dimension()));
  for (const auto& pair : pairs) {
    if (best.broken <= 2) break;
    const Cloud about = cloud.moved(cloud.mean(pair));
    judge(about, mirrors_between(about, pair[0], pair[1]));
    judge(about, {aligned_mirrors(cloud.dimension())[0]});
  }
  return best.message;
}

std::string explain_no_rings(const Cloud& cloud, const Namer& name) {
  if (cloud.dimension() < 2 || cloud.dimension() > 3) {
    return text("rings lie in two or three dimensions, and ", name(0), " has ",
                plural(cloud.dimension(), "coordinate"));
  }
  Verdict best{.message = name(0) + " is on no evenly spaced ring"};
  for (const Frame& frame : ring_frames(cloud)) {
    std::vector<std::vector<Wide>> moves = plain_centres(cloud);
    for (const double blur : {1e-2, 1e-4, 1e-7, 1e-11}) {
      const Groups groups = Circles(cloud, *frame, blur * cloud.radius).groups;
      for (const Index c : {Index{0}, groups.size() / 2, groups.size() - 1}) {
        if (c >= 0 && c < groups.size() && groups[c].size() > 1)
          moves.push_back(cloud.mean(groups[c]));
      }
    }
    for (const auto& move : moves) {
      if (best.broken > 3) best.keep_better(judge_rings(cloud.moved(move), *frame, name));
    }
  }
  return best.message;
}

}  // namespace rbfkit::internal
