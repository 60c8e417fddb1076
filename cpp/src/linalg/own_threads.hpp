/// Keeping LAPACK out of work that already has a thread to each block.
#pragma once

namespace rbfkit::internal {

/// While one lives, its thread finds no LAPACK, whose own threads would fight the others.
class WithoutLapack {
 public:
  WithoutLapack() { ++depth; }
  WithoutLapack(const WithoutLapack&) = delete;
  WithoutLapack& operator=(const WithoutLapack&) = delete;
  ~WithoutLapack() { --depth; }

  static inline thread_local int depth = 0;
};

}  // namespace rbfkit::internal
