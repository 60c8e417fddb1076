/// Node sets. Points are rows; T, `double` or `Quad`, is the type of the result.
///
/// Coordinates are computed with digits to spare and rounded once, so a set that is symmetric about
/// the origin in exact arithmetic is symmetric to the last bit. `bounds` is one pair {low, high},
/// or a matrix with such a row for each axis. `precision` defaults to that of T.
#pragma once

#include <rbfkit/detail/eigen.hpp>
#include <rbfkit/detail/nodes.hpp>

namespace rbfkit {
namespace detail::nodes {

template <class T>
Precision precision_for(std::optional<Precision> precision) {
  static_assert(std::same_as<T, double> || ExtendedScalar<T>, "results are double or Quad");
  return precision.value_or(ExtendedScalar<T> ? Precision::Quad : Precision::Double);
}

template <class T>
Matrix<T> matrix_of(const Numbers& numbers) {
  if constexpr (std::same_as<T, double>) {
    if (const Input view = numbers.input(); view.storage == Storage::Double) {
      using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
      return Eigen::Map<const Rows>(static_cast<const double*>(view.data), view.rows, view.cols);
    }
  }
  return to_matrix<T>(numbers);
}

}  // namespace detail::nodes

namespace nodes {

struct IntervalOptions {
  Numbers bounds = {};  ///< [0, 1] for Hammersley's set, and otherwise [-1, 1]
  std::optional<Precision> precision = std::nullopt;
};

struct HaltonOptions {
  Numbers bounds = {};  ///< [0, 1] by default
  Index start = 0;      ///< the first term. Term 0 is the low corner
  std::optional<Precision> precision = std::nullopt;
};

/// The radical inverses of start, start + 1, ... in the first `dim` primes.
template <class T = double>
Matrix<T> halton(Index n, Index dim, const HaltonOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(
      in::halton(n, dim, options.bounds, options.start, in::precision_for<T>(options.precision)));
}

/// Halton's first dim - 1 coordinates, and then (k + 1/2) / n.
template <class T = double>
Matrix<T> hammersley(Index n, Index dim, const IntervalOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(
      in::hammersley(n, dim, options.bounds, in::precision_for<T>(options.precision)));
}

struct GridOptions {
  Numbers bounds = {};   ///< [-1, 1] by default
  bool cluster = false;  ///< Chebyshev points along each axis
  std::optional<Precision> precision = std::nullopt;
};

/// shape[k] points along axis k, both ends included. The last axis varies fastest.
template <class T = double>
Matrix<T> grid(const std::vector<Index>& shape, const GridOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(
      in::grid(shape, options.bounds, options.cluster, in::precision_for<T>(options.precision)));
}

struct ChebyshevOptions {
  Numbers bounds = {};  ///< [-1, 1] by default
  int kind = 2;         ///< 2 for -cos(pi k / (n - 1)), 1 for -cos(pi (k + 1/2) / n)
  std::optional<Precision> precision = std::nullopt;
};

template <class T = double>
Matrix<T> chebyshev(Index n, const ChebyshevOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(
      in::chebyshev(n, options.bounds, options.kind, in::precision_for<T>(options.precision)));
}

/// asin(-alpha cos(pi k / (n - 1))) / asin(alpha): Chebyshev points at 0, and equal steps at 1.
template <class T = double>
Matrix<T> kosloff_tal_ezer(Index n, Real alpha = 0.99, const IntervalOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(
      in::kosloff_tal_ezer(n, alpha, options.bounds, in::precision_for<T>(options.precision)));
}

enum class Sequence { Hammersley, Halton };

struct BoxOptions {
  Numbers bounds = {};   ///< [-1, 1] by default
  bool cluster = false;  ///< t -> sin(pi t / 2) on each coordinate
  Sequence sequence = Sequence::Hammersley;
  std::optional<Precision> precision = std::nullopt;
};

/// Scattered points in a box.
template <class T = double>
Matrix<T> box(Index n, Index dim, const BoxOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(in::box(n, dim, options.bounds, options.cluster,
                                  options.sequence == Sequence::Halton,
                                  in::precision_for<T>(options.precision)));
}

struct DiskOptions {
  Real radius = 1.0;
  Numbers center = {};
  bool cluster = false;  ///< t -> sin(pi t / 2) on the radius
  Sequence sequence = Sequence::Hammersley;
  std::optional<Precision> precision = std::nullopt;
};

/// Scattered points in a disk.
template <class T = double>
Matrix<T> disk(Index n, const DiskOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(in::disk(n, options.radius, options.center, options.cluster,
                                   options.sequence == Sequence::Halton,
                                   in::precision_for<T>(options.precision)));
}

struct RoundOptions {
  Real radius = 1.0;
  Numbers center = {};
  std::optional<Precision> precision = std::nullopt;
};

/// The centre, then evenly spaced rings of evenly spaced points. The last ring is the boundary.
template <class T = double>
Matrix<T> uniform_disk(Index n, const RoundOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(
      in::uniform_disk(n, options.radius, options.center, in::precision_for<T>(options.precision)));
}

/// A golden-angle spiral from south to north. Reversing it is a half turn about the x axis.
template <class T = double>
Matrix<T> sphere(Index n, const RoundOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(
      in::sphere(n, options.radius, options.center, in::precision_for<T>(options.precision)));
}

struct RingOptions {
  Numbers radius = 1.0;  ///< of the outermost of evenly spaced rings, or of each ring
  Numbers offsets = {};  ///< in steps, for all rings or for each. By default 0, 1/2, 0, ...
  Numbers center = {};
  std::optional<Precision> precision = std::nullopt;
};

/// `m` rings of `n` points at the angles 2 pi (j + offset) / n, ring by ring.
template <class T = double>
Matrix<T> rings(Index m, Index n, const RingOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(in::rings(m, n, options.radius, options.offsets, options.center,
                                    in::precision_for<T>(options.precision)));
}

/// With neither `axis` nor `plane`, the mirror is the point `center`.
struct MirrorOptions {
  Numbers axis = {};    ///< the direction of a line that stays fixed: {1, 0} sends y to -y
  Numbers plane = {};   ///< the normal of a plane that stays fixed: {1, 0} sends x to -x
  Numbers center = {};  ///< a point of the mirror
  /// Points this near to the mirror are moved onto it. By default, as near as rounding explains.
  std::optional<double> tolerance = std::nullopt;
  std::optional<Precision> precision = std::nullopt;
};

/// The points off the mirror, those on it, and then the images of the first in reverse order.
/// Throws InputError if an image is among the points.
template <class T = double>
Matrix<T> mirror(const detail::Argument& points, const MirrorOptions& options = {}) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(in::mirror(points.view(), options.axis, options.plane, options.center,
                                     options.tolerance, in::precision_for<T>(options.precision)));
}

/// Half of the least distance between two points.
template <class T = double>
T separation(const detail::Argument& points) {
  namespace in = detail::nodes;
  return in::matrix_of<T>(in::separation(points.view(), in::precision_for<T>({})))(0, 0);
}

/// The largest distance from one of `samples` to the nearest of `points`.
template <class T = double>
T fill_distance(const detail::Argument& points, const detail::Argument& samples) {
  namespace in = detail::nodes;
  const Precision precision = in::precision_for<T>({});
  return in::matrix_of<T>(in::fill_distance(points.view(), samples.view(), precision))(0, 0);
}

}  // namespace nodes
}  // namespace rbfkit
