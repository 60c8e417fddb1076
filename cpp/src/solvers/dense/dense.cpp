#include "solvers/dense/dense.hpp"

#include "core/progress.hpp"
#include "core/text.hpp"
#include "evaluation/assembly.hpp"
#include "solvers/null_space.hpp"

namespace rbfkit::internal {
namespace {

double dense_bytes(Index points, Precision precision) {
  return with_scalar(precision, [&]<class T>(T) { return Symmetric<T>::bytes(points); });
}

template <class T>
void assemble_rows(const Problem<T>& problem, const Symmetric<T>& matrix) {
  const Functionals<T>& rows = problem.rows;
  if (rows.are_values()) return assemble(problem.plan(), rows.points, matrix);
  EntryTiles<T> tiles(problem.plan(), rows, rows, 256);
  Stage stage("assembling");
  matrix.for_each_block(tiles.threads(),
                        [&](const View<T>& block, Index row, Index col, int worker) {
                          if (worker == 0) stage.reached(col, matrix.size());
                          tiles.fill(block, row, col, worker);
                        });
}

template <class T>
class DenseSystem final : public FactoredSystem<T> {
 public:
  explicit DenseSystem(const Problem<T>& problem)
      : FactoredSystem<T>(problem),
        solver_({{problem.size(), problem.scale, problem.is_definite(),
                  [&](const Symmetric<T>& matrix) { assemble_rows(problem, matrix); }},
                 problem.smoothing,
                 problem.tail.values},
                detail::options_of(problem.options().solver).direct) {}

  [[nodiscard]] std::vector<T> inverse_diagonal() const override {
    return solver_.inverse_diagonal();
  }
  [[nodiscard]] double log_determinant() const override { return solver_.log_determinant(); }
  [[nodiscard]] double row_scale(Index row) const override { return solver_.row_scale(row); }

 private:
  int substitute(const View<T>& values, const View<T>& coefficients,
                 bool /*transposed*/) const override {
    return solver_.solve(values, coefficients);
  }
  [[nodiscard]] const Conditioning& conditioning() const override { return solver_.conditioning(); }

  NullSpaceSolver<T> solver_;
};

}  // namespace

bool dense_fits(Index points, Precision precision) {
  return fits_in_memory(dense_bytes(points, precision));
}

void require_dense_room(Index points, Precision precision, std::string_view cure) {
  if (dense_fits(points, precision)) return;
  const double bytes = dense_bytes(points, precision);
  const double room = available_memory();
  const auto fitting =
      static_cast<Index>(0.95 * static_cast<double>(points) * std::sqrt(room / bytes));
  throw MemoryError(text("The dense solver needs ", bytes_text(bytes), " of memory for ", points,
                         " points, but only ", bytes_text(room), " is free. It can take about ",
                         fitting, " here. ", cure));
}

template <class T>
SystemPointer<T> dense_system(const Problem<T>& problem) {
  require_dense_room(problem.size(), kPrecision<T>, "Thin the data.");
  return std::make_unique<DenseSystem<T>>(problem);
}

#define RBFKIT_INSTANTIATE(T) template SystemPointer<T> dense_system(const Problem<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
