/// What the rounds of an adaptive fit share: a model's values at rows, and options that stay put.
#pragma once

#include "model/evaluator.hpp"

namespace rbfkit::internal {

/// Those of the listed rows, if there are any operators.
std::optional<detail::Operators> operators_of_rows(const std::optional<detail::Operators>& all,
                                                   const std::vector<Index>& rows);

/// The operator of each listed row applied to a model at its point, in `out`. Whatever the
/// evaluator would warn of shows in the values.
void evaluate_rows(const Evaluator& evaluator, const Input& points,
                   const std::optional<detail::Operators>& operators,
                   const std::vector<Index>& rows, const Output& out);

/// The options for fits to some of the rows of `whole`, in its coordinates whatever their range.
SettledOptions options_of_rounds(const ModelData& whole);

/// Throws InputError if the solver that was asked for needs a symmetry, which `subject` breaks.
void require_any_rows(const SettledOptions& options, std::string_view subject);

}  // namespace rbfkit::internal
