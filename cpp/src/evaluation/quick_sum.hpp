/// A way to the sums of `KernelSum` that does not visit every pair of points.
#pragma once

#include "operators/symbol.hpp"

namespace rbfkit::internal {

/// While one exists, its thread evaluates models only to check them. So they make nothing to keep,
/// which a fit would have to pay for.
class Checking {
 public:
  Checking() { ++depth(); }
  Checking(const Checking&) = delete;
  Checking& operator=(const Checking&) = delete;
  ~Checking() { --depth(); }
  [[nodiscard]] static bool is_under_way() { return depth() > 0; }

 private:
  static int& depth() {
    thread_local int own = 0;
    return own;
  }
};

/// Safe to use from many threads.
template <class T>
class QuickSum {
 public:
  QuickSum() = default;
  QuickSum(const QuickSum&) = delete;
  QuickSum& operator=(const QuickSum&) = delete;
  virtual ~QuickSum() = default;

  /// False if so many queries are sure to be summed sooner the ordinary way.
  [[nodiscard]] virtual bool may_serve(Index queries) const = 0;

  /// A query that is at a centre where an operator is unbounded has sums only for the others.
  static constexpr char kUnbounded = 2;

  struct Result {
    Array<T> sums;           ///< laid out as by `KernelSum::add`
    std::vector<char> done;  ///< 0, 1 or kUnbounded for each query, or empty if none is done
  };
  /// It may leave any of the queries, or all, to the ordinary sum.
  [[nodiscard]] virtual Result apply(std::vector<Expanded<T>> ops,
                                     const View<T>& queries) const = 0;
};

}  // namespace rbfkit::internal
