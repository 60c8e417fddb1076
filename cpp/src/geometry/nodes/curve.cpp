#include "geometry/nodes/curve.hpp"

#include "core/progress.hpp"
#include "core/text.hpp"

namespace rbfkit::internal::nodes {
namespace {

/// In radians. No sample of a smooth stretch turns by more.
constexpr double kSmoothBend = 0.1;

const Spot& cyclic(const Outline& outline, Index i) {
  return outline[(i + count(outline)) % count(outline)];
}

/// From sample i to the next.
Point chord(const Outline& outline, Index i) {
  return cyclic(outline, i + 1).at - cyclic(outline, i).at;
}

double parameter_step(const Curve& curve, const Outline& outline, Index i) {
  if (curve.period == 0) return 0;
  return std::remainder(cyclic(outline, i + 1).t - cyclic(outline, i).t, curve.period);
}

/// The parameter is halved no further than this.
bool is_stuck(const Curve& curve, const Outline& outline, Index i) {
  return std::abs(parameter_step(curve, outline, i)) < 4 * kEpsilon<double> * curve.period;
}

Spot on_chord(const Curve& curve, const Outline& outline, Index i, double fraction) {
  const Point along = chord(outline, i);
  double t = cyclic(outline, i).t + fraction * parameter_step(curve, outline, i);
  if (t < 0) t += curve.period;
  if (t >= curve.period) t -= curve.period;
  return {.at = cyclic(outline, i).at + fraction * along,
          .normal = right_of(along),
          .reach = norm(along),
          .t = t};
}

/// The middle of chord i. If that cuts off a sharp tip, the spot faces the tip: square to the chord
/// it would meet a side at once, and the outline would creep.
Spot middle_of(const Curve& curve, const Outline& outline, Index i) {
  Spot middle = on_chord(curve, outline, i, 0.5);
  if (curve.period > 0) return middle;
  const double before = bend_at(outline, i);
  const double after = bend_at(outline, i + 1);
  if (std::min(std::abs(before), std::abs(after)) > kSmoothBend && std::abs(before + after) > 2.5) {
    middle.normal = unit(before * (unit(chord(outline, i - 1)) - unit(chord(outline, i + 1))));
    middle.reach *= 8;
  }
  return middle;
}

/// Halves each chord that `wanted` picks, and returns whether there was one.
bool halve(const Curve& curve, Outline& outline, const std::function<bool(Index)>& wanted,
           const Spacing* spacing = nullptr) {
  poll();
  std::vector<Index> chords;
  std::vector<Spot> middles;
  for (Index i = 0; i < count(outline); ++i) {
    if (!wanted(i) || is_stuck(curve, outline, i)) continue;
    chords.push_back(i);
    middles.push_back(middle_of(curve, outline, i));
  }
  if (chords.empty()) return false;
  curve.settle(middles);
  if (spacing != nullptr) spacing->apply(middles);
  Outline finer;
  finer.reserve(outline.size() + middles.size());
  for (Index i = 0, next = 0; i < count(outline); ++i) {
    finer.push_back(outline[i]);
    if (next < count(chords) && chords[next] == i) finer.push_back(middles[next++]);
  }
  outline = std::move(finer);
  return true;
}

/// A corner is left as a bend of one sample, or of a few within `tiny` of each other.
void mark_corners(Outline& outline, double tiny) {
  const Outline given = outline;
  const auto bends = [&](Index i) { return std::abs(bend_at(given, i)) > kSmoothBend / 2; };
  const auto joined = [&](Index i) {
    return bends(i) && bends(i + 1) && norm(chord(given, i)) <= tiny;
  };
  for (Index first = 0; first < count(given); ++first) {
    if (!bends(first) || joined(first - 1)) continue;
    Index last = first;
    double bend = bend_at(given, first);
    while (joined(last)) bend += bend_at(given, ++last);
    if (std::abs(bend) < 2 * kSmoothBend) continue;
    const Point in = unit(chord(given, first - 1));
    const Point out = unit(chord(given, last));
    Spot& corner = outline[first];
    corner.corner = true;
    corner.normal = unit(bend * (in - out));
    corner.reach = tiny;
    // The corner itself is where the two sides meet, unless they are parallel, as at a cusp.
    const double further = cross(cyclic(given, last).at - corner.at, out)[2] / cross(in, out)[2];
    if (std::abs(further) < tiny) corner.at = corner.at + further * in;
  }
}

/// How many steps of the spacing chord i is.
double steps_along(const Outline& outline, Index i) {
  const double spacing = (cyclic(outline, i).spacing + cyclic(outline, i + 1).spacing) / 2;
  return norm(chord(outline, i)) / spacing;
}

}  // namespace

Bounds bounds_of(const Outline& outline) {
  Bounds bounds;
  for (const Spot& spot : outline) bounds.include(spot.at);
  return bounds;
}

double signed_area(const Outline& outline) {
  double twice = 0;
  for (Index i = 0; i < count(outline); ++i) {
    twice += cross(outline[i].at - outline[0].at, chord(outline, i))[2];
  }
  return twice / 2;
}

double bend_at(const Outline& outline, Index i) {
  const Point in = chord(outline, i - 1);
  const Point out = chord(outline, i);
  return std::atan2(cross(in, out)[2], dot(in, out));
}

void resolve_bends(Curve& curve) {
  // Rounding turns a chord of length `tiny` by much less than a smooth bend. The limits on rounds
  // and samples stop the search on a curve that is rough at every scale.
  constexpr int kMostRounds = 100;
  constexpr Index kMostSamples = 200000;
  Outline& outline = curve.outline;
  const Bounds bounds = bounds_of(outline);
  const double tiny = std::max(1e-10 * bounds.diagonal(), 4096 * bounds.grain());
  const auto bent = [&](Index i) {
    return norm(chord(outline, i)) > tiny &&
           std::max(std::abs(bend_at(outline, i)), std::abs(bend_at(outline, i + 1))) > kSmoothBend;
  };
  for (int round = 0; round < kMostRounds && halve(curve, outline, bent); ++round) {
    if (count(outline) < kMostSamples) continue;
    throw InputError(
        "The boundary of domain is rough at every scale. Its function must be continuous, "
        "free of noise, and computed in at least double precision.");
  }
  for (Index i = 0; i < count(outline); ++i) {
    if (!is_stuck(curve, outline, i) || norm(chord(outline, i)) < 1e-4 * bounds.diagonal())
      continue;
    throw InputError(text("radius jumps at the angle ", outline[i].t,
                          ". Make it continuous, with the same value at 0 and 2 pi."));
  }
  mark_corners(outline, 1000 * tiny);
}

Outline refined(const Curve& curve, const Spacing& spacing) {
  Outline outline = curve.outline;
  spacing.apply(outline);
  // A long chord is sampled whatever the spacing at its ends, which may be less in between.
  const double longest = spacing.shape.field ? spacing.domain.diagonal() / 256 : kInfinity;
  const auto coarse = [&](Index i) {
    const double least = std::min(outline[i].spacing, cyclic(outline, i + 1).spacing);
    return norm(chord(outline, i)) > std::min(least / 4, longest);
  };
  for (int round = 0; round < 64; ++round) {
    double steps = 0;
    for (Index i = 0; i < count(outline); ++i) steps += steps_along(outline, i);
    require_room(4 * steps);
    if (!halve(curve, outline, coarse, &spacing)) break;
  }
  return outline;
}

std::vector<Spot> distribute(const Curve& curve, const Outline& outline) {
  std::vector<Index> starts;
  for (Index i = 0; i < count(outline); ++i) {
    if (outline[i].corner) starts.push_back(i);
  }
  if (starts.empty()) starts.push_back(0);
  const Index fewest = ceil_div(3, count(starts));
  starts.push_back(starts[0] + count(outline));

  std::vector<Spot> nodes;
  for (Index piece = 0; piece + 1 < count(starts); ++piece) {
    double total = 0;
    for (Index i = starts[piece]; i < starts[piece + 1]; ++i) total += steps_along(outline, i);
    const Index parts = std::max<Index>(fewest, std::llround(total));
    Index i = starts[piece];
    double passed = 0;
    nodes.push_back(outline[i].corner ? outline[i] : on_chord(curve, outline, i, 0));
    for (Index k = 1; k < parts; ++k) {
      const double target = total * static_cast<double>(k) / static_cast<double>(parts);
      while (passed + steps_along(outline, i) <= target) passed += steps_along(outline, i++);
      nodes.push_back(on_chord(curve, outline, i, (target - passed) / steps_along(outline, i)));
    }
  }
  curve.settle(nodes);
  return nodes;
}

}  // namespace rbfkit::internal::nodes
