/// A model with a geometry is an ordinary one on the embedded points, behind a change of
/// coordinates. geometry/embedding.hpp describes that.
#pragma once

#include "geometry/embedding.hpp"
#include "model/fitter.hpp"

namespace rbfkit::internal {

struct Embedded {
  detail::Chart chart;  ///< with no centres, unless they were given
  Numbers points;
  Warnings warnings;
};

/// Rewrites the options, which must be resolved, for the embedded points.
Embedded embed_problem(const Input& points, const std::vector<Index>& rows, FitOptions& options);

Embedding embedding_of(const detail::ModelData& data);

/// Gives the chart to a fit on embedded points, and makes it take the user's coordinates.
void attach_chart(Fit& fit, detail::Chart chart);

std::unique_ptr<const Evaluator> embedded_evaluator(const detail::ModelData& data,
                                                    std::unique_ptr<const Evaluator> inner);

}  // namespace rbfkit::internal
