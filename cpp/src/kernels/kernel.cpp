#include <rbfkit/runtime.hpp>

#include "core/text.hpp"
#include "kernels/profile.hpp"

namespace rbfkit {
namespace {

struct Named {
  const char* name;
  const char* family;
  std::vector<Real> parameters;
};

const std::vector<Named>& named_kernels() {
  static const std::vector<Named> table = {
      {"gaussian", "Gaussian", {}},
      {"inverse_multiquadric", "Multiquadric", {-1.0}},
      {"inverse_quadratic", "Multiquadric", {-2.0}},
      {"inverse_quadratic2", "Multiquadric", {-4.0}},
      {"multiquadric", "Multiquadric", {1.0}},
      {"multiquadric3", "Multiquadric", {3.0}},
      {"multiquadric5", "Multiquadric", {5.0}},
      {"linear", "Polyharmonic", {1.0}},
      {"cubic", "Polyharmonic", {3.0}},
      {"quintic", "Polyharmonic", {5.0}},
      {"septic", "Polyharmonic", {7.0}},
      {"thin_plate_spline", "Polyharmonic", {2.0}},
      {"thin_plate_spline2", "Polyharmonic", {4.0}},
      {"matern12", "Matern", {0.5}},
      {"matern32", "Matern", {1.5}},
      {"matern52", "Matern", {2.5}},
      {"matern72", "Matern", {3.5}},
      {"laguerre_gaussian1", "LaguerreGaussian", {1.0, 2.0}},
      {"laguerre_gaussian2", "LaguerreGaussian", {2.0, 2.0}},
      {"wendland_c0", "Wendland", {3.0, 0.0}},
      {"wendland_c2", "Wendland", {3.0, 1.0}},
      {"wendland_c4", "Wendland", {3.0, 2.0}},
      {"wendland_c6", "Wendland", {3.0, 3.0}},
      {"wu_c6", "Wu", {0.0, 3.0}},
      {"wu_c4", "Wu", {1.0, 3.0}},
      {"wu_c2", "Wu", {2.0, 3.0}},
      {"wu_c0", "Wu", {3.0, 3.0}},
  };
  return table;
}

}  // namespace

Kernel::Kernel(std::shared_ptr<const internal::Profile> profile) : profile_(std::move(profile)) {}

const std::string& Kernel::family() const { return profile_->traits().family; }
const std::vector<Real>& Kernel::parameters() const { return profile_->traits().parameters; }
int Kernel::min_degree() const { return profile_->traits().min_degree; }
bool Kernel::needs_epsilon() const { return profile_->traits().needs_epsilon; }
std::optional<int> Kernel::max_dimension() const { return profile_->traits().max_dimension; }

std::string Kernel::name() const {
  if (!profile_->traits().name.empty()) return profile_->traits().name;
  for (const Named& named : named_kernels()) {
    if (named.family == family() && named.parameters == parameters()) return named.name;
  }
  std::string arguments;
  for (const Real& parameter : parameters()) {
    arguments += (arguments.empty() ? "" : ", ") + internal::number_text(parameter.as(), 15);
  }
  return family() + "(" + arguments + ")";
}

const std::vector<std::string>& kernel_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> list;
    for (const Named& named : named_kernels()) list.emplace_back(named.name);
    return list;
  }();
  return names;
}

Kernel kernel(std::string_view name) {
  const Named& named = named_kernels()[detail::choose("kernel", name, kernel_names())];
  return detail::family_kernel(named.family, named.parameters);
}

Kernel detail::family_kernel(std::string_view family, const std::vector<Real>& parameters) {
  const auto whole = [&](std::size_t i) {
    const double value = parameters[i].as();
    if (value != std::trunc(value) || std::abs(value) > 1e9) {
      throw InputError(internal::text(family, " takes small whole numbers, not ", value, "."));
    }
    return static_cast<int>(value);
  };
  const auto is = [&](std::string_view name, std::size_t arity) {
    return family == name && parameters.size() == arity;
  };
  if (is("Gaussian", 0)) return kernels::gaussian();
  if (is("Multiquadric", 1)) return kernels::multiquadric(parameters[0]);
  if (is("Polyharmonic", 1)) return kernels::polyharmonic(parameters[0]);
  if (is("Matern", 1)) return kernels::matern(parameters[0]);
  if (is("LaguerreGaussian", 2)) return kernels::laguerre_gaussian(whole(0), whole(1));
  if (is("Wendland", 2)) return kernels::wendland(whole(0), whole(1));
  if (is("Wu", 2)) return kernels::wu(whole(0), whole(1));
  throw InputError(internal::text("There is no kernel family ", family, " with ",
                                  internal::plural(internal::count(parameters), "parameter"), "."));
}

}  // namespace rbfkit
