#include "core/progress.hpp"

#include <chrono>
#include <rbfkit/runtime.hpp>
#include <utility>

namespace rbfkit {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kInterval(50);

thread_local const Progress* watcher = nullptr;
thread_local Clock::time_point due;
thread_local internal::Stage* stage = nullptr;

}  // namespace

Watch::Watch(Progress progress)
    : progress_(std::move(progress)), outer_(std::exchange(watcher, &progress_)) {
  due = Clock::now() + kInterval;
}

Watch::~Watch() { watcher = outer_; }

namespace internal {

Stage::Stage(const char* name, bool whole) : name_(name), whole_(whole), outer_(stage) {
  if (outer_ == nullptr || !outer_->whole_) stage = this;
}

Stage::~Stage() { stage = outer_; }

void Stage::reached(double fraction) {
  fraction_ = fraction;
  poll();
}

thread_local const std::atomic_flag* loop_stopped = nullptr;

void poll() {
  // The loop already has an exception to report, and drops this one.
  if (loop_stopped != nullptr && loop_stopped->test()) throw std::exception();
  if (watcher == nullptr || !*watcher || Clock::now() < due) return;
  (*watcher)(stage != nullptr ? stage->name_ : "working", stage != nullptr ? stage->fraction_ : 0);
  due = Clock::now() + kInterval;
}

}  // namespace internal
}  // namespace rbfkit
