/// The equations of a collocation, in the coordinates of the kernel and without their repeats.
#pragma once

#include "model/collocation/dependence.hpp"
#include "model/sites.hpp"

namespace rbfkit::internal {

template <class T>
struct Statement {
  /// Takes the listed rows. Throws InputError if they cannot determine a solution.
  Statement(const Input& points, const std::vector<Index>& used, const FitOptions& options,
            const detail::Equations& given);

  struct Values {
    Array<T> merged;  ///< a row for each equation; column j is scaled by 2^shifts[j]
    std::vector<int> shifts;
    /// For each column, about how much the solution varies, and how large it is.
    std::vector<double> ranges;
    std::vector<double> reaches;
  };
  Values read_values(const Input& values, bool complex, Warnings& warnings) const;

  [[nodiscard]] Index size() const { return count(kept); }
  [[nodiscard]] std::string name(Index equation) const;

  /// Of the points, and of any centres that were given.
  Sites<T> sites;
  /// Half the diagonal of the box around them.
  double length;
  std::vector<Index> given_centers;  ///< their sites

  // For each equation:
  std::vector<Index> kept;  ///< its row as given
  std::vector<Index> site_of;
  OperatorTable<T> ops;
  std::vector<double> units;  ///< the misfit that would move the solution by about 1
  std::vector<T> smoothing;

  /// What every model of these equations has in common, so far.
  detail::ModelData shared;

 private:
  Dependence<T> dependence_;
};

}  // namespace rbfkit::internal
