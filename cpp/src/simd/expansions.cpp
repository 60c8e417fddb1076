#include "simd/expansions.hpp"

#include <string_view>

namespace rbfkit::simd {

namespace baseline {
extern const Expansions kExpansions;
}
#ifdef __x86_64__
namespace avx2 {
extern const Expansions kExpansions;
}
namespace avx512 {
extern const Expansions kExpansions;
}
#endif

const Expansions& expansions() {
  static const Expansions* const selected = [] {
#ifdef __x86_64__
    const std::string_view name = target().name;
    if (name == "avx512") return &avx512::kExpansions;
    if (name == "avx2") return &avx2::kExpansions;
#endif
    return &baseline::kExpansions;
  }();
  return *selected;
}

}  // namespace rbfkit::simd
