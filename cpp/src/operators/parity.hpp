/// What a mirror or a rotation does to an operator.
#pragma once

#include "operators/symbol.hpp"

namespace rbfkit::internal {

/// 1 if the orthogonal map x -> x matrix leaves the operator unchanged, -1 if it changes its sign,
/// and 0 if neither. `images` says where the map takes each point that has a coefficient.
template <class T>
int parity(const Expanded<T>& op, const View<T>& matrix, const std::vector<Index>& images);

/// The operator at the listed points only.
template <class T>
Expanded<T> at_rows(Expanded<T> op, const std::vector<Index>& rows);

}  // namespace rbfkit::internal
