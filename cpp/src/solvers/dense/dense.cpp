#include "solvers/dense/dense.hpp"

#include "core/progress.hpp"
#include "core/text.hpp"
#include "evaluation/assembly.hpp"
#include "evaluation/functionals.hpp"
#include "solvers/null_space.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
class DenseSystem final : public System<T> {
 public:
  DenseSystem(const Constrained<T>& problem, const solvers::Dense& options)
      : solver_(problem, options) {}

  void solve(const View<T>& values, const View<T>& coefficients, Report& report) const override {
    report.solver = "dense";
    report.iterations = solver_.solve(values, coefficients);
    solver_.conditioning().describe(report);
  }
  [[nodiscard]] std::vector<T> inverse_diagonal() const override {
    return solver_.inverse_diagonal();
  }
  [[nodiscard]] double row_scale(Index row) const override { return solver_.row_scale(row); }

 private:
  NullSpaceSolver<T> solver_;
};

}  // namespace

template <class T>
void require_dense_room(Index points, std::string_view cure) {
  if (dense_fits<T>(points)) return;
  const double bytes = Symmetric<T>::bytes(points);
  const double room = available_memory();
  const auto fitting =
      static_cast<Index>(0.95 * static_cast<double>(points) * std::sqrt(room / bytes));
  const std::string others =
      text(kWords<T> == 1 ? "Pass" : "Thin the data, or in double precision pass",
           R"( solver="fmm" in up to three dimensions, "sparse" for a kernel of compact support, )",
           R"(or "local" in any case. To collocate, pass method="fd".)");
  throw MemoryError(text("The dense solver needs ", bytes_text(bytes), " of memory for ", points,
                         " points, but only ", bytes_text(room), " is free. It can take about ",
                         fitting, " here. ", cure.empty() ? others : cure));
}

template <class T>
std::unique_ptr<const System<T>> dense_system(const Problem<T>& problem,
                                              const solvers::Dense& options) {
  require_dense_room<T>(problem.points.rows);
  const auto fill = [&](const Symmetric<T>& matrix) {
    if (problem.functionals == nullptr) return assemble(problem.plan(), problem.points, matrix);
    EntryTiles<T> tiles(problem.plan(), *problem.functionals, *problem.functionals, 256);
    Stage stage("assembling");
    matrix.for_each_block(tiles.threads(),
                          [&](const View<T>& block, Index row, Index col, int worker) {
                            if (worker == 0) stage.reached(col, matrix.size());
                            tiles.fill(block, row, col, worker);
                          });
  };
  const SymmetricSource<T> matrix{problem.points.rows, problem.scale, problem.definite, fill};
  return std::make_unique<DenseSystem<T>>(
      Constrained<T>{matrix, problem.smoothing, problem.monomials}, options);
}

#define RBFKIT_INSTANTIATE(T)                                   \
  template void require_dense_room<T>(Index, std::string_view); \
  template std::unique_ptr<const System<T>> dense_system(const Problem<T>&, const solvers::Dense&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
