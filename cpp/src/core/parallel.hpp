/// A parallel loop on a pool of sleeping threads.
///
/// OpenMP is avoided because libgomp hangs in a forked child, and its idle threads spin against
/// those of OpenBLAS.
#pragma once

#include <functional>
#include <rbfkit/config.hpp>

namespace rbfkit::internal {

/// How many threads `work` multiply-adds deserve.
int threads_for(double work);

/// Runs `task(index, worker)` for each index below `tasks`, on at most `threads` threads.
///
/// Tasks start in order. `worker` is below `threads` and is 0 for the calling thread, which polls
/// for cancellation between tasks. The first exception stops the loop and is rethrown. If the pool
/// is in use, by another thread or by an enclosing loop, the caller runs every task itself.
void parallel_for(Index tasks, int threads, const std::function<void(Index, int)>& task);

}  // namespace rbfkit::internal
