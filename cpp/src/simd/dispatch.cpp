#include <cstdlib>
#include <rbfkit/errors.hpp>
#include <rbfkit/runtime.hpp>

#include "core/text.hpp"
#include "simd/routines.hpp"

namespace rbfkit::simd {

namespace baseline {
extern const Target kTarget;
}
#ifdef __x86_64__
namespace avx2 {
extern const Target kTarget;
}
namespace avx512 {
extern const Target kTarget;
}
#endif

namespace {

/// Narrowest first.
std::vector<const Target*> supported_targets() {
  std::vector<const Target*> targets = {&baseline::kTarget};
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return targets;
  targets.push_back(&avx2::kTarget);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    targets.push_back(&avx512::kTarget);
  }
#endif
  return targets;
}

const Target& select_target() {
  const auto targets = supported_targets();
  const char* forced = std::getenv("RBFKIT_ISA");
  if (forced == nullptr || *forced == '\0') return *targets.back();
  const std::size_t level = detail::choose("RBFKIT_ISA", forced, {"baseline", "avx2", "avx512"});
  if (level >= targets.size()) {
    throw InputError(internal::text("RBFKIT_ISA is ", forced, ", which this processor lacks. ",
                                    "Unset it, or set it to ", targets.back()->name, "."));
  }
  return *targets[level];
}

}  // namespace

const Target& target() {
  static const Target& selected = select_target();
  return selected;
}

}  // namespace rbfkit::simd
