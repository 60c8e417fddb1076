#include "geometry/chain_rule.hpp"

#include <array>

namespace rbfkit::internal {
namespace {

using Polynomial = Symbol<TripleWord>;
using Direction = std::array<Polynomial, 3>;

/// A derivative along a motion of the point.
struct Motion {
  std::vector<Polynomial> of_phases;
  Polynomial of_function;  ///< the velocity of the point, dotted with the gradient
};

class ChainRule {
 public:
  explicit ChainRule(const Embedding& embedding)
      : embedding_(embedding), phases_(embedding.phase_count()) {}

  /// `factor` times the listed variables.
  [[nodiscard]] Polynomial term(const TripleWord& factor, std::initializer_list<Index> of) const {
    MultiIndex index(phases_ + embedding_.size);
    for (const Index variable : of) ++index[variable];
    return leading(factor) == 0 ? Polynomial{} : Polynomial{{index, factor}};
  }

  [[nodiscard]] Polynomial apply(const Motion& motion, const Polynomial& to) const {
    Polynomial result = multiply(to, motion.of_function);
    for (Index p = 0; p < phases_; ++p) {
      Polynomial lowered;
      for (const auto& [powers, factor] : to) {
        MultiIndex index = powers;
        if (const double power = index[p]--; power > 0) lowered.emplace(index, factor * power);
      }
      add(result, multiply(lowered, motion.of_phases[p]));
    }
    return result;
  }

  [[nodiscard]] Motion along(Index axis) const {
    const auto [cosine, sine] = embedding_.tilt;
    if (embedding_.sphere && axis == 1)  // about the west
      return rotation({term(-1.0, {3}), term(-sine, {4}), term(cosine, {4})});
    if (embedding_.sphere && axis == 0) {  // about the pole
      Motion motion = rotation({Polynomial{}, term(cosine, {}), term(sine, {})});
      spin(motion, 3, embedding_.circles[0]);
      return motion;
    }
    Motion motion{std::vector<Polynomial>(phases_), term(1.0, {phases_ + axis})};
    for (Index c = 0; !embedding_.sphere && c < count(embedding_.circles); ++c) {
      if (embedding_.circles[c].axis != axis) continue;
      motion.of_function = term(1.0, {2 * c, phases_ + axis});
      add(motion.of_function, term(-1.0, {2 * c + 1, phases_ + embedding_.dimension + c}));
      spin(motion, 2 * c, embedding_.circles[c]);
    }
    return motion;
  }

  /// On the sphere, the sum of the squares of the rotations about three axes.
  [[nodiscard]] Polynomial laplacian(const Polynomial& of) const {
    Polynomial sum;
    const auto include = [&](const Motion& motion) { add(sum, apply(motion, apply(motion, of))); };
    for (Index k = 0; embedding_.sphere && k < 3; ++k) {
      Direction axis;
      axis[k] = term(1.0, {});
      include(rotation(axis));
    }
    for (Index k = embedding_.sphere ? 2 : 0; k < embedding_.dimension; ++k) include(along(k));
    return sum;
  }

 private:
  /// By a degree about `axis`, which moves the point by axis x normal.
  [[nodiscard]] Motion rotation(const Direction& axis) const {
    Motion motion{std::vector<Polynomial>(phases_), {}};
    const TripleWord rate = TripleWord(1.0) / embedding_.circles[0].radius;
    for (Index k = 0; k < 3; ++k) {
      Polynomial velocity = multiply(axis[(k + 1) % 3], term(1.0, {(k + 2) % 3}));
      add(velocity, multiply(axis[(k + 2) % 3], term(-1.0, {(k + 1) % 3})));
      motion.of_phases[k] = multiply(velocity, term(rate, {}));
      add(motion.of_function,
          multiply(velocity, term(1.0, {phases_ + (k < 2 ? k : embedding_.dimension)})));
    }
    return motion;
  }

  /// Lets the cosine at `first`, and the sine after it, go round the circle.
  void spin(Motion& motion, Index first, const Embedding::Circle& circle) const {
    const TripleWord rate = TripleWord(1.0) / circle.radius;
    motion.of_phases[first] = term(-rate, {first + 1});
    motion.of_phases[first + 1] = term(rate, {first});
  }

  const Embedding& embedding_;
  Index phases_;
};

}  // namespace

Symbol<TripleWord> pull_back(const Embedding& embedding, const OperatorTerm& term) {
  if (embedding.sphere && term.laplacians > 0 && count(term.orders) > 1 && term.orders[1] > 0) {
    throw InputError(
        "On the sphere, the Laplacian and a derivative in latitude give different results in "
        "either order. Write their product out in D, with coefficients for each point.");
  }
  const ChainRule rule(embedding);
  Polynomial result = rule.term(from_real<TripleWord>(term.factor), {});
  for (int i = 0; i < term.laplacians; ++i) result = rule.laplacian(result);
  for (Index k = 0; k < count(term.orders); ++k) {
    for (int i = 0; i < term.orders[k]; ++i) result = rule.apply(rule.along(k), result);
  }
  return result;
}

}  // namespace rbfkit::internal
