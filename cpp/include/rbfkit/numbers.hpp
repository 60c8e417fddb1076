/// Parameters that keep every digit they are given, so that options need no scalar type.
#pragma once

#include <concepts>
#include <initializer_list>
#include <rbfkit/detail/views.hpp>
#include <type_traits>
#include <vector>

namespace rbfkit {

/// A `double` or a `Quad`, held exactly.
class RBFKIT_API Real {
 public:
  Real() = default;
  Real(double value);
  Real(std::integral auto value) : Real(static_cast<double>(value)) {}
  template <detail::ExtendedScalar T>
  Real(const T& value) : bits_(detail::Extended<T>::encode(value)) {}
  explicit Real(detail::Binary128 bits) : bits_(bits) {}

  /// The nearest `double`, or the exact `Quad`.
  template <class T = double>
  [[nodiscard]] T as() const {
    if constexpr (detail::ExtendedScalar<T>) {
      return detail::Extended<T>::decode(bits_);
    } else {
      return to_double();
    }
  }
  [[nodiscard]] detail::Binary128 bits() const { return bits_; }
  bool operator==(const Real&) const = default;

 private:
  [[nodiscard]] double to_double() const;
  detail::Binary128 bits_;
};

namespace detail {

template <class T>
concept Scalar = std::is_arithmetic_v<T> || ExtendedScalar<T> || std::same_as<T, Real>;

template <class M>
concept MatrixExpression = requires(const M& matrix) {
  typename M::Scalar;
  matrix.rows();
  matrix.eval();
};

}  // namespace detail

/// A copy of a number, a list of numbers (as a column) or an Eigen matrix.
class RBFKIT_API Numbers {
 public:
  Numbers() = default;
  template <detail::Scalar T>
  Numbers(const T& value) : Numbers(1, 1, storage_for<T>()) {
    set(0, 0, value);
  }
  Numbers(std::initializer_list<double> values) : Numbers(std::vector<double>(values)) {}
  template <detail::Scalar T>
  Numbers(const std::vector<T>& values)
      : Numbers(static_cast<Index>(values.size()), 1, storage_for<T>()) {
    for (Index i = 0; i < rows_; ++i) set(i, 0, values[static_cast<std::size_t>(i)]);
  }
  template <detail::MatrixExpression M>
  Numbers(const M& expression)
      : Numbers(expression.rows(), expression.cols(), storage_for<typename M::Scalar>()) {
    const auto& matrix = expression.eval();
    for (Index i = 0; i < rows_; ++i) {
      for (Index j = 0; j < cols_; ++j) set(i, j, matrix(i, j));
    }
  }
  /// Zeros.
  Numbers(Index rows, Index cols, detail::Storage storage);
  explicit Numbers(const detail::Input& source);

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return cols_; }
  [[nodiscard]] Index size() const { return rows_ * cols_; }
  [[nodiscard]] Real operator()(Index row, Index col = 0) const;

  [[nodiscard]] detail::Input input() const {
    return {words_.data(), rows_, cols_, cols_, 1, storage_};
  }
  [[nodiscard]] detail::Output output() {
    return {words_.data(), rows_, cols_, cols_, 1, storage_};
  }

 private:
  template <class T>
  static constexpr detail::Storage storage_for() {
    return std::is_arithmetic_v<T> ? detail::Storage::Double : detail::Storage::Quad;
  }
  template <class T>
  void set(Index row, Index col, const T& value) {
    if constexpr (std::is_arithmetic_v<T>) {
      words_[static_cast<std::size_t>(row * cols_ + col)] = static_cast<double>(value);
    } else {
      set_bits(row, col, Real(value).bits());
    }
  }
  void set_bits(Index row, Index col, detail::Binary128 bits);

  Index rows_ = 0;
  Index cols_ = 0;
  detail::Storage storage_ = detail::Storage::Double;
  std::vector<double> words_;  // row by row; two words to a binary128 entry
};

}  // namespace rbfkit
