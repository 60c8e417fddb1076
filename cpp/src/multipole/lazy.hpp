/// A constant that is made when it is first needed.
#pragma once

#include <atomic>
#include <memory>

namespace rbfkit::internal::multipole {

/// No lock is held while it is made, as that may call the user's code. Threads that ask at the same
/// time each make one, and all but the first to finish drop theirs.
template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() { delete made_.load(); }

  /// `make` returns a T.
  template <class Make>
  const T& get(const Make& make) const {
    const T* known = made_.load();
    if (known != nullptr) return *known;
    std::unique_ptr<const T> own(new T(make()));
    return made_.compare_exchange_strong(known, own.get()) ? *own.release() : *known;
  }

 private:
  mutable std::atomic<const T*> made_ = nullptr;
};

}  // namespace rbfkit::internal::multipole
