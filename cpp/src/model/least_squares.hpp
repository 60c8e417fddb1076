/// Fits whose centres are not their points. model/regression.hpp has the mathematics.
#pragma once

#include "model/fitter.hpp"

namespace rbfkit::internal {

std::shared_ptr<const Fitter> make_least_squares_fitter(const Input& points,
                                                        std::vector<Index> rows,
                                                        const FitOptions& options);

}  // namespace rbfkit::internal
