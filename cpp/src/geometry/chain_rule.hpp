/// Derivatives in the user's coordinates, written as derivatives in those of an embedding.
///
/// A step along a longitude, a latitude or a periodic axis is a rotation of the embedded point. Its
/// velocity is a polynomial in the phases, and so is that of each phase. So the product rule keeps
/// every derivative a polynomial in the phases and the partial derivatives, with no division that
/// would fail at a pole.
#pragma once

#include "geometry/embedding.hpp"
#include "operators/symbol.hpp"

namespace rbfkit::internal {

/// Leaves out any coefficients of the term. In each index of the result, the powers of the phases
/// come first, and then the orders along the axes of the embedding.
///
/// On the sphere the Laplacian is that of Laplace and Beltrami. It does not commute with a
/// derivative in latitude, so their product throws InputError.
Symbol<TripleWord> pull_back(const Embedding& embedding, const OperatorTerm& term);

}  // namespace rbfkit::internal
