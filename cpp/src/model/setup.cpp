#include "model/setup.hpp"

#include "core/text.hpp"
#include "solvers/dense/dense.hpp"
#include "solvers/fmm/fmm.hpp"
#include "solvers/structured/choice.hpp"

namespace rbfkit::internal {
namespace {

Numbers exponents_of(const std::vector<MultiIndex>& monomials, Index rank) {
  Numbers exponents(count(monomials), rank, Storage::Double);
  for (Index m = 0; m < exponents.rows(); ++m) {
    for (Index k = 0; k < rank; ++k) write<double>(exponents.output(), m, k, monomials[m][k]);
  }
  return exponents;
}

template <class T>
std::optional<Symmetry> symmetry_of(const Sites<T>& sites, const Merger<T>& merger,
                                    const FitOptions& options) {
  return choose_symmetry<T>(
      sites.points, sites.rounding, merger.smoothing(),
      options.epsilons.size() > 0 ? Solver(solvers::Dense{}) : options.solver,
      [&](Index site) { return text("points[", sites.repeats.first_row(site), "]"); });
}

}  // namespace

template <class T>
detail::ModelData begin_model(const Input& given, const std::vector<Index>& rows,
                              const Sites<T>& sites, const FitOptions& options) {
  detail::ModelData data;
  data.options = options;
  data.points = Numbers(given);
  data.origin = sites.origin;
  data.transform = sites.transform;
  data.report.omitted = given.rows - count(rows);
  data.report.merged = count(rows) - sites.points.rows;
  std::vector<double> omitted;
  for (Index i = 0; data.report.omitted > 0 && i < given.rows; ++i) {
    if (!std::ranges::binary_search(rows, i)) omitted.push_back(static_cast<double>(i));
  }
  data.omitted = omitted;
  return data;
}

template <class T>
void record_tail(const Tail<T>& tail, detail::ModelData& data) {
  data.tail_origin = tail.origin;
  data.tail_frame = tail.frame;
  data.exponents = exponents_of(tail.monomials, tail.frame.cols());
}

template <class T>
void require_direct_room(const Sites<T>& sites, const FitOptions& options, std::string_view cure) {
  if (dense_fits<T>(sites.points.rows) ||
      symmetry_of(sites, Merger<T>(sites.repeats, options), options))
    return;
  require_dense_room<T>(sites.points.rows, cure);
}

template <class T>
Setup<T>::Setup(const Input& given, const std::vector<Index>& rows, const FitOptions& options)
    : sites(given, rows, options),
      merger(sites.repeats, options),
      shared(begin_model(given, rows, sites, options)) {
  const Kernel& kernel = options.kernel;
  const double spacing = sites.repeats.spacing;
  if (!options.epsilon) {
    throw InputError(text(
        "The kernel ", kernel.name(), " needs epsilon, which is about one over ",
        "its width. For these points, try epsilon=", std::isfinite(spacing) ? 0.3 / spacing : 1,
        " or somewhat less. Or use a ", "kernel that needs none, such as thin_plate_spline."));
  }
  scale = kernel_size(kernel, options.epsilon->as() * Box<T>(sites.points).diagonal());
  Warnings& warnings = shared.report.warnings;
  review_sites(sites, options, spacing, warnings);
  if (options.epsilons.size() > 0) {
    const Array<T> own(sites.points.rows, 1);
    for (Index s = 0; s < own.rows; ++s)
      own.set(s, 0, read<T>(options.epsilons.input(), sites.repeats.first_row(s), 0));
    shared.shapes = to_numbers<T>(own);
  }

  std::optional<Symmetry> symmetry = symmetry_of(sites, merger, options);
  const int degree = options.degree.value_or(0);
  const T epsilon = from_real<T>(*options.epsilon);
  Problem<T> problem{sites.points,
                     kernel,
                     epsilon,
                     merger.smoothing(),
                     {},
                     scale,
                     degree >= kernel.min_degree(),
                     symmetry ? &*symmetry : nullptr,
                     relative_shapes(shared.shapes, epsilon)};
  if constexpr (kWords<T> == 1) {
    if (symmetry && std::holds_alternative<solvers::Auto>(options.solver) && prefers_fmm(problem)) {
      problem.symmetry = nullptr;
      symmetry.reset();
    }
  }
  if (symmetry && symmetry->nudges != nullptr) {
    displacement = symmetry->misfit / spacing;
    shared.nudges = sites.nudge(*symmetry);
    shared.origin = sites.origin;
    shared.transform = sites.transform;
  }

  Tail<T> tail = choose_tail<T>(sites.points, sites.noise, degree, warnings, sites.leaders);
  problem.monomials = tail.values;
  problem.needed_terms = std::ranges::count_if(
      tail.monomials, [&](const MultiIndex& term) { return total(term) <= kernel.min_degree(); });
  system = make_system<T>(problem, options.solver);
  record_tail(tail, shared);
  monomials = std::move(tail.monomials);
  shared.centers = std::move(sites.centers);
}

#define RBFKIT_INSTANTIATE(T)                                                                      \
  template void require_direct_room(const Sites<T>&, const FitOptions&, std::string_view);         \
  template struct Setup<T>;                                                                        \
  template detail::ModelData begin_model(const Input&, const std::vector<Index>&, const Sites<T>&, \
                                         const FitOptions&);                                       \
  template void record_tail(const Tail<T>&, detail::ModelData&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
