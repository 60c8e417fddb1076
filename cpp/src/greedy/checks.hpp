/// The arguments of greedy selection.
#pragma once

#include <rbfkit/detail/greedy.hpp>

namespace rbfkit::internal {

/// Throws InputError if an argument is impossible. Returns the degree of the tail.
int check_greedy(const detail::Input& candidates, const rbfkit::nodes::GreedyOptions& options,
                 Warnings& warnings);

}  // namespace rbfkit::internal
