/// Boost's binary128 type, for constants and special functions. Bulk work uses multi-word types.
#pragma once

#include <rbfkit/detail/quad_type.hpp>

#include "core/convert.hpp"

namespace rbfkit::internal {

template <class T>
Quad to_quad(const T& value) {
  return Real(join(widen(value))).as<Quad>();
}

}  // namespace rbfkit::internal
