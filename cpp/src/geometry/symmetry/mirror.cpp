#include "geometry/symmetry/pairing.hpp"

namespace rbfkit::internal {
namespace {

/// Rings have hundreds of mirrors, and a caller who wants none of the first will want no other.
constexpr Index kMostOffered = 24;
/// How many shells supply pairs. A point of the first may lie on the mirror, and have no partner.
constexpr Index kShellsTried = 4;

/// Every pair's difference, or for a half turn its sum, lies along the normal. So all of them
/// together give it more closely than the one that proposed it.
void refine(const Cloud& cloud, const std::vector<Index>& partners, Mirror& mirror) {
  if (mirror.normal.empty()) return;
  const Array<Wide> chords(cloud.size(), cloud.dimension());
  chords.for_each_entry([&](Index i, Index k) {
    chords.set(i, k,
               cloud.offsets(i, k) - scale_words(cloud.offsets(partners[i], k), mirror.signs[k]));
  });
  chords.scale(shifted(1, -exponent_of(cloud.radius)));
  const Array<Wide> lengths(cloud.size(), 1);
  const Array<Wide> normal(cloud.dimension(), 1);
  const Array<Wide> square(1, 1);
  for (Index k = 0; k < normal.rows; ++k) normal.set(k, 0, mirror.normal[k]);
  routines<Wide>().product(lengths, chords, normal.plain(), 1);
  routines<Wide>().inner_product(normal, chords, lengths, 1);
  routines<Wide>().inner_product(square, normal, normal, 1);
  for (Index k = 0; k < normal.rows; ++k) mirror.normal[k] = normal(k) / square_root(square(0));
}

/// Keeps those of the pairs that match to within the rounding of the coordinates.
Symmetry verify(const Cloud& cloud, const std::vector<Index>& partners, const Mirror& mirror) {
  Symmetry symmetry{{}, cloud.centre, mirror, nullptr};
  Orbits& orbits = symmetry.orbits;
  const auto nudges = std::make_shared<Array<Wide>>(cloud.size(), cloud.dimension());
  for (Index i = 0; i < cloud.size(); ++i) {
    if (partners[i] == Pairer::kNone) continue;
    const std::vector<Wide> gap = mismatch(cloud, mirror, partners[i], i);
    if (length_of(gap) > cloud.rounded) continue;
    symmetry.misfit = std::max(symmetry.misfit, length_of(gap));
    for (Index k = 0; k < count(gap); ++k) nudges->set(i, k, scale_words(gap[k], 0.5));
    if (partners[i] == i) orbits.fixed.push_back(i);
    if (partners[i] > i) orbits.members.insert(orbits.members.end(), {i, partners[i]});
  }
  if (symmetry.misfit > cloud.exact) symmetry.nudges = nudges;
  return symmetry;
}

class Search {
 public:
  Search(const Cloud& cloud, const Accept& accept)
      : cloud_(cloud), pairer_(cloud), accept_(accept) {}

  /// Returns whether the search is over.
  bool attempt(std::vector<Proposal> proposals) {
    for (Proposal& proposal : proposals) {
      std::vector<Index> partners = pairer_.pair_up(proposal, true);
      if (partners.empty() ||
          std::ranges::find(seen_, std::pair(partners, proposal.mirror.signs)) != seen_.end())
        continue;
      refine(cloud_, partners, proposal.mirror);
      found = verify(cloud_, partners, proposal.mirror);
      seen_.emplace_back(std::move(partners), proposal.mirror.signs);
      const bool moves = found->orbits.cycles() > 0 || cloud_.size() == 1;
      if (moves && found->orbits.points() == cloud_.size() && accept_(*found)) return true;
      found.reset();
      if (count(seen_) >= kMostOffered + cloud_.dimension()) return true;
    }
    return false;
  }

  std::optional<Symmetry> found;

 private:
  const Cloud& cloud_;
  Pairer pairer_;
  const Accept& accept_;
  std::vector<std::pair<std::vector<Index>, std::vector<double>>> seen_;
};

}  // namespace

std::optional<Symmetry> find_mirror(const Cloud& cloud, const Accept& accept) {
  Search search(cloud, accept);
  const Index last = cloud.size() - 1;
  // A pair that happens to lie on an axis suggests other mirrors too, so a few are asked.
  std::vector<Proposal> listed;
  for (Index i = 0; i < 3 && i < last - i; ++i) {
    for (Proposal& proposal : mirrors_between(cloud, i, last - i)) {
      const auto reverses = [&](Index j) {
        return length_of(mismatch(cloud, proposal.mirror, j, last - j)) <=
               cloud.window * proposal.slack;
      };
      if (reverses(0) && reverses(last / 5) && reverses(last / 3))
        listed.push_back(std::move(proposal));
    }
  }
  if (search.attempt(listed) || search.attempt(aligned_mirrors(cloud.dimension())))
    return search.found;

  const Groups shells = cloud.shells();
  for (Index s = shells.size() - 1, tried = 0; s >= 0 && tried < kShellsTried; --s) {
    const std::span<const Index> shell = shells[s];
    bool useful = false;
    for (Index first = 0; first < std::min<Index>(count(shell), 3); ++first) {
      for (const Index second : shell.subspan(first + 1)) {
        std::vector<Proposal> proposals = mirrors_between(cloud, shell[first], second);
        useful = useful || std::ranges::any_of(proposals, [](const Proposal& proposal) {
                   return proposal.slack < 100;
                 });
        if (search.attempt(std::move(proposals))) return search.found;
      }
    }
    tried += useful ? 1 : 0;
  }
  return {};
}

Symmetry match_mirror(const Cloud& cloud, const Symmetry& like) {
  const Mirror mirror = like.mirror.value_or(Mirror{});
  return verify(cloud, Pairer(cloud).pair_up({mirror}, false), mirror);
}

}  // namespace rbfkit::internal
