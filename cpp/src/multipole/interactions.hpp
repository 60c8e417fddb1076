/// Which cells act on which, and how. Every source reaches every target by exactly one route.
#pragma once

#include "multipole/tree.hpp"

namespace rbfkit::internal::multipole {

/// The offset between two cells of a level is 0 to 3 sides along each axis, but for its signs.
/// It is coded in two bits for each axis.
constexpr int kOffsets = 1 << 2 * kMaxDimension;

/// What the routes cost, in evaluations of the kernel.
struct Prices {
  double transfer;  ///< from one cell's moments to another's series
  double skeleton;  ///< the points that stand in for a cell
  double cell;      ///< making and using one cell's moments and series
  double level;     ///< making a level's basis, shared among the sums that will use it
};

/// Two cells of one level that do not touch, though their parents do.
struct FarPair {
  Index target;
  Index source;
  unsigned char offset;
  unsigned char mirror;  ///< bit k is set if the target is below the source along axis k
};

/// The far pairs of some targets on one level, in the order of their offsets.
struct Batch {
  int level;
  std::vector<FarPair> pairs;
};

/// The source cells that reach one target cell through the kernel itself.
struct Neighbors {
  std::vector<Index> direct;  ///< point to point; they act on the cell's descendants too
  std::vector<Index> small;   ///< from their skeletons to the points of this leaf
  std::vector<Index> large;   ///< from the points of those leaves to this cell's skeleton
};

class Interactions {
 public:
  /// Cells that are farther apart than the kernel's `support` do not act on each other. Those that
  /// are partly so act point to point.
  Interactions(const Tree& tree, const Prices& prices, double support);

  std::vector<Batch> batches;        ///< no two share a target
  std::vector<Neighbors> neighbors;  ///< for each cell
  /// For each cell, whether its moments are used, and whether it gets a series of its own.
  std::vector<char> sends;
  std::vector<char> receives;
  double cost = 0;  ///< of one sum, in evaluations of the kernel

 private:
  void visit(const Tree& tree, Index target, Index source, bool remote);
  void add_direct(const Tree& tree, Index target, Index source);
  void connect(const Tree& tree, Index target, Index source);
  void drop_dear_levels(const Tree& tree);

  Prices prices_;
  double support_;
  std::vector<double> savings_;  ///< by each level's basis, over direct sums
  std::vector<Index> batch_of_;
};

}  // namespace rbfkit::internal::multipole
