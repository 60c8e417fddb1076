/// An operator as its user wrote it, before the dimension and the precision are known.
#pragma once

#include <rbfkit/operator.hpp>

namespace rbfkit::internal {

/// The order of a derivative, or the exponent of a monomial, along each axis.
using MultiIndex = std::vector<int>;

int total(const MultiIndex& index);

/// factor times coefficients[point] times D^orders times a power of the Laplacian.
struct OperatorTerm {
  Real factor = 1.0;
  std::shared_ptr<const Numbers> coefficients = nullptr;  ///< null if constant
  MultiIndex orders = {};                                 ///< may be empty if all are 0
  int laplacians = 0;
};

struct OperatorTerms {
  std::vector<OperatorTerm> list;
  Index dimension = 0;  ///< 0 if any will do
  Index points = 0;     ///< 0 if any number will do

  [[nodiscard]] bool is_identity() const {
    return list.size() == 1 && dimension == 0 && points == 0 && list[0].laplacians == 0 &&
           list[0].factor == Real(1.0);
  }
};

}  // namespace rbfkit::internal
