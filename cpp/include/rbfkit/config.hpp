/// What every other header needs: the index type and the export macro.
///
/// Names in `rbfkit::detail` and macros are not part of the interface and may change.
#pragma once

#include <cstddef>

#define RBFKIT_API __attribute__((visibility("default")))

namespace rbfkit {

using Index = std::ptrdiff_t;

/// The arithmetic that a computation runs in, whatever the type of its arguments.
enum class Precision {
  Double,        ///< 16 digits
  DoubleDouble,  ///< about 31 digits
  Quad,          ///< 34 digits, IEEE binary128
  Auto,          ///< wherever a system is solved: the cheapest that solves it reliably
};

}  // namespace rbfkit
