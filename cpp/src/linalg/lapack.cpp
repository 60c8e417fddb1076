#include "linalg/lapack.hpp"

#include <atomic>
#include <rbfkit/runtime.hpp>

#include "linalg/own_threads.hpp"
#include "simd/routines.hpp"

#ifdef RBFKIT_LINKED_LAPACK
// Fortran passes the length of each string after the other arguments.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
using Flag = const char*;
using Int = const int*;
using In = const double*;
void dgemm_(Flag, Flag, Int, Int, Int, In, In, Int, In, Int, In, double*, Int, std::size_t,
            std::size_t);
void dsyr2k_(Flag, Flag, Int, Int, In, In, Int, In, Int, In, double*, Int, std::size_t,
             std::size_t);
void dgetrf_(Int, Int, double*, Int, int*, int*);
void dlatrd_(Flag, Int, Int, double*, Int, double*, double*, double*, Int, std::size_t);
void dlabrd_(Int, Int, Int, double*, Int, double*, double*, double*, double*, double*, Int, double*,
             Int);
void dgeev_(Flag, Flag, Int, double*, Int, double*, double*, double*, Int, double*, Int, double*,
            Int, int*, std::size_t, std::size_t);
}
// NOLINTEND(readability-identifier-naming)
#endif

namespace rbfkit {
namespace {

using detail::Lapack;

#ifdef RBFKIT_LINKED_LAPACK
const Lapack kLinked = {[](auto... arguments) { dgemm_(arguments..., 1, 1); },
                        [](auto... arguments) { dsyr2k_(arguments..., 1, 1); },
                        dgetrf_,
                        [](auto... arguments) { dlatrd_(arguments..., 1); },
                        dlabrd_,
                        [](auto... arguments) { dgeev_(arguments..., 1, 1); }};
std::atomic<const char*> source = RBFKIT_LINKED_LAPACK;
std::atomic<const Lapack* (*)()> loader = +[] { return &kLinked; };
#else
std::atomic<const char*> source = "none";
std::atomic<const Lapack* (*)()> loader = nullptr;
#endif

}  // namespace

void detail::use_lapack(const char* name, const Lapack* (*load)()) {
  source = name;
  loader = load;
}

const Lapack* internal::load_lapack() {
  if (WithoutLapack::depth > 0) return nullptr;
  const auto load = loader.load();
  return load != nullptr ? load() : nullptr;
}

BuildInfo build_info() {
  return {simd::target().name, source.load(), num_threads(), RBFKIT_VERSION};
}

}  // namespace rbfkit
