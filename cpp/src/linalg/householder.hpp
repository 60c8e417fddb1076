/// Householder reflectors, and the QR factorisation of a tall matrix.
#pragma once

#include "linalg/symmetric.hpp"

namespace rbfkit::internal {

/// H = I - tau v v^T, which maps a vector to `head` times the first unit vector.
template <class T>
struct Reflector {
  T tau;
  T head;
};

/// Overwrites the column x with v, whose first entry is 1. Entries below 1e-100 count as zero.
template <class T>
Reflector<T> make_reflector(const View<T>& x);

/// a <- H a
template <class T>
void reflect_columns(const View<T>& v, const T& tau, const View<T>& a);

/// a <- a H
template <class T>
void reflect_rows(const View<T>& v, const T& tau, const View<T>& a);

/// P = Q [R; 0] for an N x q matrix P of full rank, with Q = I - V U V^T and U upper triangular.
/// The last N - q columns of Q span the null space of P^T. This is the compact WY form [Schreiber
/// 1989].
template <class T>
class TallQr {
 public:
  explicit TallQr(const View<T>& p);

  [[nodiscard]] const View<T>& r() const { return r_; }

  /// log det(P^T P).
  [[nodiscard]] double log_gram() const {
    double sum = 0;
    for (Index j = 0; j < r_.cols; ++j) sum += 2 * std::log(magnitude(r_(j, j)));
    return sum;
  }

  [[nodiscard]] const View<T>& v() const { return v_; }
  [[nodiscard]] const View<T>& u() const { return u_; }

  /// b <- Q b, or Q^T b.
  void apply(const View<T>& b, bool transposed) const;

  /// Takes from b the combination of the columns of P that fits it best, and returns its factors.
  Array<T> remove_span(const View<T>& b) const;

  /// a <- Q^T a Q, in O(N^2 q).
  void conjugate(const Symmetric<T>& a) const;

 private:
  Array<T> v_;
  Array<T> u_;
  Array<T> r_;
};

}  // namespace rbfkit::internal
