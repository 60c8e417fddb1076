/// Turns Eigen arguments into views and results into Eigen matrices, on the caller's side.
#pragma once

#include <Eigen/Core>
#include <rbfkit/detail/api.hpp>
#include <rbfkit/runtime.hpp>

namespace rbfkit {

template <class T>
using Matrix = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
template <class T>
using Vector = Eigen::Matrix<T, Eigen::Dynamic, 1>;

namespace detail {

/// Views a matrix of doubles in place, and a copy of anything else.
class Argument {
 public:
  template <class M>
  Argument(const Eigen::DenseBase<M>& expression) {
    using T = typename M::Scalar;
    static_assert(Scalar<T>, "pass real numbers: real and imaginary parts go in separate columns");
    const M& matrix = expression.derived();
    if constexpr (std::same_as<T, double> && (M::Flags & Eigen::DirectAccessBit) != 0) {
      view_ = {matrix.data(), matrix.rows(), matrix.cols(), matrix.rowStride(), matrix.colStride()};
    } else {
      copy_ = Numbers(matrix);
      view_ = copy_.input();
      if constexpr (std::same_as<T, float>) resolution_ = Eigen::NumTraits<float>::epsilon();
    }
  }
  Argument(const Argument&) = delete;
  Argument& operator=(const Argument&) = delete;
  ~Argument() = default;

  [[nodiscard]] const Input& view() const { return view_; }
  [[nodiscard]] Index rows() const { return view_.rows; }
  [[nodiscard]] Index cols() const { return view_.cols; }
  [[nodiscard]] double resolution() const { return resolution_; }

 private:
  Numbers copy_;
  Input view_;
  double resolution_ = 0;
};

/// `precision` if given, else quad if the result or either argument is.
template <class T>
Precision working(std::optional<Precision> precision, const Argument& a, const Argument& b) {
  return ExtendedScalar<T> ? precision.value_or(Precision::Quad)
                           : promote(precision, a.view(), b.view());
}

template <class T>
Matrix<T> to_matrix(const Numbers& numbers) {
  return Matrix<T>::NullaryExpr(numbers.rows(), numbers.cols(),
                                [&](Index i, Index j) { return numbers(i, j).as<T>(); });
}

/// A new matrix, filled by `compute(output)`.
template <class T, class Compute>
Matrix<T> result(Index rows, Index cols, const Compute& compute) {
  static_assert(std::same_as<T, double> || ExtendedScalar<T>, "results are double or Quad");
  require_memory(static_cast<double>(rows) * static_cast<double>(cols) * sizeof(T), "The result",
                 "Work in blocks of rows.");
  if constexpr (ExtendedScalar<T>) {
    Numbers numbers(rows, cols, Storage::Quad);
    compute(numbers.output());
    return to_matrix<T>(numbers);
  } else {
    Matrix<T> matrix(rows, cols);
    compute(Output{matrix.data(), rows, cols, 1, rows});
    return matrix;
  }
}

inline void deliver(const Warnings& raised, Warnings* to) {
  if (to != nullptr) to->insert(to->end(), raised.begin(), raised.end());
}

}  // namespace detail
}  // namespace rbfkit
