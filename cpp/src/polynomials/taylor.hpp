/// Truncated Taylor series in several variables: the product and quotient rules for any derivative.
#pragma once

#include "operators/symbol.hpp"

namespace rbfkit::internal {

/// The terms that some operators need. A series is an array of their coefficients, D^a f / a!.
class Taylor {
 public:
  Taylor(const std::vector<Expanded<double>>& ops, Index dimension);

  /// By ascending order, from the constant.
  [[nodiscard]] const std::vector<MultiIndex>& terms() const { return terms_; }
  [[nodiscard]] Index size() const { return count(terms_); }
  /// -1 if the term is not kept.
  [[nodiscard]] Index position(const MultiIndex& term) const;

  /// out += a b
  void add_product(const double* a, const double* b, double* out) const {
    for (const Product& p : products_) out[p.result] += a[p.first] * b[p.second];
  }
  /// a *= b, which may be a itself.
  void multiply(double* a, const double* b) const;
  /// a /= b
  void divide(double* a, const double* b) const;

 private:
  struct Product {
    Index result;
    Index first;
    Index second;
  };
  std::vector<MultiIndex> terms_;
  std::map<MultiIndex, Index> positions_;
  std::vector<Product> products_;  ///< by ascending result, and then first
};

/// a!
double factorial_of(const MultiIndex& index);

}  // namespace rbfkit::internal
