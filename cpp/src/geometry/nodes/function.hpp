/// Calls the user's functions in batches, and checks what they return.
#pragma once

#include "geometry/nodes/exact.hpp"
#include "geometry/nodes/point.hpp"

namespace rbfkit::internal::nodes {

/// A function from `inputs` numbers to `outputs`. Results come one row after another.
struct Function {
  detail::nodes::Field field;
  const char* name;
  Index inputs;
  Index outputs = 1;

  [[nodiscard]] std::vector<double> operator()(const std::vector<Point>& points) const;
  /// Lowers `precision` to double if the function answers in no more.
  [[nodiscard]] std::vector<Wide> operator()(const std::vector<Wide>& rows,
                                             Precision& precision) const;
};

/// The derivative along `axis` at each row, by central differences of order 6. `reaches` are
/// lengths over which the function is smooth. Arguments wrap to [0, 2 pi) if it is `periodic`.
std::vector<Wide> differentiate(const Function& function, const std::vector<Wide>& rows, Index axis,
                                const std::vector<double>& reaches, Precision precision,
                                bool periodic = false);

/// "(0.5, 0.25)"
std::string point_text(const Point& point, Index dimension);

/// The distance wanted between nodes: `scale` times the user's function, if there is one.
struct Spacing {
  Function shape;
  double scale;
  Bounds domain;

  /// The function alone. Throws InputError unless it is positive.
  [[nodiscard]] std::vector<double> relative(const std::vector<Point>& points) const;
  /// Sets the spacing of the spots from `first` on.
  void apply(std::vector<Spot>& spots, Index first = 0) const;
};

/// Throws MemoryError unless `fill` has room to work on so many nodes.
void require_room(double nodes);

}  // namespace rbfkit::internal::nodes
