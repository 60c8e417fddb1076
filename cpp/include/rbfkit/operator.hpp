/// Linear differential operators, with constant coefficients or one coefficient per point.
#pragma once

#include <memory>
#include <rbfkit/numbers.hpp>
#include <vector>

namespace rbfkit {

namespace internal {
struct OperatorTerms;
}

/// An immutable handle, cheap to copy. The default is the identity.
class RBFKIT_API Operator {
 public:
  Operator();
  explicit Operator(internal::OperatorTerms terms);

  /// The order of the highest derivative.
  [[nodiscard]] int order() const;
  [[nodiscard]] const internal::OperatorTerms& terms() const { return *terms_; }

 private:
  std::shared_ptr<const internal::OperatorTerms> terms_;
};

RBFKIT_API Operator identity();
/// A partial derivative, by its order along each axis: `partial({2, 1})` is d^3 / dx^2 dy.
RBFKIT_API Operator partial(const std::vector<int>& orders);
RBFKIT_API Operator laplacian();
RBFKIT_API Operator biharmonic();
/// v . grad, for one vector (a column) that is not normalised.
RBFKIT_API Operator directional(const Numbers& vector);
/// v . grad, with one vector for each point (a row each).
RBFKIT_API Operator directional_field(const Numbers& vectors);

RBFKIT_API Operator operator+(const Operator& a, const Operator& b);
RBFKIT_API Operator operator-(const Operator& a, const Operator& b);
RBFKIT_API Operator operator-(const Operator& a);
/// Multiplies by a number, or by one coefficient per point.
RBFKIT_API Operator operator*(const Numbers& coefficients, const Operator& a);
/// `outer` applied to the result of `inner`. A derivative of per-point coefficients is unknown, so
/// asking for one throws InputError.
RBFKIT_API Operator compose(const Operator& outer, const Operator& inner);

}  // namespace rbfkit
