/// The far half of a multipole sum, done once for every place where it may be wanted.
///
/// Each leaf keeps its series and the runs of sources that are near it. A query then costs a few
/// thousand pairs, however many sources there are, and its result depends on nothing else.
#pragma once

#include "multipole/multipole.hpp"

namespace rbfkit::internal::multipole {

/// Safe to use from many threads.
class KeptTree {
 public:
  /// The field must outlive it. The weights and goals are those of `Multipole::sum`, and so are the
  /// reasons for the result to be null.
  static std::unique_ptr<const KeptTree> make(const Field& field, const View<double>& sources,
                                              const View<double>& weights,
                                              std::span<const Goal> goals, const Tuning& tuning);

  /// Adds the sums to `out`, but for the targets outside the tree, whose entries of `served` it
  /// clears.
  void add(const View<double>& targets, const View<double>& out, std::vector<char>& served) const;

  [[nodiscard]] const Tree& tree() const { return tree_; }

 private:
  struct Series {
    Index order;
    Index degree;
    Array<double> coefficients;  ///< a column for each leaf
  };

  KeptTree(const Field& field, Tree tree) : field_(field), tree_(std::move(tree)) {}

  const Field& field_;
  Tree tree_;
  Array<double> weights_;                ///< in the order of the tree
  std::vector<Index> places_;            ///< of each leaf among the leaves
  std::vector<Series> series_;           ///< for each column of values
  std::vector<std::vector<Rows>> near_;  ///< for each cell; they act on its descendants too
};

}  // namespace rbfkit::internal::multipole
