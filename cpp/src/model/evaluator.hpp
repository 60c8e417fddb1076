/// Evaluates a model in its working precision, a block of queries at a time.
#pragma once

#include <rbfkit/detail/api.hpp>

#include "core/convert.hpp"

namespace rbfkit::internal {

/// The methods are those of `detail::Model`.
class Evaluator {
 public:
  Evaluator() = default;
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  virtual ~Evaluator() = default;

  [[nodiscard]] virtual Warnings evaluate(const Input& x, const Operator& op,
                                          const Output& out) const = 0;
  [[nodiscard]] virtual Warnings gradient(const Input& x, const Output& values,
                                          const Output& out) const = 0;
  [[nodiscard]] virtual Warnings hessian(const Input& x, const Output& out) const = 0;
};

/// It is made from the stored numbers alone, so a fitted model and its saved copy agree to the bit.
std::unique_ptr<const Evaluator> make_evaluator(const detail::ModelData& data);

}  // namespace rbfkit::internal
