/// The LAPACK and BLAS routines that the library can use, with Fortran's calling convention.
#pragma once

#include <rbfkit/config.hpp>

namespace rbfkit::detail {

struct Lapack {
  using Flag = const char*;
  using Int = const int*;
  using In = const double*;
  using Out = double*;

  void (*dgemm)(Flag, Flag, Int, Int, Int, In, In, Int, In, Int, In, Out, Int);
  void (*dsyr2k)(Flag, Flag, Int, Int, In, In, Int, In, Int, In, Out, Int);
  void (*dgetrf)(Int, Int, Out, Int, int*, int*);
  void (*dlatrd)(Flag, Int, Int, Out, Int, Out, Out, Out, Int);
  void (*dlabrd)(Int, Int, Int, Out, Int, Out, Out, Out, Out, Out, Int, Out, Int);
  void (*dgeev)(Flag, Flag, Int, Out, Int, Out, Out, Out, Int, Out, Int, Out, Int, int*);
};

/// Names a source of LAPACK. `load` runs whenever a problem is large enough to need it, on the
/// calling thread, so a host can put off an expensive import. It may return null.
RBFKIT_API void use_lapack(const char* name, const Lapack* (*load)());

}  // namespace rbfkit::detail
