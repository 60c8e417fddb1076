/// Sharing the blocks of a structured matrix between threads.
#pragma once

#include <rbfkit/runtime.hpp>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "linalg/structured/modes.hpp"

namespace rbfkit::internal {

/// Calls `visit(q)` for each mode, as a stage of that name. The modes take `work` multiply-adds
/// in all, or 0 if they must be visited one at a time.
///
/// A block to each thread needs no waiting between panels, so it is quicker wherever there are
/// enough blocks to go round. Otherwise each block in turn has all the threads.
template <class T>
void for_each_mode(const ModeBasis<T>& basis, const char* name, double work,
                   const std::function<void(Index)>& visit) {
  const Index modes = basis.modes();
  const int threads = threads_for(work);
  const bool even = modes == 2 && threads == 2 && basis.mode(0).size * 9 <= basis.mode(1).size * 10;
  const bool together = even || modes >= Index{3} * threads;
  Stage stage(name, modes > 2);
  parallel_for(modes, together ? threads : 1, [&](Index q, int worker) {
    if (worker == 0) stage.reached(q, modes);
    if (basis.mode(q).size > 0) visit(q);
  });
}

}  // namespace rbfkit::internal
