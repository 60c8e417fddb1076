#include "linalg/fourier.hpp"

namespace rbfkit::internal {
namespace {

/// Empty if the length has a prime factor that is too large.
std::vector<Index> radices_of(Index length) {
  std::vector<Index> radices;
  for (; length % 4 == 0; length /= 4) radices.push_back(4);
  for (Index radix = 2; radix <= simd::kMaxRadix; ++radix) {
    for (; length % radix == 0; length /= radix) radices.push_back(radix);
  }
  return length == 1 ? radices : std::vector<Index>();
}

/// The least of 4, 5 or 6 times a power of two that is at least `least`.
Index smooth_length(Index least) {
  for (Index power = 1;; power *= 2) {
    for (const Index factor : {4, 5, 6}) {
      if (factor * power >= least) return factor * power;
    }
  }
}

}  // namespace

/// With the chirp b_j = exp(-pi i j^2 / n), X / b is the convolution of x b with 1 / b.
template <class T>
Fourier<T>::Fourier(Index length) : length_(length), radices_(radices_of(length)) {
  const Index padded = length > 1 && radices_.empty() ? smooth_length(2 * length - 1) : length;
  roots_ = roots_of_unity<T>(padded);
  for (Complex<T>& root : roots_) root = conjugate(root);
  if (padded == length) return;

  radices_ = radices_of(padded);
  const std::vector<Complex<T>> half_steps = roots_of_unity<T>(2 * length);
  const Array<T> arrays[] = {{1, 2 * padded}, {1, 2 * padded}};
  View<T> filter = arrays[0];
  View<T> spare = arrays[1];
  for (Index j = 0, square = 0; j < length; square = (square + 2 * j + 1) % (2 * length), ++j) {
    chirp_.push_back(conjugate(half_steps[square]));
    for (const Index place : {j, (padded - j) % padded}) {
      filter.set(0, 2 * place, half_steps[square].re);
      filter.set(0, 2 * place + 1, half_steps[square].im);
    }
  }
  run_passes(filter, spare);
  filter.scale(T(1.0) / T(static_cast<double>(padded)));
  for (Index q = 0; q < padded; ++q) filter_.push_back({filter(0, 2 * q), filter(0, 2 * q + 1)});
}

template <class T>
void Fourier<T>::run_passes(View<T>& data, View<T>& spare) const {
  Index done = 1;
  for (const Index radix : radices_) {
    routines<T>().butterflies(spare, data, radix, done,
                              reinterpret_cast<const double*>(roots_.data()));
    std::swap(data, spare);
    done *= radix;
  }
}

template <class T>
Fourier<T>::Batch::Batch(const Fourier& fourier, Index rows)
    : fourier_(&fourier),
      first_(rows, 2 * count(fourier.roots_)),
      second_(rows, 2 * count(fourier.roots_)) {}

template <class T>
View<T> Fourier<T>::Batch::transform() const {
  const Fourier& plan = *fourier_;
  View<T> data = first_;
  View<T> spare = second_;
  if (plan.chirp_.empty()) {
    plan.run_passes(data, spare);
    return data;
  }
  rotate(input(), input(), plan.chirp_.data());
  data.cols_from(2 * plan.length_).set_zero();
  plan.run_passes(data, spare);
  rotate(data, data, plan.filter_.data());
  // A second forward transform inverts the first, but for the order of the entries.
  plan.run_passes(data, spare);
  const Index padded = count(plan.roots_);
  for (Index q = 0; q < plan.length_; ++q) {
    spare.col_range(2 * q, 2).assign(data.col_range(2 * ((padded - q) % padded), 2));
  }
  const View<T> result = spare.col_range(0, 2 * plan.length_);
  rotate(result, result, plan.chirp_.data());
  return result;
}

#define RBFKIT_INSTANTIATE(T) template class Fourier<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
