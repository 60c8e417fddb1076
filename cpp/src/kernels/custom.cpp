/// Kernels that the user supplies as a function.
#include "core/text.hpp"
#include "kernels/profile.hpp"

namespace rbfkit {
namespace {

using namespace internal;

class Custom final : public Profile {
 public:
  Custom(detail::KernelFunction function, bool extended, const kernels::CustomOptions& options)
      : Profile({.family = "Custom",
                 .min_degree = options.min_degree,
                 .needs_epsilon = options.needs_epsilon,
                 .thread_safe = options.thread_safe,
                 .name = options.name}),
        function_(std::move(function)),
        extended_(extended),
        options_(options) {
    if (finite_at_zero(0)) return;
    throw InputError(text("The kernel ", options.name, " is not finite at r = 0. Make it return ",
                          "its limit there."));
  }

  [[nodiscard]] Roughness roughness(int order) const override {
    if (options_.smoothness) {
      return {*options_.smoothness, std::fmod(*options_.smoothness, 2) == 0};
    }
    for (int k = 1; k <= order; ++k) {
      require_order(k);
      if (!finite_at_zero(k)) return {2.0 * k - 1};
    }
    return {};
  }

  [[nodiscard]] Function function(int k, Precision precision) const override {
    require_order(k);
    if (precision != Precision::Double && !extended_) {
      throw InputError(text("The kernel ", options_.name, " works in double only. Make it with ",
                            "kernels::custom<Quad>, or use Precision::Double."));
    }
    return [this, k](const Input& s, const Output& out) { function_(s, k, out); };
  }

 private:
  void require_order(int k) const {
    if (!options_.max_order || k <= *options_.max_order) return;
    throw InputError(text("The kernel ", options_.name, " supplies derivatives up to order ",
                          *options_.max_order, ", but order ", k, " is needed. Give it a ",
                          "derivative function that reaches that order."));
  }

  [[nodiscard]] bool finite_at_zero(int k) const {
    Numbers value = 0.0;
    function_(Numbers(0.0).input(), k, value.output());
    return std::isfinite(value(0).as());
  }

  detail::KernelFunction function_;
  bool extended_;
  kernels::CustomOptions options_;
};

}  // namespace

Kernel detail::custom_kernel(KernelFunction function, bool extended,
                             const kernels::CustomOptions& options) {
  require_between("A kernel's min_degree", options.min_degree, -1, 500);
  if (options.smoothness && !(*options.smoothness > 0)) {
    throw InputError(text("A kernel's smoothness must be above 0, not ", *options.smoothness, "."));
  }
  return Kernel(std::make_shared<Custom>(std::move(function), extended, options));
}

}  // namespace rbfkit
