/// The compiled entry points of <rbfkit/nodes.hpp>, which says what each one means.
///
/// Results come in the storage of `precision`. An empty argument stands for its default.
#pragma once

#include <functional>
#include <optional>
#include <rbfkit/numbers.hpp>

namespace rbfkit::detail::nodes {

RBFKIT_API Numbers halton(Index n, Index dim, const Numbers& bounds, Index start,
                          Precision precision);
RBFKIT_API Numbers hammersley(Index n, Index dim, const Numbers& bounds, Precision precision);
RBFKIT_API Numbers box(Index n, Index dim, const Numbers& bounds, bool cluster, bool use_halton,
                       Precision precision);
RBFKIT_API Numbers disk(Index n, Real radius, const Numbers& center, bool cluster, bool use_halton,
                        Precision precision);

RBFKIT_API Numbers grid(const std::vector<Index>& shape, const Numbers& bounds, bool cluster,
                        Precision precision);
RBFKIT_API Numbers chebyshev(Index n, const Numbers& bounds, int kind, Precision precision);
RBFKIT_API Numbers kosloff_tal_ezer(Index n, Real alpha, const Numbers& bounds,
                                    Precision precision);

RBFKIT_API Numbers rings(Index m, Index n, const Numbers& radius, const Numbers& offsets,
                         const Numbers& center, Precision precision);
RBFKIT_API Numbers uniform_disk(Index n, Real radius, const Numbers& center, Precision precision);
RBFKIT_API Numbers sphere(Index n, Real radius, const Numbers& center, Precision precision);

RBFKIT_API Numbers mirror(const Input& points, const Numbers& axis, const Numbers& plane,
                          const Numbers& center, std::optional<double> tolerance,
                          Precision precision);

/// Returns a row for each row of its argument. It may answer quad with double, if that is all it
/// has. Only the calling thread calls it.
using Field = std::function<Numbers(const Numbers&)>;

/// The radius of a circle, as a function of the angle.
RBFKIT_API Field constant_radius(Real value);

/// One closed curve, or the whole boundary of an implicit domain.
struct Shape {
  enum class Kind { Polygon, Polar, Implicit };
  Kind kind = Kind::Polygon;
  Numbers numbers = {};   ///< the vertices, the centre or the bounds
  Field function = {};    ///< the radius at each angle, or what is negative inside
  Field derivative = {};  ///< of `function`, if it is known
  double corner_angle = 0;
  std::optional<Index> resolution = std::nullopt;
  bool hole = false;
};

struct Filled {
  Numbers interior;
  Numbers boundary;
  Numbers normals;
  std::vector<Index> labels;
};

RBFKIT_API Filled fill(const std::vector<Shape>& domain, std::optional<Real> spacing,
                       const Field& varying, std::optional<Index> n, Index seed,
                       Precision precision);

/// These three are (1, 1).
RBFKIT_API Numbers separation(const Input& points, Precision precision);
RBFKIT_API Numbers fill_distance(const Input& points, const Input& samples, Precision precision);
/// Without shapes, the domain is the bounding box of the points.
RBFKIT_API Numbers search_fill_distance(const Input& points, const std::vector<Shape>& domain,
                                        Precision precision);

}  // namespace rbfkit::detail::nodes
