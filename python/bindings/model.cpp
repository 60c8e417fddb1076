#include <rbfkit/detail/formulas.hpp>

#include "common.hpp"

namespace rbfkit::python {
namespace {

template <class Direct>
void bind_direct(py::module_& module, const char* name) {
  py::class_<Direct>(module, name)
      .def(py::init<std::optional<Real>, int, bool>())
      .def_readonly("mu", &Direct::mu)
      .def_readonly("riley", &Direct::riley)
      .def_readonly("safe", &Direct::safe);
}

template <class Iterative>
void bind_iterative(py::module_& module, const char* name) {
  py::class_<Iterative>(module, name).def(py::init<double>()).def_readonly("tol", &Iterative::tol);
}

void bind_options(py::module_& module) {
  bind_enum<Duplicates>(module, "Duplicates");
  bind_enum<NanPolicy>(module, "NanPolicy");
  py::class_<Range>(module, "Range").def(py::init<>());
  py::class_<Sphere>(module, "Sphere").def(py::init<>());
  py::class_<Periodic>(module, "Periodic")
      .def(py::init<Numbers>())
      .def_readonly("periods", &Periodic::periods);
  py::class_<solvers::Auto>(module, "Auto").def(py::init<>());
  bind_direct<solvers::Dense>(module, "Dense");
  bind_direct<solvers::Centro>(module, "Centro");
  bind_direct<solvers::Circulant>(module, "Circulant");
  bind_iterative<solvers::Sparse>(module, "Sparse");
  bind_iterative<solvers::FMM>(module, "FMM");
  py::class_<solvers::Local>(module, "Local")
      .def(py::init<std::optional<Index>>())
      .def_readonly("neighbors", &solvers::Local::neighbors);
  bind_enum<Norm>(module, "Norm");
  py::class_<Search>(module, "Search")
      .def(py::init<std::optional<std::pair<double, double>>, Norm>());
  py::class_<Searches>(module, "Searches")
      .def(py::init<bool, std::optional<Search>, std::optional<Search>, bool>());
  py::class_<FitOptions>(module, "FitOptions")
      .def(py::init<>())
      .def_readwrite("kernel", &FitOptions::kernel)
      .def_readwrite("epsilon", &FitOptions::epsilon)
      .def_readwrite("degree", &FitOptions::degree)
      .def_readwrite("smoothing", &FitOptions::smoothing)
      .def_readwrite("scale", &FitOptions::scale)
      .def_readwrite("duplicates", &FitOptions::duplicates)
      .def_readwrite("nan_policy", &FitOptions::nan_policy)
      .def_readwrite("precision", &FitOptions::precision)
      .def_readwrite("solver", &FitOptions::solver)
      .def_readwrite("search", &FitOptions::search)
      .def_readwrite("epsilons", &FitOptions::epsilons)
      .def_readwrite("centers", &FitOptions::centers)
      .def_readwrite("geometry", &FitOptions::geometry)
      .def_readwrite("resolution", &FitOptions::resolution);
}

void bind_data(py::module_& module) {
  py::class_<Candidate>(module, "Candidate")
      .def(py::init<std::string, double, double, std::vector<double>, double, bool>())
      .def_readonly("kernel", &Candidate::kernel)
      .def_readonly("epsilon", &Candidate::epsilon)
      .def_readonly("smoothing", &Candidate::smoothing)
      .def_readonly("scale", &Candidate::scale)
      .def_readonly("score", &Candidate::score)
      .def_readonly("sound", &Candidate::sound);
  py::class_<Report>(module, "Report")
      .def(py::init<>())
      .def_readwrite("solver", &Report::solver)
      .def_readwrite("symmetry", &Report::symmetry)
      .def_readwrite("factorization", &Report::factorization)
      .def_readwrite("precision", &Report::precision)
      .def_readwrite("residual", &Report::residual)
      .def_readwrite("condition", &Report::condition)
      .def_readwrite("mu", &Report::mu)
      .def_readwrite("iterations", &Report::iterations)
      .def_readwrite("merged", &Report::merged)
      .def_readwrite("omitted", &Report::omitted)
      .def_readwrite("candidates", &Report::candidates)
      .def_readwrite("seconds", &Report::seconds)
      .def_readwrite("warnings", &Report::warnings);
  using detail::Patches;
  py::class_<Patches>(module, "Patches")
      .def_readwrite("balls", &Patches::balls)
      .def_readwrite("members", &Patches::members)
      .def_readwrite("weights", &Patches::weights)
      .def_readwrite("tails", &Patches::tails);
  using detail::Chart;
  py::class_<Chart>(module, "Chart")
      .def_readwrite("origin", &Chart::origin)
      .def_readwrite("points", &Chart::points)
      .def_readwrite("centers", &Chart::centers);
  using Data = detail::ModelData;
  py::class_<Data>(module, "ModelData")
      .def(py::init<>())
      .def_readwrite("options", &Data::options)
      .def_readwrite("complex", &Data::complex)
      .def_readwrite("points", &Data::points)
      .def_readwrite("centers", &Data::centers)
      .def_readwrite("nudges", &Data::nudges)
      .def_readwrite("shapes", &Data::shapes)
      .def_readwrite("misfits", &Data::misfits)
      .def_readwrite("omitted", &Data::omitted)
      .def_readwrite("weights", &Data::weights)
      .def_readwrite("origin", &Data::origin)
      .def_readwrite("transform", &Data::transform)
      .def_readwrite("tail_origin", &Data::tail_origin)
      .def_readwrite("tail_frame", &Data::tail_frame)
      .def_readwrite("exponents", &Data::exponents)
      .def_readwrite("coefficients", &Data::coefficients)
      .def_readwrite("equations", &Data::equations)
      .def_readwrite("kept", &Data::kept)
      .def_readwrite("patches", &Data::patches)
      .def_readwrite("chart", &Data::chart)
      .def_readwrite("report", &Data::report)
      .def_property_readonly("user_centers", &Data::user_centers)
      .def_property_readonly("columns", [](const Data& data) { return data.weights.cols(); });
}

}  // namespace

void bind_model(py::module_& module) {
  using detail::Model;
  bind_options(module);
  bind_data(module);
  bind_enum<detail::Diagnostic>(module, "Diagnostic");
  py::class_<Model>(module, "Model")
      .def(py::init<detail::ModelData>())
      .def_property_readonly("data", &Model::data)
      .def_property_readonly("dimension",
                             [](const Model& m) { return m.data().user_centers().cols(); })
      .def_property_readonly("scale", [](const Model& m) { return Scale(m.scale()); })
      .def_property_readonly(
          "extended", [](const Model& m) { return m.data().report.precision != Precision::Double; })
      .def_property_readonly("complex", [](const Model& m) { return m.data().complex; })
      .def_property_readonly("warnings", [](const Model& m) { return m.data().report.warnings; })
      .def_property_readonly("sites", &Model::sites)
      .def("tail_coefficients", detail::tail_coefficients)
      .def("loo_errors", watched(&Model::loo_errors))
      .def("diagnose", watched(&Model::diagnose))
      .def("power", watched(&Model::power))
      .def("refit", watched(&Model::refit))
      .def("evaluate", watched(&Model::evaluate))
      .def("gradient", watched(&Model::gradient))
      .def("hessian", watched(&Model::hessian));
  module.def("fit", [](const detail::Input& points, const detail::Input& values, bool complex,
                       const FitOptions& options, const py::object& progress) {
    const Unlocked unlocked(progress);
    return Model(points, values, complex, options);
  });
}

}  // namespace rbfkit::python
