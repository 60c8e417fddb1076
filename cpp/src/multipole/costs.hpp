/// What a multipole sum will cost, in the units of `Field::price`, and the tree that costs least.
///
/// These affect only the speed. Their constants are in core/costs.hpp.
#pragma once

#include "multipole/direct.hpp"
#include "multipole/interactions.hpp"

namespace rbfkit::internal::multipole {

/// About the size of a sum if its terms did not cancel, for sources whose bulk has that diagonal.
/// There is a column of `weights` for each input of the field.
double size_of_sums(const Field& field, double diagonal, const View<double>& weights);

/// About how many digits of the kernel such a sum needs.
double digits_for(double size, double error);

/// What a tree is to be made for.
struct Workload {
  double digits;
  int uses = 1;          ///< calls that will share the bases
  Index columns = 1;     ///< in each call
  double leaf_gain = 1;  ///< over the points in a leaf that are quickest
};

struct Tuning {
  double leaf;    ///< the points to put in one
  double pair;    ///< the price of a pair of points, for each column
  Prices prices;  ///< over that
  double setup;   ///< the cost of making the bases
  bool reused;    ///< whether they serve more than one sum
  double sum;     ///< of one column, for points that are spread evenly
};

/// For so many sources, whose bulk has that diagonal. With few points, it is quicker to make no
/// bases and to sum every pair. Their use is then priced out.
Tuning tune(const Field& field, Index sources, double diagonal, const Targets& targets,
            const Workload& work);

/// What a pair costs for each of so many columns, which share the kernel's values.
double shared_price(const Field& field, Index columns);

}  // namespace rbfkit::internal::multipole
