/// The compiled entry point of <rbfkit/collocation.hpp>.
#pragma once

#include <rbfkit/detail/model.hpp>

namespace rbfkit::detail {

/// Those of `options.constraints` follow the `conditions`.
RBFKIT_API Model collocate(const std::vector<Condition>& conditions, bool complex,
                           FitOptions options, const Method& method);

}  // namespace rbfkit::detail
