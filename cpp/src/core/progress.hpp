/// The points at which long work reports its progress and can be cancelled.
#pragma once

#include <atomic>
#include <rbfkit/config.hpp>

namespace rbfkit::internal {

/// Names the work that this thread is doing until the end of the scope.
class Stage {
 public:
  /// A `whole` stage is made of many small ones, which it keeps from being reported.
  explicit Stage(const char* name, bool whole = false);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  ~Stage();

  /// Records the fraction done, then calls `poll`.
  void reached(double fraction);
  void reached(Index done, Index total) {
    reached(static_cast<double>(done) / static_cast<double>(total));
  }
  /// For work that shrinks as the cube of the columns that are left.
  void eliminated(Index done, Index total) {
    const double left = static_cast<double>(total - done) / static_cast<double>(total);
    reached(1 - left * left * left);
  }

 private:
  friend void poll();
  const char* name_;
  bool whole_;
  double fraction_ = 0;
  Stage* outer_;
};

/// Reports to this thread's Watch if one is due. Whatever the Watch throws comes through.
/// In a parallel loop that another task has stopped, it throws to end this task too.
void poll();

/// Set by a parallel loop, in each of its threads, to the flag that says it has been stopped.
extern thread_local const std::atomic_flag* loop_stopped;

}  // namespace rbfkit::internal
