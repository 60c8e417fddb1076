#include "model/file/fields.hpp"

#include "core/text.hpp"
#include "evaluation/shapes.hpp"
#include "kernels/profile.hpp"
#include "operators/table.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace {

/// The one that the list is to work on. In loading, it is made first.
template <class Kind, class Variant>
Kind& alternative(const Archive& file, Variant& variant) {
  return file.loading() ? variant.template emplace<Kind>() : std::get<Kind>(variant);
}
template <class Part>
Part& contained(std::optional<Part>& part) {
  return part ? *part : part.emplace();
}

bool is_ascending(const std::vector<Index>& indices) {
  return std::ranges::adjacent_find(indices, std::greater_equal{}) == indices.end();
}

/// A custom kernel is recognised by its values at these radii.
Numbers fingerprint(const Kernel& kernel) {
  std::vector<double> halves = {0, 0.0625, 0.3125, 0.8125, 1.625, 5};
  for (double& radius : halves) radius *= radius / 2;
  Numbers values(count(halves), 1, Storage::Double);
  kernel.profile().function(0, Precision::Double)(Numbers(halves).input(), values.output());
  return values;
}

bool has_fingerprint(const Kernel& kernel, const Numbers& stored) {
  const Numbers own = fingerprint(kernel);
  for (Index i = 0; i < own.rows(); ++i) {
    const double a = own(i).as();
    const double b = stored(i).as();
    if (a != b && !(std::abs(a - b) <= 1e-12 * std::abs(b)) && !(std::isnan(a) && std::isnan(b)))
      return false;
  }
  return true;
}

void kernel_fields(const Archive& file, Kernel& kernel, const std::optional<Kernel>& given) {
  std::string family = kernel.family();
  std::string name = kernel.name();
  file["kernel"]["family"].field(family);
  file["kernel"]["name"].field(name);
  std::vector<Real> parameters = file.loading() ? std::vector<Real>() : kernel.parameters();
  for (Index i = 0; i < 2; ++i) {
    const char* key = i == 0 ? "kernel_0" : "kernel_1";
    if (!file.has(key, i < count(parameters))) break;
    file.array(key, file.loading() ? parameters.emplace_back() : parameters[i]);
  }
  const bool custom = family == "Custom";
  Numbers& values = file.scratch();
  if (custom && !file.loading()) values = fingerprint(kernel);
  if (custom) file.array("kernel_values", values, 6, 1, kUnchecked);
  if (!file.loading()) return;

  if (custom && (!given || given->family() != family)) {
    throw InputError(text("The model has the custom kernel '", name,
                          "', whose code is not in the file. Pass it to load as kernel=."));
  }
  kernel = custom && given ? *given : detail::family_kernel(family, parameters);
  if (!given || (custom ? has_fingerprint(kernel, values)
                        : given->family() == family && given->parameters() == parameters))
    return;
  throw InputError(
      text("The kernel given is not the '", name, "' that the model was fitted with."));
}

void solver_fields(const Archive& file, Solver& solver) {
  detail::SolverOptions options = detail::options_of(solver);
  const Archive own = file["solver"];
  own["name"].field(options.name);
  own["riley"].field(options.direct.riley);
  own["safe"].field(options.direct.safe);
  own["tol"].field(options.tol);
  own["neighbors"].field(options.neighbors);
  if (file.has("mu", options.direct.mu.has_value())) file.array("mu", contained(options.direct.mu));
  if (file.loading()) solver = detail::solver_of(options);
}

void option_fields(const Archive& file, ModelData& data) {
  SettledOptions& options = data.options;
  file.array("epsilon", options.epsilon);
  file["degree"].field(options.degree);
  file["precision"].field(options.precision, {"double", "double-double", "quad"});
  file.array("smoothing", options.smoothing, kAny, 1, kUnchecked);
  file["duplicates"].field(options.duplicates, {"mean", "mode", "min", "max", "error"});
  file["nan_policy"].field(options.nan_policy, {"raise", "omit"});
  file["resolution"].field(options.resolution);
  solver_fields(file, options.solver);

  std::optional<std::string> scale;
  if (std::holds_alternative<Range>(options.scale)) scale = "range";
  file["scale"].field(scale);
  file.require(scale.value_or("range") == "range", "scale");
  if (scale) alternative<Range>(file, options.scale);
  if (file.has("scale", std::holds_alternative<Numbers>(options.scale)))
    file.array("scale", alternative<Numbers>(file, options.scale), kAny, kAny);

  const bool own_centers = file.part("centers", options.centers.size() > 0);
  if (own_centers && file.loading()) options.centers = data.centers;
  file.optional_array("epsilons", options.epsilons,
                      (own_centers ? data.centers : data.points).rows(), 1);
  if (file.part("sigma", options.sigma.size() > 0))
    file.array("sigma", options.sigma, data.points.rows(), 1, kUnchecked);
  if (file.part("drift", options.drift.size() > 0)) {
    file.array("drift", options.drift, data.points.rows(), kAny, kUnchecked);
    file.array("drift_coefficients", data.drift_coefficients, options.drift.cols(), data.columns());
  }
  const bool robust = file.part("robust", options.robust);
  if (robust) file["outliers"].field(data.report.outliers);
  if (file.part("reduce", options.reduce.has_value()))
    file["reduce"].field(contained(options.reduce).tol);
  if (!file.loading()) return;
  options.robust = robust;
  if (options.epsilons.size() > 0) check_epsilons(options.epsilons, options.epsilons.rows());
  check_each_option(options, data.points.rows(), data.points.cols());
}

void report_fields(const Archive& file, Report& report) {
  const Archive own = file["report"];
  own["solver"].field(report.solver);
  own["reason"].field(report.reason);
  if (own.has_member("criterion", !report.criterion.empty()))
    own["criterion"].field(report.criterion);
  if (own.has_member("widening", report.widening != 1)) own["widening"].field(report.widening);
  file.require(report.widening >= 1 && report.widening < kInfinity, "widening");
  if (own.has_member("rounds", report.rounds > 0)) own["rounds"].field(report.rounds);
  if (own.has_member("active", report.active > 0)) own["active"].field(report.active);
  own["symmetry"].field(report.symmetry);
  own["factorization"].field(report.factorization);
  own["residual"].field(report.residual);
  own["condition"].field(report.condition);
  own["mu"].field(report.mu);
  own["iterations"].field(report.iterations);
  own["merged"].field(report.merged);
  own["omitted"].field(report.omitted);
  // Two fits of the same data must give the same bytes. Formats up to 4 kept the time.
  double unrecorded = 0;
  own["seconds"].field(file.loading() ? report.seconds : unrecorded);
  file["precision"].field(report.precision, {"double", "double-double", "quad"});
  file["warnings"].list(report.warnings, [](const Archive& pair, Warning& warning) {
    pair.item(0).field(warning.kind, {"accuracy", "data"});
    pair.item(1).field(warning.message);
  });
  file["candidates"].list(report.candidates, [](const Archive& row, Candidate& candidate) {
    row.item(0).field(candidate.kernel);
    row.item(1).field(candidate.epsilon);
    row.item(2).field(candidate.smoothing);
    row.item(3).field(candidate.scale);
    row.item(4).field(candidate.score);
    row.item(5).field(candidate.sound);
  });
}

void condition_fields(const Archive& file, Conditions& conditions, const Numbers& points) {
  file["conditions"].field(conditions.sizes);
  Index listed = 0;
  for (const Index size : conditions.sizes) {
    file.require(size >= 0 && size <= points.rows() - listed, "list of conditions");
    listed += size;
  }
  const bool collocated = file.part("collocation", conditions.operators.has_value());
  file.require(listed == points.rows() || (conditions.sizes.empty() && !collocated),
               "list of conditions");
  if (!collocated) return;

  auto& [method, derivatives, factors] = contained(conditions.operators);
  const Archive own = file["collocation"];
  const std::size_t chosen = own["method"].choice(method.index(), {"symmetric", "kansa", "fd"});
  if (chosen == 1) alternative<methods::Kansa>(file, method);
  if (chosen == 2) own["neighbors"].field(alternative<methods::FD>(file, method).neighbors);
  constexpr int kHighestOrder = 64;
  file.array("derivatives", derivatives, kAny, points.cols(), whole_up_to(kHighestOrder));
  file.require(derivatives.rows() > 0, "derivatives");
  for (const MultiIndex& index : multi_indices(derivatives))
    file.require(total(index) <= kHighestOrder, "derivatives");
  file.array("factors", factors, points.rows(), derivatives.rows());
}

void constraint_fields(const Archive& file, ModelData& data) {
  const std::vector<Index>& sizes = data.conditions.sizes;
  detail::Constraints& own = data.conditions.constraints;
  if (!file.part("constraints", own.of_fit || !own.inequalities.empty())) return;
  file["constraints"]["of_fit"].field(own.of_fit);
  file["constraints"]["inequalities"].field(own.inequalities);
  Index first = own.of_fit ? 2 : 0;
  file.require(count(sizes) >= first && (!own.of_fit || sizes[0] > 0), "list of constraints");
  Index bounds = 0;
  for (const Index block : own.inequalities) {
    file.require(block >= first && block < count(sizes), "list of constraints");
    bounds += sizes[block];
    first = block + 1;
  }
  const auto column_or_all = [&](const char* name, Numbers& numbers, Index rows) {
    file.array(name, numbers, rows, kAny, kUnchecked);
    file.require(numbers.cols() == 1 || numbers.cols() == data.columns(), name);
  };
  if (bounds > 0) {
    column_or_all("lower", own.lower, bounds);
    file.array("upper", own.upper, bounds, own.lower.cols(), kUnchecked);
  }
  if (!own.of_fit) return;
  if (sizes[1] > 0)
    file.array("gradients", own.gradients, sizes[1], sizes[0] * data.points.cols() - 1);
  file.require(is_ascending(own.gradients), "gradients");
  if (const Index rest = data.points.rows() - sizes[0] - sizes[1] - bounds; rest > 0)
    column_or_all("constraint_values", own.values, rest);
}

void expansion_fields(const Archive& file, KernelExpansion& own, const ModelData& data) {
  const Index centers = data.centers.rows();
  file.optional_array("nudges", own.nudges, centers, data.centers.cols());
  file.optional_array("shapes", own.epsilons, centers, 1);
  if (file.loading() && data.options.epsilons.size() + own.epsilons.size() > 0)
    check_epsilons(own.epsilons, centers);
  if (is_method<methods::Symmetric>(data.conditions)) {
    file.array("kept", own.equations, centers, data.points.rows() - 1);
  } else {
    file.require(!file.has("kept", false), "list of equations");
  }
  if (file.part("spline", own.pieces.size() > 0)) {
    file.array("pieces", own.pieces, centers, kAny);
    const int degree = data.options.degree;
    file.require(data.centers.cols() == 1 && data.options.precision == Precision::Double &&
                     degree >= 0 && own.pieces.cols() == Index{2} * (degree + 1) * data.columns(),
                 "spline");
  }
  file["expansion"]["rings"].field(own.rings);
  file["expansion"]["sum_tolerance"].field(own.sum_tolerance);
  file.require(own.sum_tolerance >= 0 && own.sum_tolerance <= 0.1, "sum_tolerance");
  file.require(!is_method<methods::FD>(data.conditions), "method");
}

void patch_fields(const Archive& file, Patches& own, const ModelData& data) {
  const Index dimension = data.centers.cols();
  file.array("patch_balls", own.balls, kAny, dimension + 2);
  const Index patches = own.balls.rows();
  file.array("patch_members", own.members, patches, kAny, whole_up_to(data.centers.rows() - 1));
  file.require(own.members.size() > 0, "patch_members");
  file.array("patch_weights", own.weights, own.members.size(), data.columns());
  file.array("patch_tails", own.tails, kAny, data.options.degree < 0 ? kAny : data.columns());
  const double terms = count_monomials(dimension, data.options.degree);
  file.require(terms * static_cast<double>(patches) == static_cast<double>(own.tails.rows()),
               "patch_tails");
  const auto ball = [&](Index p, Index k) { return read<double>(own.balls.input(), p, k); };
  for (Index p = 0; p < patches; ++p) {
    const double rise = p == 0 ? 1 : ball(p, dimension + 1) - ball(p - 1, dimension + 1);
    file.require(ball(p, dimension) > 0 && (rise == 1 || (rise == 0 && p + 1 < patches)),
                 "patch_balls");
  }
  file.require(data.options.precision == Precision::Double, "precision");
  file.require(!data.conditions.operators || is_method<methods::FD>(data.conditions), "method");
}

void tail_fields(const Archive& file, ModelData& data) {
  Polynomial& tail = data.tail;
  const Index dimension = data.centers.cols();
  file.array("tail_origin", tail.origin, 1, dimension);
  file.array("tail_frame", tail.frame, dimension, kAny);
  file.array("exponents", tail.exponents, kAny, tail.frame.cols(), whole_up_to(kMaxDegree));
  file.array("coefficients", tail.coefficients, tail.exponents.rows(), data.columns());
  file.require(tail.frame.cols() <= dimension && tail.exponents.rows() <= data.distinct_rows(),
               "tail");
}

void chart_fields(const Archive& file, ModelData& data) {
  Geometry& geometry = data.options.geometry;
  const bool sphere = file.part("sphere", std::holds_alternative<Sphere>(geometry));
  const bool periodic = file.part("periodic", std::holds_alternative<Periodic>(geometry));
  file.require(
      file.has("chart_points", sphere || periodic) == (sphere || periodic) && !(sphere && periodic),
      "geometry");
  if (!sphere && !periodic) return;
  Chart& chart = contained(data.chart);
  file.array("chart_points", chart.points, data.points.rows(), kAny, kUnchecked);
  const Index dimension = chart.points.cols();
  if (sphere) alternative<Sphere>(file, geometry);
  if (periodic) file.array("periods", alternative<Periodic>(file, geometry).periods, dimension, 1);
  file.require(dimension > 0 && dimension + added_axes(resolve_geometry(geometry, dimension)) ==
                                    data.points.cols(),
               "chart_points");
  file.array("chart_origin", chart.origin, 1, dimension);
  file.require(Array<double>::from(chart.origin.input()).largest() <= (sphere ? 181 : 1e100),
               "chart_origin");
  file.array("chart_centers", chart.centers, data.centers.rows(), dimension);
}

void row_fields(const Archive& file, ModelData& data) {
  const Index rows = data.points.rows();
  const Report& report = data.report;
  if (!data.conditions.constraints.inequalities.empty()) file["slack"].field(data.slack);
  file.require(data.slack >= 0 && data.slack <= data.conditions.constraints.lower.rows(), "slack");
  const Index kept = rows - count(report.outliers) - data.slack;
  file.require(report.omitted >= 0 && report.omitted < kept && report.merged >= 0 &&
                   report.merged < kept - report.omitted,
               "set of points");
  if (file.has("omitted", !data.omitted.empty()))
    file.array("omitted", data.omitted, report.omitted + rows - kept, rows - 1);
  file.require(std::ranges::is_sorted(data.omitted), "omitted");
  file.require(std::ranges::is_sorted(report.outliers) &&
                   std::ranges::includes(data.omitted, report.outliers),
               "outliers");

  // Kansa's method and RBF-FD have one centre at a point with several equations.
  const bool own_centers = data.options.centers.size() > 0;
  const bool equations = data.conditions.operators.has_value();
  const bool chosen = file.part("chosen", !data.chosen.empty());
  if (chosen) file.array("chosen", data.chosen, data.centers.rows(), data.distinct_rows() - 1);
  file.require(is_ascending(data.chosen) && !(chosen && own_centers), "chosen");
  file.require(!chosen || data.options.reduce || std::holds_alternative<KernelExpansion>(data.kind),
               "chosen");
  const Index spare = chosen ? 0 : data.distinct_rows() - data.centers.rows();
  file.require(own_centers || spare == 0 ||
                   (spare > 0 && equations && !is_method<methods::Symmetric>(data.conditions)),
               "set of points");
  if (file.has("misfits", data.misfits.has_value()) || (own_centers && !equations))
    file.array("misfits", contained(data.misfits), data.distinct_rows(), data.columns());
}

void amplitude_fields(const Archive& file, ModelData& data) {
  Amplitude& own = data.amplitude;
  if (file.has("norms", own.norms.size() > 0))
    file.array("norms", own.norms, 1, data.columns(), kUnchecked);
  if (!file.has("scatter", own.scatter.size() > 0)) return;
  file.array("scatter", own.scatter, 1, data.columns(), kUnchecked);
  file["replicates"].field(own.replicates);
  file.require(own.replicates > 0 && own.replicates <= data.report.merged, "replicates");
}

void presentation_fields(const Archive& file, ModelData& data, detail::Presentation& own) {
  file["complex"].field(data.complex);
  file["value_shape"].field(own.shape);
  file["labels"].verbatim(own.labels);
  double columns = data.complex ? 2 : 1;
  for (const Index length : own.shape) columns *= length > 0 ? static_cast<double>(length) : kNaN;
  file.require(columns == static_cast<double>(data.columns()), "value_shape");
}

}  // namespace

void model_fields(const Archive& file, ModelData& data, detail::Presentation& presentation,
                  const std::optional<Kernel>& kernel) {
  file.array("points", data.points, kAny, kAny, kUnchecked);
  const Index dimension = data.points.cols();
  file.array("centers", data.centers, kAny, dimension);
  file.require(data.centers.size() > 0, "set of centers");
  const bool patches = file.part("patches", std::holds_alternative<Patches>(data.kind));
  file.require(file.part("expansion", !patches) != patches, "kind");
  file.array("weights",
             patches ? alternative<Patches>(file, data.kind).values
                     : alternative<KernelExpansion>(file, data.kind).weights,
             data.centers.rows(), kAny);
  file.array("origin", data.origin, kAny, kAny);
  const Index mapped = data.origin.size() > 0 ? dimension : 0;
  file.require(data.origin.rows() == (mapped > 0 ? 1 : 0) && data.origin.cols() == mapped,
               "origin");
  file.array("transform", data.transform, mapped, mapped);

  kernel_fields(file, data.options.kernel, kernel);
  option_fields(file, data);
  report_fields(file, data.report);
  condition_fields(file, data.conditions, data.points);
  constraint_fields(file, data);
  row_fields(file, data);
  amplitude_fields(file, data);
  presentation_fields(file, data, presentation);
  tail_fields(file, data);
  if (auto* own = std::get_if<KernelExpansion>(&data.kind)) expansion_fields(file, *own, data);
  if (auto* own = std::get_if<Patches>(&data.kind)) patch_fields(file, *own, data);
  chart_fields(file, data);
}

}  // namespace rbfkit::internal
