/// Checks on a model that was read from a file, in which nothing is trusted.
#pragma once

#include <rbfkit/detail/api.hpp>

namespace rbfkit::internal {

/// Throws InputError unless the parts agree with each other.
void check_model(const detail::ModelData& data);

}  // namespace rbfkit::internal
