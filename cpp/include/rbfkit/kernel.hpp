/// Radial kernels phi(r).
///
/// Positive definite kernels are 1 at r = 0. The others carry the sign that makes them
/// conditionally positive definite. The shape parameter is never part of a kernel: functions that
/// take one evaluate phi(epsilon r).
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <rbfkit/numbers.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace rbfkit {

namespace internal {
class Profile;
}

/// An immutable handle, cheap to copy.
class RBFKIT_API Kernel {
 public:
  explicit Kernel(std::shared_ptr<const internal::Profile> profile);

  /// One of `kernel_names()`, or else a description such as "Matern(1.25)".
  [[nodiscard]] std::string name() const;
  /// "Gaussian", "Multiquadric", "Polyharmonic", "Matern", "LaguerreGaussian", "Wendland", "Wu"
  /// or "Custom", and the arguments that pick this member of it.
  [[nodiscard]] const std::string& family() const;
  [[nodiscard]] const std::vector<Real>& parameters() const;
  /// The least degree of the polynomial tail that guarantees a unique fit; -1 if none is needed.
  [[nodiscard]] int min_degree() const;
  /// False if an interpolant does not depend on epsilon.
  [[nodiscard]] bool needs_epsilon() const;
  /// The highest dimension in which the kernel is positive definite, if there is one.
  [[nodiscard]] std::optional<int> max_dimension() const;

  [[nodiscard]] const internal::Profile& profile() const { return *profile_; }

 private:
  std::shared_ptr<const internal::Profile> profile_;
};

/// The kernel of that name. Throws InputError, with the nearest name, if there is none.
RBFKIT_API Kernel kernel(std::string_view name);
RBFKIT_API const std::vector<std::string>& kernel_names();

namespace kernels {

/// exp(-r^2)
RBFKIT_API Kernel gaussian();
/// +-(1 + r^2)^(beta/2), for any beta but 0, 2, 4, ...
RBFKIT_API Kernel multiquadric(Real beta);
/// +-r^beta for beta > 0, times log r when beta is even.
RBFKIT_API Kernel polyharmonic(Real beta);
/// 2^(1-nu) r^nu K_nu(r) / Gamma(nu)
RBFKIT_API Kernel matern(Real nu);
/// exp(-r^2) L_n^(dim/2)(r^2), scaled to 1 at r = 0.
RBFKIT_API Kernel laguerre_gaussian(int n, int dim);
/// Wendland's compactly supported kernel with 2k derivatives, positive definite up to `dim`.
RBFKIT_API Kernel wendland(int dim, int k);
/// Wu's compactly supported kernel with 2(l - k) derivatives, positive definite up to 2k + 1.
RBFKIT_API Kernel wu(int k, int l);

struct CustomOptions {
  std::string name = "custom";
  int min_degree = -1;
  /// The highest derivative of f that the function can give, if it has a limit.
  std::optional<int> max_order = std::nullopt;
  /// The power of r in the first term of phi at 0 that is not smooth, such as 3 for r^3 or 2 for
  /// r^2 log r. By default 2k - 1, where f^(k) is the first derivative that is not finite at 0.
  std::optional<double> smoothness = std::nullopt;
  bool needs_epsilon = true;
  /// Whether several threads may call the function at once.
  bool thread_safe = true;
};

}  // namespace kernels

namespace detail {

/// The reverse of `Kernel::family` and `Kernel::parameters`.
RBFKIT_API Kernel family_kernel(std::string_view family, const std::vector<Real>& parameters);

/// Writes the derivative of order `order` of f at the column `s` to the column `out`.
using KernelFunction = std::function<void(const Input& s, int order, const Output& out)>;

RBFKIT_API Kernel custom_kernel(KernelFunction function, bool extended,
                                const kernels::CustomOptions& options);

}  // namespace detail

namespace kernels {

/// Your own kernel. With phi(r) = f(s) and s = r^2 / 2, `f(s, k)` returns the k-th derivative of f.
///
/// `custom(f)` serves double precision. `custom<Quad>(f)` serves every precision, and calls `f`
/// with both `double` and `Quad`.
template <class T = double, class Function>
Kernel custom(Function f, const CustomOptions& options = {}) {
  auto apply = [f](const detail::Input& s, int order, const detail::Output& out) {
    for (Index i = 0; i < s.rows; ++i) {
      if (s.storage == detail::Storage::Double) {
        const double value = static_cast<const double*>(s.data)[i];
        static_cast<double*>(out.data)[i] = static_cast<double>(f(value, order));
      } else if constexpr (detail::ExtendedScalar<T>) {
        const T value = Real(static_cast<const detail::Binary128*>(s.data)[i]).as<T>();
        static_cast<detail::Binary128*>(out.data)[i] = Real(T(f(value, order))).bits();
      }
    }
  };
  return detail::custom_kernel(apply, detail::ExtendedScalar<T>, options);
}

}  // namespace kernels
}  // namespace rbfkit
