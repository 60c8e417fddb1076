/// All that a fit works out before it sees any values: sites, symmetry, tail and factorisation.
#pragma once

#include <rbfkit/detail/api.hpp>

#include "model/merge.hpp"
#include "model/sites.hpp"
#include "polynomials/tail.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {

/// What a model takes from its points alone, as they are mapped now.
template <class T>
detail::ModelData begin_model(const Input& given, const std::vector<Index>& rows,
                              const Sites<T>& sites, const FitOptions& options);

template <class T>
void record_tail(const Tail<T>& tail, detail::ModelData& data);

/// For work that is bound to a direct solver. Throws MemoryError, before anything slow has been
/// done, if that would be the dense one and there is no room for it.
template <class T>
void require_direct_room(const Sites<T>& sites, const FitOptions& options,
                         std::string_view cure = {});

template <class T>
struct Setup {
  /// Takes the listed rows of `given`. The options must be resolved.
  Setup(const Input& given, const std::vector<Index>& rows, const FitOptions& options);

  Sites<T> sites;
  Merger<T> merger;
  std::vector<MultiIndex> monomials;
  std::unique_ptr<const System<T>> system;
  double scale = 0;  ///< the size of the largest entries of the kernel's matrix
  /// How far the solver's points are from the true ones, in units of their spacing.
  double displacement = 0;
  /// What every model on these points has in common.
  detail::ModelData shared;
};

}  // namespace rbfkit::internal
