/// The part of the data that a search looks at, so that its cost stops growing with the points.
///
/// Points spread over the whole show the large features, and which kernels are too flat to fit
/// them. Patches of neighbours show what happens at the true spacing. So a sample has both, in one
/// system, and its score is the geometric mean of theirs.
#pragma once

#include "model/data.hpp"

namespace rbfkit::internal {

struct Sample {
  enum class Role : char { Spread, Patch, Rim };

  /// Takes every listed row unless more than about `most` are distinct. A part of a boundary value
  /// problem is no problem of its own, so that is taken whole too.
  Sample(const Input& all_points, const Input& all_values, std::vector<Index> listed,
         const FitOptions& given, const Conditions& stated, Index most);

  Numbers points;
  Numbers values;
  std::vector<Index> rows;
  FitOptions options;
  Conditions conditions;
  /// For each distinct point or equation, or empty if all were taken. The rim of a patch is not
  /// scored.
  std::vector<Role> roles;
  /// Unless all were taken: all the sites, and the diagonal of their box.
  Array<double> whole;
  double diagonal = 0;

 private:
  void group_like_rows();
};

}  // namespace rbfkit::internal
