#include "evaluation/compact_sum.hpp"

#include "kernels/profile.hpp"

namespace rbfkit::internal {

bool is_compact(const Kernel& kernel) {
  const std::optional<ClosedForm> form = kernel.profile().closed_form(0);
  return form && form->form == simd::Form::Compact;
}

std::unique_ptr<const QuickSum<double>> compact_sum(const Kernel& /*kernel*/, double /*epsilon*/,
                                                    const Array<double>& /*centers*/,
                                                    const Array<double>& /*weights*/) {
  return nullptr;
}

}  // namespace rbfkit::internal
