/// The fit of least norm that keeps some inequalities.
///
/// It is the ordinary fit to the equations and to the active bounds, which are met as equations.
/// The weight of such a bound is its Lagrange multiplier, which at the optimum pushes the model
/// inward. So each round is an ordinary fit with the other bounds left out, and no solver knows of
/// them. revision.hpp chooses the active ones. Each column of values has its own.
#pragma once

#include "fit/fitter.hpp"

namespace rbfkit::internal {

std::shared_ptr<const Fitter> make_bounded_fitter(const Input& points, std::vector<Index> rows,
                                                  const SettledOptions& options,
                                                  const Conditions& conditions);

}  // namespace rbfkit::internal
