/// A fit with as few centres as can be found that meet every row to a tolerance.
///
/// Each round fits the chosen rows in the ordinary way, and adds a batch of those that it misses
/// most, no two of them in one gap between its centres. Most rounds look only at a sample of the
/// rows. Once that is met they all are checked, and the worst of them join the sample.
#pragma once

#include "fit/fitter.hpp"

namespace rbfkit::internal {

std::shared_ptr<const Fitter> make_reduced_fitter(const Input& points, std::vector<Index> rows,
                                                  const SettledOptions& options,
                                                  const Conditions& conditions);

}  // namespace rbfkit::internal
