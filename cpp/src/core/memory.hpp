/// Large allocations, and knowing beforehand whether they will fit.
#pragma once

#include <memory>
#include <rbfkit/config.hpp>

namespace rbfkit::internal {

/// The bytes that this process can still use: the least of free memory, its control group's limit
/// and its address space limit.
double available_memory();

/// Whether `bytes` more can be allocated. Small requests pass without asking the system.
bool fits_in_memory(double bytes);

struct Release {
  void* start = nullptr;
  Index mapped_bytes = 0;
  void operator()(double* data) const;
};

using Buffer = std::unique_ptr<double[], Release>;

/// `size` zeros, aligned for any vector.
Buffer allocate(Index size);

}  // namespace rbfkit::internal
