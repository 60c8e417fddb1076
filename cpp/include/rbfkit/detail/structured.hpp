/// The compiled entry points for structured matrices and differentiation matrices.
#pragma once

#include <rbfkit/detail/api.hpp>

namespace rbfkit {

namespace internal {
struct StructuredState;
}

namespace detail {

enum class Structure { Centro, Circulant };

/// How a symmetry of order n permutes the rows or the columns of a matrix, or a set of points.
struct Layout {
  Index order = 2;
  /// Orbit by orbit. The symmetry takes each member to the next, and the last to the first.
  std::vector<Index> members;
  /// Those that it leaves alone.
  std::vector<Index> fixed;
  /// Empty, unless rings have a mirror too. Then for each, 1 if its first point lies half a step
  /// beyond that mirror, and 0 if on it.
  std::vector<int> half_steps = {};

  bool operator==(const Layout&) const = default;
};

/// All but the entries of a structured matrix.
struct Pattern {
  Structure structure = Structure::Centro;
  Layout rows;
  Layout cols;
  bool skew = false;
  bool symmetric = false;  ///< whether it is known to equal its transpose
};

/// A matrix that a symmetry leaves unchanged, or negates. It is immutable, and cheap to copy.
class RBFKIT_API Structured {
 public:
  /// From its stored rows: the first of each orbit, then the fixed ones.
  Structured(const Pattern& pattern, const Input& stored_rows, Precision precision);
  explicit Structured(std::shared_ptr<const internal::StructuredState> state);

  /// `order` is the size of the circulant blocks, or 0 for the largest that there is.
  static Structured from_full(const Input& a, Structure structure, Index order,
                              std::optional<double> tolerance, Precision precision);

  /// A square one, from its top rows and any middle one.
  static Structured from_half(const Input& top, bool skew, Precision precision);

  [[nodiscard]] const Pattern& pattern() const;
  [[nodiscard]] Precision precision() const;
  [[nodiscard]] Index rows() const;
  [[nodiscard]] Index cols() const;

  /// (orbits + fixed, cols)
  void stored_rows(const Output& out) const;
  /// (rows, cols)
  void expand(const Output& out) const;
  /// Of a centro matrix: the block that acts on even vectors, or on odd ones.
  [[nodiscard]] Numbers block(bool odd) const;

  /// (rows, x.cols), or for the transpose (cols, x.cols)
  void multiply(const Input& x, bool transposed, const Output& out) const;
  /// This times `other`, whose rows must have the layout of these columns.
  [[nodiscard]] Structured compose(const Structured& other) const;

  /// The shape of b.
  [[nodiscard]] Report solve(const Input& b, const solvers::Dense& options, const Output& x) const;
  /// (1, 1)
  [[nodiscard]] Warnings cond(const Output& out) const;
  /// (rows, 2): real and imaginary parts, in ascending order of the first and then the second.
  void eigvals(const Output& out) const;

 private:
  std::shared_ptr<const internal::StructuredState> state_;
};

/// 1 if J A J = A, -1 if J A J = -A, and otherwise 0.
RBFKIT_API int centro_parity(const Input& a, std::optional<double> tolerance);

RBFKIT_API std::pair<Structured, Warnings> structured_kernel_matrix(
    Structure structure, const Input& x, const Input& y, const Kernel& kernel,
    const Numbers& epsilon, const Operator& left, const Operator& right, Precision precision);

/// (at.rows, points.rows)
RBFKIT_API Report differentiation_matrix(const Input& points, const Operator& op, const Input& at,
                                         const FitOptions& options, const Output& out);
RBFKIT_API std::pair<Structured, Report> structured_differentiation_matrix(
    Structure structure, const Input& points, const Operator& op, const Input& at,
    const FitOptions& options);

}  // namespace detail
}  // namespace rbfkit
