#include "linalg/tridiagonal.hpp"

#include <algorithm>

#include "core/progress.hpp"

namespace rbfkit::internal {
namespace {

/// One shifted step on rows `top` to `bottom`: a rotation at the bottom makes a bulge, and further
/// rotations chase it out of the top.
template <class T>
void sweep(std::vector<T>& diagonal, std::vector<T>& beside, Index top, Index bottom) {
  // The eigenvalue of the top 2 x 2 block that is nearer its corner.
  const T half_gap = scale_words(diagonal[top + 1] - diagonal[top], 0.5);
  const T square = beside[top] * beside[top];
  const T root = square_root(half_gap * half_gap + square);
  const T shift =
      diagonal[top] - square / (leading(half_gap) < 0 ? half_gap - root : half_gap + root);

  T kept = diagonal[bottom] - shift;
  T bulge = beside[bottom - 1];
  for (Index i = bottom - 1; i >= top; --i) {
    const T length = square_root(kept * kept + bulge * bulge);
    if (i + 1 < bottom) beside[i + 1] = length;
    if (leading(length) < 1e-130) return;  // The matrix has split here.
    const T inverse = T(1.0) / length;
    const T c = kept * inverse;
    const T s = bulge * inverse;
    const T mixed = (diagonal[i] - diagonal[i + 1]) * s + scale_words(c * beside[i], 2.0);
    const T moved = s * mixed;
    diagonal[i + 1] = diagonal[i + 1] + moved;
    diagonal[i] = diagonal[i] - moved;
    kept = beside[i] = c * mixed - beside[i];
    if (i == top) return;
    bulge = s * beside[i - 1];
    beside[i - 1] = c * beside[i - 1];
  }
}

/// How many eigenvalues lie between -x and x: the negative pivots of A - x, less those of A + x.
template <class T>
Index count_within(const std::vector<T>& diagonal, const std::vector<T>& squares, const T& x) {
  T pivots[2] = {T(1.0), T(1.0)};
  Index negative[2] = {0, 0};
  for (Index i = 0; i < count(diagonal); ++i) {
    for (int side = 0; side < 2; ++side) {
      T& pivot = pivots[side];
      pivot = (diagonal[i] + (side == 0 ? -x : x)) - squares[i] / pivot;
      if (magnitude(pivot) < 1e-285) pivot = -1e-285;
      negative[side] += leading(pivot) < 0 ? 1 : 0;
    }
  }
  return negative[0] - negative[1];
}

}  // namespace

template <class T>
std::vector<T> tridiagonal_eigenvalues(std::vector<T> diagonal, std::vector<T> beside) {
  Stage stage("iterating");
  const Index n = count(diagonal);
  const auto negligible = [&](Index i) {
    const double neighbours = magnitude(diagonal[i]) + magnitude(diagonal[i + 1]);
    return magnitude(beside[i]) <= kEpsilon<T> / 4 * (neighbours + kEpsilon<T>);
  };
  for (Index top = 0, sweeps = 0; top + 1 < n;) {
    Index bottom = top;
    while (bottom + 1 < n && !negligible(bottom)) ++bottom;
    if (bottom + 1 < n) beside[bottom] = 0.0;
    if (bottom == top) {
      stage.reached(++top, n);
    } else if (++sweeps > 30 * n) {
      throw SolveError("The eigenvalue iteration did not converge.");
    } else {
      sweep(diagonal, beside, top, bottom);
    }
  }
  std::ranges::sort(diagonal, less<T>);
  return diagonal;
}

template <class T>
T tridiagonal_magnitude(const std::vector<T>& diagonal, const std::vector<T>& beside, Index rank) {
  std::vector<T> squares = {T(0.0)};
  for (const T& entry : beside) squares.push_back(entry * entry);
  T low = 1e-280;
  T high = 0x1p100;
  if (count_within(diagonal, squares, low) > rank) return 0.0;
  // Near the least exponents, the lower words run out before the digits do.
  while (leading(high - low) > std::max(kEpsilon<T> * leading(high), 1e-300)) {
    poll();
    // First the exponent, and then the digits.
    const T middle = leading(high) > 2 * leading(low)
                         ? T(std::sqrt(leading(low)) * std::sqrt(leading(high)))
                         : scale_words(low + high, 0.5);
    (count_within(diagonal, squares, middle) > rank ? high : low) = middle;
  }
  return high;
}

#define RBFKIT_INSTANTIATE(T)                                                            \
  template T tridiagonal_magnitude(const std::vector<T>&, const std::vector<T>&, Index); \
  template std::vector<T> tridiagonal_eigenvalues(std::vector<T>, std::vector<T>);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
