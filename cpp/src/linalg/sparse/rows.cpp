#include "linalg/sparse/rows.hpp"

#include <numeric>

#include "core/parallel.hpp"

namespace rbfkit::internal {

void SparseRows::multiply(const View<double>& x, const View<double>& y) const {
  constexpr Index kShare = 2048;
  const int threads = threads_for(20 * static_cast<double>(count(values) * x.cols));
  parallel_for(ceil_div(rows(), kShare), threads, [&](Index task, int) {
    for (Index i = task * kShare; i < std::min(rows(), (task + 1) * kShare); ++i) {
      for (Index c = 0; c < x.cols; ++c) {
        const double* from = x.column(c).data;
        double sums[4] = {};  // apart, so that the additions overlap
        Index e = starts[i];
        for (; e + 4 <= starts[i + 1]; e += 4) {
#pragma GCC unroll 4
          for (Index l = 0; l < 4; ++l) sums[l] += values[e + l] * from[columns[e + l]];
        }
        for (; e < starts[i + 1]; ++e) sums[0] += values[e] * from[columns[e]];
        y.set(i, c, (sums[0] + sums[1]) + (sums[2] + sums[3]));
      }
    }
  });
}

SparseRows SparseRows::transposed(Index cols) const {
  SparseRows result{std::vector<Index>(cols + 1), columns, values};
  for (const Index column : columns) ++result.starts[column + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<Index> next = result.starts;
  for (Index i = 0; i < rows(); ++i) {
    for (Index e = starts[i]; e < starts[i + 1]; ++e) {
      const Index place = next[columns[e]]++;
      result.columns[place] = i;
      result.values[place] = values[e];
    }
  }
  return result;
}

}  // namespace rbfkit::internal
