/// The operators of blocks of rows, written out as one table.
#pragma once

#include "model/data.hpp"

namespace rbfkit::internal {

/// There is an operator for each block. Nothing, if all are the identity and the method is global.
std::optional<detail::Operators> tabulate(const std::vector<Operator>& ops,
                                          const Conditions& conditions, Index dimension,
                                          const Method& method, Storage storage);

/// Rewrites the table of the conditions, if they have one, for the embedded points of the chart.
void embed_operators(const std::vector<Operator>& ops, const Chart& chart, const Geometry& geometry,
                     Conditions& conditions);

}  // namespace rbfkit::internal
