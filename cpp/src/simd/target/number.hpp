/// Vectors of one-, two- and three-word numbers behind one set of functions.
#pragma once

#include "simd/target/vec.hpp"

namespace rbfkit::simd::RBFKIT_TARGET {

using internal::MultiWord;

template <int W>
struct NumberOf {
  using Type = MultiWord<Vec, W>;
};
template <>
struct NumberOf<1> {
  using Type = Vec;
};

template <int W>
using Number = typename NumberOf<W>::Type;

/// The number whose word w is `word(w)`.
template <int W, class Function>
RBFKIT_INLINE Number<W> from_words(const Function& word) {
  if constexpr (W == 1) {
    return word(0);
  } else if constexpr (W == 2) {
    return {word(0), word(1)};
  } else {
    return {word(0), word(1), word(2)};
  }
}

RBFKIT_INLINE Vec word_of(Vec a, int /*index*/) { return a; }
template <int W>
RBFKIT_INLINE Vec word_of(MultiWord<Vec, W> a, int index) {
  return a.word[index];
}

RBFKIT_INLINE Vec leading(Vec a) { return a; }
RBFKIT_INLINE Vec normalized(Vec a) { return a; }
RBFKIT_INLINE Vec scale_words(Vec a, Vec factor) { return a * factor; }

template <int W>
RBFKIT_INLINE MultiWord<Vec, W> select(Mask mask, MultiWord<Vec, W> yes, MultiWord<Vec, W> no) {
  return from_words<W>([&](int w) { return select(mask, yes.word[w], no.word[w]); });
}

/// sum + a b, one step of a long sum that ends with `normalized`.
RBFKIT_INLINE Vec accumulate(Vec sum, Vec a, Vec b) { return mul_add(a, b, sum); }

template <int W>
RBFKIT_INLINE MultiWord<Vec, W> accumulate(MultiWord<Vec, W> sum, MultiWord<Vec, W> a,
                                           MultiWord<Vec, W> b) {
  const auto loose = loose_sum(sum, loose_product(a, b));
  // Overlap costs a few bits. Three words have 40 to spare, and two have none.
  return W == 2 ? tidy(loose) : loose;
}

template <int W>
RBFKIT_INLINE Number<W> load(const double* from, Index plane) {
  return from_words<W>([&](int w) { return load_vec(from + w * plane); });
}

/// The first `count` lanes, and zeros.
template <int W>
RBFKIT_INLINE Number<W> load(const double* from, Index plane, Index count) {
  return from_words<W>([&](int w) { return load_vec(from + w * plane, count); });
}

template <int W>
RBFKIT_INLINE Number<W> broadcast(const double* from, Index plane = 1) {
  return from_words<W>([&](int w) { return Vec(from[w * plane]); });
}

template <int W>
RBFKIT_INLINE void store(double* to, Index plane, Number<W> a) {
#pragma GCC unroll 3
  for (int w = 0; w < W; ++w) store_vec(to + w * plane, word_of(a, w));
}

template <int W>
RBFKIT_INLINE void store(double* to, Index plane, Number<W> a, Index count) {
#pragma GCC unroll 3
  for (int w = 0; w < W; ++w) store_vec(to + w * plane, word_of(a, w), count);
}

RBFKIT_INLINE double* at(const Block& block, Index row, Index col) {
  return block.data + row + col * block.stride;
}

/// Asks for kTileRows x `cols` entries, which are to be written once their sums are done.
template <int W>
RBFKIT_INLINE void prefetch_tile(const Block& block, Index row, Index col, int cols) {
  for (int j = 0; j < cols; ++j) {
    for (int w = 0; w < W; ++w) {
      for (Index i = 0; i < kTileRows; i += kLanes)
        __builtin_prefetch(at(block, row + i, col + j) + w * block.plane, 1, 2);
    }
  }
}

}  // namespace rbfkit::simd::RBFKIT_TARGET
