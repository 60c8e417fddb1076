/// The discrete Fourier transform X_q = sum_j x_j exp(-2 pi i j q / n), of many sequences at once.
///
/// Stockham's ordering serves lengths whose prime factors are small, and Bluestein's convolution
/// the rest, so every length costs O(n log n). The libraries at hand compute their roots of unity
/// in double, or cannot take a multi-word type.
#pragma once

#include "simd/complex.hpp"

namespace rbfkit::internal {

template <class T>
class Fourier {
 public:
  explicit Fourier(Index length);

  /// The work space of one thread, for `rows` sequences. The Fourier must outlive it.
  class Batch {
   public:
    Batch(const Fourier& fourier, Index rows);

    /// A complex matrix with a sequence in each row. `transform` overwrites it.
    [[nodiscard]] View<T> input() const { return first_.col_range(0, 2 * fourier_->length_); }
    /// The result is valid until the input is next written.
    [[nodiscard]] View<T> transform() const;

   private:
    const Fourier* fourier_;
    Array<T> first_;
    Array<T> second_;
  };

 private:
  /// Transforms `data`, of the padded length. The two views may come back exchanged.
  void run_passes(View<T>& data, View<T>& spare) const;

  Index length_;
  std::vector<Index> radices_;
  std::vector<Complex<T>> roots_;
  std::vector<Complex<T>> chirp_;  ///< empty unless the length is padded
  std::vector<Complex<T>> filter_;
};

}  // namespace rbfkit::internal
