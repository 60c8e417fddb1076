/// Fitting the patches of a local model elsewhere, such as on other machines.
///
/// A tile is a run of neighbouring patches with just the points that they hold. Its fit depends on
/// nothing else, so the model is the one that a single machine would have made.
#pragma once

#include <functional>
#include <rbfkit/options.hpp>

namespace rbfkit::detail {

/// Tiles start at multiples of this, so that patches share a vector as they do in a whole fit.
constexpr Index kTileStep = 8;

struct Tile {
  Numbers points;
  Numbers values;
  Numbers smoothing;
  Numbers balls;    ///< as `Patches` has them
  Numbers members;  ///< as rows of `points`
  Numbers slack;    ///< for each column, the misfit that needs no second try
};

struct FittedTile {
  Numbers weights;
  Numbers tails;
  Numbers misfits;  ///< the largest in each column
  double condition;
};

RBFKIT_API FittedTile fit_tile(const Tile& tile, const Kernel& kernel, double epsilon, int degree);

/// The patches that a fit is waiting for. Use it from one thread.
struct Tiling {
  Kernel kernel;
  double epsilon;
  int degree;
  Index patches;
  std::function<Tile(Index first, Index count)> cut;
  std::function<void(Index first, const FittedTile&)> place;
};

/// While it lives, a local fit on its thread calls `work`, which must place every patch.
class RBFKIT_API Delegation {
 public:
  explicit Delegation(std::function<void(const Tiling&)> work);
  Delegation(const Delegation&) = delete;
  Delegation& operator=(const Delegation&) = delete;
  ~Delegation();

 private:
  std::function<void(const Tiling&)> work_;
  const std::function<void(const Tiling&)>* outer_;
};

}  // namespace rbfkit::detail
