#include "evaluation/shapes.hpp"

#include "core/text.hpp"

namespace rbfkit::internal {

Real check_epsilons(const Numbers& epsilons, Index centers) {
  if (epsilons.rows() != centers || epsilons.cols() != 1) {
    throw InputError(text("epsilon has ", plural(epsilons.size(), "number"),
                          ". Give one, or one for each of the ", plural(centers, "centre"), "."));
  }
  Index largest = 0;
  double least = kInfinity;
  for (Index i = 0; i < centers; ++i) {
    const double value = epsilons(i).as();
    if (!(value >= 1e-100 && value <= 1e100)) {
      throw InputError(text("epsilon[", i, "] is ", value,
                            ", but must be a positive number from 1e-100 to 1e100."));
    }
    if (value > epsilons(largest).as()) largest = i;
    least = std::min(least, value);
  }
  if (least >= 1e-8 * epsilons(largest).as()) return epsilons(largest);
  throw InputError("The largest epsilon is over 1e8 times the least. Bring them closer together.");
}

}  // namespace rbfkit::internal
