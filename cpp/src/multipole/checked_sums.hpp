/// The derivatives of a model's kernels up to some order, by fast sums that direct ones have
/// checked.
#pragma once

#include "multipole/flattening.hpp"
#include "multipole/kept.hpp"
#include "multipole/lazy.hpp"
#include "multipole/tolerances.hpp"

namespace rbfkit::internal::multipole {

/// Safe to use from many threads. What it keeps depends on the model alone, so no result depends on
/// the calls that came before.
class CheckedSums {
 public:
  /// The weights are laid out as in direct.hpp, for the `inputs`. The arrays must outlive it.
  CheckedSums(const SummedModel& model, const Derivatives& inputs, int order);

  struct Sums {
    Array<double> values;      ///< for each column, all of `field.targets`
    std::vector<char> served;  ///< as `QuickSum::Result::done`
  };
  struct Request {
    View<double> targets;
    std::bitset<kHighestOrder + 1> orders;  ///< that are needed
    bool unbounded;                         ///< whether to mark the targets that are at centres
  };

  /// Whether a tree for so many targets could be quicker than direct sums, at so many digits.
  [[nodiscard]] bool may_pay(const View<double>& targets, double digits) const;

  /// By a tree that is made for these targets.
  [[nodiscard]] Sums at_many(const Request& request, const Tolerances& tolerances) const;
  /// By the tree that it keeps.
  [[nodiscard]] Sums at_few(const Request& request, const Tolerances& tolerances) const;

  Field field;

 private:
  /// Where the tree is: in the space of the model, or in the plane if the sphere is flattened.
  struct Space {
    std::unique_ptr<const Flattening> flattening;
    Flattening::Weights flat;
    const Field* field;
    View<double> sources;
    View<double> weights;
    double diagonal;
  };
  class Placed;

  [[nodiscard]] const Space& space() const;
  [[nodiscard]] Index columns() const { return weights_.cols / field.inputs(); }
  [[nodiscard]] Tuning tuning_for(const Space& in, const View<double>& targets, double digits,
                                  double leaf_gain) const;
  [[nodiscard]] bool beats_direct(Index targets, double setup, double sum) const;
  [[nodiscard]] bool passes(const Tree& tree, const View<double>& targets, const Sums& sums,
                            std::span<const Goal> goals, const Tolerances& tolerances) const;
  [[nodiscard]] Sums by_kept(const KeptTree& kept, const Request& request) const;
  [[nodiscard]] std::unique_ptr<const KeptTree> make_kept(const Tolerances& tolerances) const;

  View<double> sources_;
  View<double> weights_;
  Lazy<Space> space_;
  Lazy<std::unique_ptr<const KeptTree>> kept_;
};

}  // namespace rbfkit::internal::multipole
