#include "linalg/cholesky.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "linalg/triangular.hpp"

namespace rbfkit::internal {
namespace {

/// Where to cut `width` columns in two, keeping to whole register tiles while there are several.
Index split_point(Index width) { return width > 8 ? round_up(width / 2, 8) : width / 2; }

/// Replaces b by the solution of x L^T = b. The rows of b fill the vectors.
template <class T>
void solve_rows(const View<T>& lower, const T* inverse_diagonal, const View<T>& b) {
  if (b.cols == 1) {
    b.scale(*inverse_diagonal);
    return;
  }
  const Index half = split_point(b.cols);
  solve_rows(lower, inverse_diagonal, b.col_range(0, half));
  routines<T>().product(b.cols_from(half), b.col_range(0, half), lower.rows_from(half).transposed(),
                        -1);
  solve_rows(lower.rows_from(half).cols_from(half), inverse_diagonal + half, b.cols_from(half));
}

/// The same for x L = b.
void solve_rows_backward(const View<double>& lower, const double* inverse_diagonal,
                         const View<double>& b) {
  if (b.cols == 1) {
    b.scale(*inverse_diagonal);
    return;
  }
  const Index half = split_point(b.cols);
  solve_rows_backward(lower.rows_from(half).cols_from(half), inverse_diagonal + half,
                      b.cols_from(half));
  routines<double>().product(b.col_range(0, half), b.cols_from(half), lower.rows_from(half).plain(),
                             -1);
  solve_rows_backward(lower, inverse_diagonal, b.col_range(0, half));
}

/// Factors the leading square of `a` and solves for the rows under it. Returns the columns done.
template <class T>
Index factor_block(const View<T>& a, T* inverse_diagonal) {
  if (a.cols == 1) {
    if (!(leading(a(0, 0)) > 0)) return 0;
    const T root = square_root(a(0, 0));
    *inverse_diagonal = T(1.0) / root;
    a.set(0, 0, root);
    a.rows_from(1).scale(*inverse_diagonal);
    return 1;
  }
  const Index half = split_point(a.cols);
  const Index done = factor_block(a.col_range(0, half), inverse_diagonal);
  if (done < half) return done;
  const View<T> below = a.rows_from(half);
  routines<T>().product(below.cols_from(half), below.col_range(0, half), below.transposed(), -1);
  return half + factor_block(below.cols_from(half), inverse_diagonal + half);
}

/// Right-looking: each panel is factored, packed once, and subtracted from all that follow it.
template <class T>
class Cholesky {
 public:
  explicit Cholesky(const Symmetric<T>& a)
      : a_(a),
        padded_(round_up(a.size(), simd::kTile)),
        rows_(std::max<Index>(padded_ - kWidth, 0)),
        left_(allocate(rows_ * kWidth * simd_.left_size)),
        right_(allocate(rows_ * kWidth * simd_.right_size)),
        scales_(allocate(rows_)),
        inverse_diagonal_(kWidth) {}

  Index run() {
    Stage stage("factorising");
    Index done = factor_diagonal(0);
    for (Index p = 0; p + 1 < count(a_.panels()) && done == (p + 1) * kWidth; ++p) {
      solve_and_pack(p);
      done += update(p);
      stage.eliminated(done, a_.size());
    }
    return done;
  }

 private:
  static constexpr Index kWidth = Symmetric<T>::kWidth;

  Index factor_diagonal(Index p) {
    const View<T>& panel = a_.panels()[p];
    return factor_block(panel.row_range(0, panel.cols), inverse_diagonal_.data());
  }

  /// The rows under panel p's diagonal block, padding included.
  [[nodiscard]] Index rows_under(Index p) const { return padded_ - (p + 1) * kWidth; }
  [[nodiscard]] double* left_at(Index row) const { return &left_[row * kWidth * simd_.left_size]; }
  [[nodiscard]] double* right_at(Index row) const {
    return &right_[row * kWidth * simd_.right_size];
  }

  void solve_and_pack(Index p) {
    constexpr Index kRows = kWords<T> == 1 ? 192 : 96;
    const View<T>& panel = a_.panels()[p];
    const Index rows = rows_under(p);
    const int threads = threads_for(kCost<T> * static_cast<double>(rows * kWidth * kWidth));
    parallel_for(ceil_div(rows, kRows), threads, [&](Index task, int) {
      const Index row = task * kRows;
      const View<T> part = panel.row_range(kWidth + row, std::min(kRows, rows - row));
      solve_rows(panel, inverse_diagonal_.data(), part);
      simd_.pack(part, left_at(row), right_at(row), &scales_[row]);
    });
  }

  /// Also factors the next diagonal block, beside the other tasks, and returns its columns done.
  Index update(Index p) {
    const Index rows = rows_under(p);
    const Index blocks = ceil_div(rows, kWidth);
    const int threads = threads_for(kCost<T> * static_cast<double>(rows * rows * kWidth) / 2);
    Index done = 0;
    // Along each row of blocks in turn, so that its packed rows stay in the second-level cache.
    parallel_for(blocks * (blocks + 1) / 2, threads, [&](Index task, int) {
      const auto i = static_cast<Index>((std::sqrt(8 * static_cast<double>(task) + 1) - 1) / 2);
      const Index j = task - i * (i + 1) / 2;
      const Index row = i * kWidth;
      const Index col = j * kWidth;
      const View<T> block = a_.panels()[p + 1 + j].block(row - col, 0, std::min(kWidth, rows - row),
                                                         std::min(kWidth, rows - col));
      simd_.downdate(block, kWidth, left_at(row), &scales_[row], right_at(col), &scales_[col],
                     i == j);
      if (task == 0) done = factor_diagonal(p + 1);
    });
    return done;
  }

  const simd::Routines& simd_ = routines<T>();
  const Symmetric<T>& a_;
  Index padded_;
  Index rows_;
  Buffer left_;
  Buffer right_;
  Buffer scales_;
  std::vector<T> inverse_diagonal_;
};

}  // namespace

template <class T>
Index factor_cholesky(const Symmetric<T>& a) {
  return Cholesky<T>(a).run();
}

template <class T>
void solve_cholesky(const Symmetric<T>& factor, const View<T>& b) {
  Stage stage("solving");
  const Index panels = count(factor.panels());
  for (Index step = 0; step < 2 * panels; ++step) {
    const bool forward = step < panels;
    const Index p = forward ? step : 2 * panels - 1 - step;
    const View<T>& panel = factor.panels()[p];
    const View<T> diagonal = panel.row_range(0, panel.cols);
    const View<T> own = b.row_range(p * Symmetric<T>::kWidth, panel.cols);
    const View<T> later = b.rows_from(p * Symmetric<T>::kWidth + panel.cols);
    if (forward) {
      solve_triangular<T>(diagonal, Triangle::Lower, own);
      multiply_add<T>(later, panel.rows_from(panel.cols), own, -1);
    } else {
      multiply_add<T>(own, transpose(panel.rows_from(panel.cols)), later, -1);
      solve_triangular<T>(transpose(diagonal), Triangle::Upper, own);
    }
    stage.reached(step + 1, 2 * panels);
  }
}

template <class T>
void solve_cholesky_rows(const Symmetric<T>& factor, const View<T>& x,
                         std::optional<Index> first_row) {
  constexpr Index kWidth = Symmetric<T>::kWidth;
  constexpr Index kRows = 96;
  const simd::Routines& simd = routines<T>();
  const int threads = threads_for(kCost<T> * static_cast<double>(x.rows * x.cols * kWidth));
  struct Packed {
    Buffer left;
    Buffer right;
    Buffer scales;
  };
  const auto room = [&](Index left, Index right) {
    return Packed{allocate(left * kWidth * simd.left_size),
                  allocate(right * kWidth * simd.right_size), allocate(std::max(left, right))};
  };
  // Of L only the right form is kept, and of x only the left.
  const Packed of_factor = room(0, x.cols);
  std::vector<Packed> own;
  own.reserve(threads);
  for (int worker = 0; worker < threads; ++worker) own.push_back(room(kRows, kRows));
  std::vector<T> inverse_diagonal(kWidth);
  for (Index p = first_row.value_or(0) / kWidth; p < count(factor.panels()); ++p) {
    const View<T>& panel = factor.panels()[p];
    const Index end = (p + 1) * kWidth;
    const Index later = end < factor.size() ? x.cols - end : 0;
    for (Index j = 0; j < panel.cols; ++j) inverse_diagonal[j] = T(1.0) / panel(j, j);
    parallel_for(ceil_div(later, kRows), threads, [&](Index task, int worker) {
      const Index row = task * kRows;
      simd.pack(panel.row_range(kWidth + row, std::min(kRows, later - row)), own[worker].left.get(),
                &of_factor.right[row * kWidth * simd.right_size], &of_factor.scales[row]);
    });
    const Index rows = first_row ? std::min(x.rows, end - *first_row) : x.rows;
    parallel_for(ceil_div(rows, kRows), threads, [&](Index task, int worker) {
      const View<T> part = x.row_range(task * kRows, std::min(kRows, rows - task * kRows));
      const View<T> solved = part.col_range(p * kWidth, panel.cols);
      solve_rows(panel, inverse_diagonal.data(), solved);
      if (later == 0) return;
      const Packed& packed = own[worker];
      simd.pack(solved, packed.left.get(), packed.right.get(), packed.scales.get());
      simd.downdate(part.cols_from(end), kWidth, packed.left.get(), packed.scales.get(),
                    of_factor.right.get(), of_factor.scales.get(), false);
    });
  }
}

bool SmallCholesky::factor(const View<double>& square) {
  constexpr Index kMostInCache = 480;
  lower_ = square;
  inverse_diagonal_.resize(square.rows);
  if (square.rows > kMostInCache) {
    if (factor_cholesky(Symmetric<double>(square)) < square.rows) return false;
    for (Index i = 0; i < square.rows; ++i) inverse_diagonal_[i] = 1 / square(i, i);
    return true;
  }
  for (Index first = 0; first < square.rows; first += simd::kTile) {
    const View<double> below = square.rows_from(first);
    const View<double> panel = below.col_range(first, simd::kTile);
    routines<double>().product(panel, below.col_range(0, first), below.transposed(), -1);
    if (factor_block(panel, &inverse_diagonal_[first]) < panel.cols) return false;
  }
  return true;
}

void SmallCholesky::forward(const View<double>& x, Index first) const {
  solve_rows(lower_.rows_from(first).cols_from(first), &inverse_diagonal_[first],
             x.cols_from(first));
}

void SmallCholesky::backward(const View<double>& x) const {
  solve_rows_backward(lower_, inverse_diagonal_.data(), x);
}

#define RBFKIT_INSTANTIATE(T)                                                                   \
  template void solve_cholesky_rows(const Symmetric<T>&, const View<T>&, std::optional<Index>); \
  template Index factor_cholesky(const Symmetric<T>&);                                          \
  template void solve_cholesky(const Symmetric<T>&, const View<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
