/// The table of solvers: for each, what it can solve, what that costs, and how to make it.
#pragma once

#include <span>
#include <tuple>

#include "solvers/system.hpp"

namespace rbfkit::internal {

/// What a choice of solver goes by: a problem without its numbers.
struct Outline {
  enum class Matrix {
    Symmetric,    ///< the columns are the rows
    Shaped,       ///< the same, but with an epsilon for each column
    Rectangular,  ///< the columns are plain kernels on centres of their own
    Stencils,     ///< RBF-FD, which has no global kernel matrix
  };
  Matrix matrix;
  bool values;    ///< whether the rows are plain values
  bool epsilons;  ///< whether each centre has its own
  Index dimension;
  Precision precision;
  bool lagrange_basis = false;  ///< whether that is what the solver is wanted for

  // Before a search, the rest is not known, and keeps these values.
  const Kernel* kernel = nullptr;
  bool definite = true;
  int degree = 0;
  double epsilon = 1;
  Index rows = 0;
  Index columns = 0;
  Index high_orders = 0;  ///< the rows with derivatives beyond the first
  const Symmetry* symmetry = nullptr;
  /// Why there is no symmetry of the kind that was asked for.
  std::string asymmetry = {};
  /// The fraction of the entries that a compact kernel leaves other than 0. It is dear to find.
  std::function<double()> fill = nullptr;
};

/// Why a solver cannot take a problem. Both are empty if it can.
struct Refusal {
  std::string_view brief = {};  ///< a few words, for `Report::reason`
  std::string message = {};     ///< the mathematical reason, and the cure
};

/// In the units of core/costs.hpp.
struct Estimate {
  double work;   ///< for one column of values
  double price;  ///< what `solver="auto"` compares. Infinite if it is never to be taken unasked
  double bytes;
};

/// Returns null if the tail turns out to lack the symmetry of the rest.
template <class T>
using Maker = SystemPointer<T> (*)(const Problem<T>&);

struct SolverRow {
  const char* name;
  /// Why it works in double only. Null if it takes every precision.
  const char* double_only;
  /// Whether it factorises the global matrix, and so has every digit and every diagnostic.
  bool direct;
  SymmetryKind symmetry;
  Refusal (*refusal)(const Outline&);
  Estimate (*estimate)(const Outline&);
  /// For each working type. A solver with none fits patches, and has no global system.
  std::tuple<Maker<double>, Maker<DoubleWord>, Maker<TripleWord>> makers;
  Index most_dimensions = std::numeric_limits<Index>::max();

  [[nodiscard]] bool is_global() const { return std::get<0>(makers) != nullptr; }
};

/// The dense solver comes first.
std::span<const SolverRow> solver_table();

/// Null for `solvers::Auto`.
const SolverRow* row_of(const Solver& solver);

}  // namespace rbfkit::internal
