/// What a kernel supplies: the derivatives of f(s) = phi(r), where s = r^2 / 2.
///
/// A kernel that can write a derivative in one of the forms of `simd::Form` gets it vectorised in
/// every precision. Any other it computes itself, one number at a time.
#pragma once

#include <optional>
#include <rbfkit/kernel.hpp>

#include "simd/array.hpp"

namespace rbfkit::internal {

/// A `simd::Radial` that owns its coefficients.
struct ClosedForm {
  simd::Form form;
  Real power = 0.0;
  int pole = 0;
  std::vector<Real> coefficients = {1.0};
};

/// The first term of phi at r = 0 that is not smooth: r^power, or r^power log r.
struct Roughness {
  double power = kInfinity;
  bool logarithmic = false;
};

struct Traits {
  std::string family;
  std::vector<Real> parameters = {};
  int min_degree = -1;
  bool needs_epsilon = true;
  std::optional<int> max_dimension = std::nullopt;
  Roughness roughness = {};
  bool thread_safe = true;
  std::string name = {};  ///< if the family and parameters do not give it
};

class Profile {
 public:
  explicit Profile(Traits traits) : traits_(std::move(traits)) {}
  Profile(const Profile&) = delete;
  Profile& operator=(const Profile&) = delete;
  virtual ~Profile() = default;

  [[nodiscard]] const Traits& traits() const { return traits_; }

  /// As far as derivatives of phi up to `order` can tell.
  [[nodiscard]] virtual Roughness roughness(int /*order*/) const { return traits_.roughness; }

  /// The derivative f^(k) as a function of t = r^2, if it has a closed form.
  [[nodiscard]] virtual std::optional<ClosedForm> closed_form(int /*k*/) const { return {}; }

  /// Otherwise, a function that evaluates it in `precision`. Where f^(k) is singular at s = 0, it
  /// is never called there.
  using Function = std::function<void(const Input& s, const Output& out)>;
  [[nodiscard]] virtual Function function(int /*k*/, Precision /*precision*/) const { return {}; }

 private:
  Traits traits_;
};

}  // namespace rbfkit::internal
