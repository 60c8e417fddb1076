/// The entry point of collocation. It is a fit to the rows of all the conditions.
#include <rbfkit/detail/collocation.hpp>

#include "fit/fd/fd.hpp"
#include "problem/conditions.hpp"
#include "problem/stacking.hpp"

namespace rbfkit {

detail::Model detail::collocate(const std::vector<Condition>& conditions, bool complex,
                                FitOptions options, const Method& method) {
  using namespace internal;
  const Stacked all = stack_conditions(conditions, complex, method, options);
  smooth_default_kernel(options, all.conditions);
  check_method(settle(options), all.conditions, options.search.smoothing.has_value());
  if (const auto* fd = std::get_if<methods::FD>(&method))
    settle_stencils(options, *fd, all.conditions, all.points.input());
  if (!options.search.kernel) require_smoothness(options.kernel, all.conditions);
  return {all.points.input(), all.values.input(), complex, options, all.conditions};
}

}  // namespace rbfkit
