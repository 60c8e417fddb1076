#include <rbfkit/detail/formulas.hpp>
#include <system_error>

#include "common.hpp"

namespace rbfkit::python {
namespace {

using Labels = py::array_t<Index, py::array::c_style>;

std::vector<Index> list_of(const Labels& labels) {
  return {labels.data(), labels.data() + labels.size()};
}

void bind_options(py::module_& module) {
  bind_enum<Duplicates>(module, "Duplicates");
  bind_enum<NanPolicy>(module, "NanPolicy");
  py::class_<Range>(module, "Range").def(py::init<>());
  py::class_<Sphere>(module, "Sphere").def(py::init<>());
  py::class_<Periodic>(module, "Periodic")
      .def(py::init<Numbers>())
      .def_readonly("periods", &Periodic::periods);
  py::class_<solvers::Dense>(module, "Dense")
      .def(py::init<std::optional<Real>, int, bool>())
      .def_readonly("mu", &solvers::Dense::mu);
  py::class_<detail::SolverOptions>(module, "Solver")
      .def(py::init<std::string, solvers::Dense, std::optional<double>, std::optional<Index>>());
  bind_enum<Norm>(module, "Norm");
  bind_enum<Criterion>(module, "Criterion");
  py::class_<Search>(module, "Search")
      .def(py::init([](std::optional<std::pair<double, double>> bounds, Norm norm,
                       std::optional<Criterion> criterion, const Labels& groups) {
        return Search{bounds, norm, criterion, list_of(groups)};
      }));
  py::class_<QueryOptions>(module, "Query")
      .def(py::init<Numbers, bool, Numbers, std::optional<bool>>());
  module.def("anisotropy_matrix",
             [](std::vector<double> ratios, double azimuth, double dip, double pitch) {
               return Anisotropy{std::move(ratios), azimuth, dip, pitch}.matrix();
             });
  module.def("anisotropy_of", [](const Numbers& scale) {
    const auto [ratios, azimuth, dip, pitch] = Anisotropy::of(scale);
    return py::make_tuple(ratios, azimuth, dip, pitch);
  });
  py::class_<Searches>(module, "Searches")
      .def(py::init<bool, std::optional<Search>, std::optional<Search>, bool, bool>());
  py::class_<Condition>(module, "Condition").def(py::init<Numbers, Numbers, Operator>());
  py::class_<Inequality>(module, "Inequality").def(py::init<Numbers, Numbers, Numbers, Operator>());
  py::class_<FitOptions>(module, "FitOptions")
      .def(py::init([](const std::optional<Kernel>& kernel, std::optional<Real> epsilon,
                       std::optional<int> degree, Numbers smoothing, Scale scale,
                       Duplicates duplicates, NanPolicy nan_policy, Precision precision,
                       const detail::SolverOptions& solver, double resolution, Searches search,
                       Numbers epsilons, Numbers centers, Geometry geometry, Numbers sigma,
                       Numbers drift, bool robust, Numbers gradients,
                       std::vector<Constraint> constraints, std::optional<Index> center_count,
                       std::optional<double> reduce) {
        return FitOptions{kernel.value_or(FitOptions{}.kernel),
                          epsilon,
                          degree,
                          std::move(smoothing),
                          std::move(scale),
                          duplicates,
                          nan_policy,
                          precision,
                          detail::solver_of(solver),
                          resolution,
                          std::move(search),
                          std::move(epsilons),
                          std::move(centers),
                          std::move(geometry),
                          std::move(sigma),
                          std::move(drift),
                          robust,
                          std::move(gradients),
                          std::move(constraints),
                          center_count,
                          reduce ? std::optional(Reduce{*reduce}) : std::nullopt};
      }))
      .def_readonly("precision", &FitOptions::precision);
}

void bind_report(py::module_& module) {
  py::class_<Report>(module, "Report")
      .def_readonly("warnings", &Report::warnings)
      .def_readonly("precision", &Report::precision)
      .def("fields", [](const Report& report) {
        using namespace py::literals;
        py::list candidates;
        for (const auto& [kernel, epsilon, smoothing, scale, score, sound] : report.candidates)
          candidates.append(
              py::make_tuple(kernel, epsilon, smoothing, py::tuple(py::cast(scale)), score, sound));
        return py::dict(
            "solver"_a = report.solver, "reason"_a = report.reason, "symmetry"_a = report.symmetry,
            "factorization"_a = report.factorization, "residual"_a = report.residual,
            "condition"_a = report.condition, "mu"_a = report.mu,
            "iterations"_a = report.iterations, "merged"_a = report.merged,
            "omitted"_a = report.omitted, "seconds"_a = report.seconds, "candidates"_a = candidates,
            "criterion"_a = report.criterion, "outliers"_a = report.outliers,
            "widening"_a = report.widening, "rounds"_a = report.rounds, "active"_a = report.active);
      });
}

/// Calls `work` with the bytes of a path, and raises a failure of the system as OSError.
template <class Work>
auto on_file(const py::object& path, const Work& work) {
  const auto name = py::module_::import("os").attr("fsencode")(path).cast<std::string>();
  try {
    const Unlocked unlocked;
    return work(name);
  } catch (const std::system_error& error) {
    errno = error.code().value();
    PyErr_SetFromErrnoWithFilenameObject(PyExc_OSError, path.ptr());
    throw py::error_already_set();
  }
}

void bind_file(py::class_<detail::Model>& model) {
  using detail::Model;
  using Shape = std::vector<Index>;
  model
      .def_static("load",
                  [](const py::object& path, const std::optional<Kernel>& kernel) {
                    return on_file(
                        path, [&](const std::string& name) { return Model::load(name, kernel); });
                  })
      .def_static("from_bytes", &Model::from_bytes, LongCall())
      .def("save",
           [](const Model& m, const py::object& path, const Shape& shape,
              const std::string& labels) {
             on_file(path, [&](const std::string& name) { m.save(name, {shape, labels}); });
           })
      .def("to_bytes",
           [](const Model& m, const Shape& shape, const std::string& labels) {
             return py::bytes(m.to_bytes({shape, labels}));
           })
      .def("presentation", [](const Model& m) {
        return py::make_tuple(m.presentation().shape, m.presentation().labels);
      });
}

}  // namespace

void bind_model(py::module_& module) {
  using detail::Model;
  bind_options(module);
  bind_report(module);
  bind_enum<detail::Diagnostic>(module, "Diagnostic");
  py::class_<Model> model(module, "Model");
  bind_file(model);
  // One type of function for them all is much quicker to compile than one for each.
  using Getter = py::object (*)(const Model&);
  const std::pair<const char*, Getter> properties[] = {
      {"dimension", [](const Model& m) { return py::cast(m.centers().cols()); }},
      {"complex", [](const Model& m) { return py::cast(m.complex()); }},
      {"sites", [](const Model& m) { return py::cast(m.sites()); }},
      {"sizes", [](const Model& m) { return py::cast(m.conditions().sizes); }},
      {"of_fit", [](const Model& m) { return py::cast(m.conditions().constraints.of_fit); }},
      {"inequalities",
       [](const Model& m) { return py::cast(m.conditions().constraints.inequalities); }},
      {"reduce",
       [](const Model& m) {
         const auto& own = m.options().reduce;
         return own ? py::cast(own->tol) : py::object(py::none());
       }},
      {"collocated", [](const Model& m) { return py::cast(m.conditions().operators.has_value()); }},
      {"own_centers", [](const Model& m) { return py::cast(m.options().centers.size() > 0); }},
      {"points", [](const Model& m) { return py::cast(m.points()); }},
      {"centers", [](const Model& m) { return py::cast(m.centers()); }},
      {"weights", [](const Model& m) { return py::cast(m.weights()); }},
      {"drift_coefficients", [](const Model& m) { return py::cast(m.drift_coefficients()); }},
      {"approximate", [](const Model& m) { return py::cast(m.approximate()); }},
      {"tail_shape", [](const Model& m) { return py::cast(m.tail_shape()); }},
      {"kernel", [](const Model& m) { return py::cast(m.options().kernel); }},
      {"epsilon", [](const Model& m) { return py::cast(m.options().epsilon); }},
      {"epsilons", [](const Model& m) { return py::cast(m.epsilons()); }},
      {"degree", [](const Model& m) { return py::cast(m.options().degree); }},
      {"smoothing", [](const Model& m) { return py::cast(m.options().smoothing); }},
      {"scale", [](const Model& m) { return py::cast(m.scale()); }},
      {"geometry", [](const Model& m) { return py::cast(m.options().geometry); }},
      {"precision", [](const Model& m) { return py::cast(m.options().precision); }},
      {"extended",
       [](const Model& m) { return py::cast(m.options().precision != Precision::Double); }},
      {"report", [](const Model& m) { return py::cast(m.report()); }},
      {"warnings", [](const Model& m) { return py::cast(m.report().warnings); }}};
  for (const auto& [name, getter] : properties) model.def_property_readonly(name, getter);
  model.def("tail_coefficients", detail::tail_coefficients)
      .def("loo_errors", watched(&Model::loo_errors))
      .def("diagnose", watched(&Model::diagnose))
      .def("power", watched(&Model::power))
      .def("deviations", watched(&Model::deviations))
      .def("sample", watched(&Model::sample))
      .def("noise", watched(&Model::noise))
      .def("log_likelihood", watched(&Model::log_likelihood))
      .def("refit", watched(&Model::refit))
      .def("evaluate", watched(&Model::evaluate))
      .def("gradient", watched(&Model::gradient))
      .def("hessian", watched(&Model::hessian));
  module.def("fit", [](const detail::Input& points, const detail::Input& values, bool complex,
                       const FitOptions& options, const py::object& progress) {
    const Unlocked unlocked(progress);
    return Model(points, values, complex, options);
  });
  module.def("cross_validate", [](const detail::Input& points, const detail::Input& values,
                                  bool complex, const FitOptions& options, const Labels& labels,
                                  Index folds, const py::object& progress) {
    const std::vector<Index> groups = list_of(labels);
    const detail::Validation found = [&] {
      const Unlocked unlocked(progress);
      return detail::cross_validate(points, values, complex, options, groups, folds);
    }();
    return py::make_tuple(found.errors, found.deviations, found.rms, found.coverage,
                          Labels(static_cast<Index>(found.folds.size()), found.folds.data()),
                          found.warnings);
  });
}

}  // namespace rbfkit::python
