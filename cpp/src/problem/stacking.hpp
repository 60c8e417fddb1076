/// The arguments of `collocate`, or of a `fit` with gradients or constraints, as one list of rows.
///
/// The rows come in blocks, one for each condition. Those of `fit` start with its values and its
/// gradients. An inequality has a row for each point too, whose value is a placeholder.
#pragma once

#include "model/data.hpp"

namespace rbfkit::internal {

struct Stacked {
  Numbers points;
  Numbers values;
  Conditions conditions;
  std::vector<Operator> ops;  ///< of each block
};

/// Whether `fit` has more rows than its values.
inline bool has_more_rows(const FitOptions& options) {
  return options.gradients.cols() > 0 || !options.constraints.empty();
}

/// Both take the gradients and the constraints out of the options, and settle the precision. If
/// every operator is the identity, a global method is left with no operators.
Stacked stack_conditions(const std::vector<Condition>& conditions, bool complex,
                         const Method& method, FitOptions& options);
/// The options that have a row for each point get one for each of the other rows too.
Stacked stack_fit(const Input& points, const Input& values, bool complex, FitOptions& options);

/// The values of every row of a model that has constraints or gradients, from those of `refit`.
Numbers restack(const ModelData& data, const Input& values, bool complex, const Input& gradients);

}  // namespace rbfkit::internal
