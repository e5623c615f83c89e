// escrk._core: the run objects of the command line, for Python. Nothing here calls back into the
// interpreter. escrk/_worker.py makes each long call on a thread of its own, and watches it.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <cfenv>
#include <clocale>
#include <csignal>
#include <mutex>
#include <optional>
#include <utility>

#include "host/commands/commands.hpp"
#include "host/run/manual_run.hpp"
#include "host/run/structure.hpp"
#include "host/version.hpp"
#include "io/file.hpp"
#include "io/units.hpp"

namespace escrk::host {
namespace {

namespace nb = nanobind;

/// Gives this thread the floating-point mode and the locale of the program, and so its bits.
class ProgramEnvironment {
 public:
  ProgramEnvironment() {
    static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
    their_locale_ = uselocale(plain);
    std::fegetenv(&their_mode_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~ProgramEnvironment() {
    std::fesetenv(&their_mode_);
    uselocale(their_locale_);
  }
  ProgramEnvironment(const ProgramEnvironment&) = delete;
  ProgramEnvironment& operator=(const ProgramEnvironment&) = delete;

 private:
  locale_t their_locale_;
  std::fenv_t their_mode_{};
};

using OutsidePython = nb::call_guard<nb::gil_scoped_release, ProgramEnvironment>;

/// Keeps what a run says until another thread fetches it.
class Watch : public Log {
 public:
  using Message = std::pair<bool, std::string>;  ///< whether it is a warning, and its text

  void note(const std::string& text) override { add(false, text); }
  void warn(const std::string& text) override { add(true, text); }
  void show(const Progress& progress) override {
    const std::scoped_lock lock(guard_);
    progress_ = progress;
  }

  std::vector<Message> take_messages() {
    const std::scoped_lock lock(guard_);
    return std::exchange(messages_, {});
  }
  std::optional<Progress> take_progress() {
    const std::scoped_lock lock(guard_);
    return std::exchange(progress_, std::nullopt);
  }

  StopToken stop;

 private:
  void add(bool is_warning, const std::string& text) {
    const std::scoped_lock lock(guard_);
    messages_.emplace_back(is_warning, io::printable(text));
  }

  std::mutex guard_;
  std::vector<Message> messages_;
  std::optional<Progress> progress_;
};

using Doubles = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

/// File names need not be text.
std::string as_string(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

void add_array(RunRequest& request, const std::vector<Doubles>& axes, const Doubles& values) {
  auto array = std::make_shared<DataArray>();
  std::size_t points = 1;
  for (const Doubles& axis : axes) {
    array->axes.emplace_back(axis.data(), axis.data() + axis.size());
    points *= axis.size();
  }
  if (points != values.size()) throw std::invalid_argument("the values do not fit their axes");
  array->values.assign(values.data(), values.data() + values.size());
  request.input.inputs.arrays.push_back(std::move(array));
}

/// Returns the summary as JSON, and the words for a stop.
template <Summary (Run::*action)() const>
std::pair<std::string, std::string> carry_out(const RunRequest& request, Watch& watch) {
  solvers::Communicator alone;
  const Summary summary = (Run(request, alone, watch, watch.stop).*action)();
  return {to_text(summary.json), io::printable(summary.stop)};
}

/// Python's own mmap would keep a descriptor for each, and a sweep would run out of them.
nb::ndarray<nb::numpy, std::uint8_t> map_file(const nb::bytes& path, std::uint64_t offset,
                                              std::size_t bytes) {
  using Mapping = std::shared_ptr<char>;
  auto* mapping = new Mapping(io::File(as_string(path), io::File::read_only).map(offset, bytes));
  const nb::capsule owner(mapping, [](void* one) noexcept { delete static_cast<Mapping*>(one); });
  return {mapping->get(), {bytes}, owner};
}

nb::ndarray<nb::numpy> copy_of_field(const ManualRun& run, const std::string& name) {
  const solvers::Field& field = run.field(name);
  const Precision precision = run.problem().context().precision;
  std::vector<std::size_t> shape;
  std::size_t bytes = bytes_of(precision);
  for (const int axis : field.axes) {
    shape.push_back(run.problem().layout().axes[axis].size);
    bytes *= shape.back();
  }
  char* values = new char[bytes];
  const nb::capsule owner(values, [](void* all) noexcept { delete[] static_cast<char*>(all); });
  {
    const nb::gil_scoped_release release;
    const ProgramEnvironment environment;
    run.read(field, values);
  }
  const auto type = precision == Precision::single ? nb::dtype<float>() : nb::dtype<double>();
  return {values, shape.size(), shape.data(), owner, nullptr, type};
}

std::vector<std::vector<double>> coordinates_of(const ManualRun& run, const std::string& name) {
  std::vector<std::vector<double>> all;
  for (const int number : run.field(name).axes) {
    const solvers::Axis& axis = run.problem().layout().axes[number];
    const double origin = all.empty() ? run.origin() : 0;
    std::vector<double>& points = all.emplace_back(axis.size);
    for (Index k = 0; k < axis.size; ++k) points[k] = axis.at(k) + origin;
  }
  return all;
}

std::vector<std::string> field_names(const ManualRun& run) {
  std::vector<std::string> names;
  for (const solvers::Field& field : run.problem().layout().fields)
    names.push_back(field.quantity.name);
  return names;
}

/// As the exit status of the program does, this tells bad input from a run that failed.
void raise_in_python(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::invalid_argument& error) {
    PyErr_SetString(PyExc_ValueError, io::printable(error.what()).c_str());
  } catch (const std::runtime_error& error) {
    PyErr_SetString(PyExc_RuntimeError, io::printable(error.what()).c_str());
  }
}

nb::bytes structure_of(const RunRequest& request, std::optional<double> frequency) {
  std::string bytes;
  {
    const nb::gil_scoped_release release;
    const ProgramEnvironment environment;
    bytes = describe_structure(request.input, frequency);
  }
  return nb::bytes(bytes.data(), bytes.size());
}

void bind_watch(nb::module_& module) {
  nb::class_<Progress>(module, "Progress")
      .def_ro("step", &Progress::step)
      .def_ro("last_step", &Progress::last_step)
      .def("bar", &Progress::bar);
  nb::class_<Watch>(module, "Watch")
      .def(nb::init<>())
      .def("take_messages", &Watch::take_messages)
      .def("take_progress", &Watch::take_progress)
      .def("cancel", [](Watch& watch) { return watch.stop.cancel(); })
      .def("stop", [](Watch& watch) { watch.stop.request(SIGINT); });
}

void bind_run(nb::module_& module) {
  nb::class_<RunRequest>(module, "Request")
      .def(nb::init<>())
      .def("set_input",
           [](RunRequest& request, const nb::bytes& path, std::vector<std::string> overrides) {
             request.input.path = as_string(path);
             request.input.overrides = std::move(overrides);
           })
      .def("set_text",
           [](RunRequest& request, const std::string& text) {
             request.input.text = text;
             request.input.is_generated = true;
           })
      .def("add_array", add_array)
      .def("set_machine", [](RunRequest& request, const std::string& backend, int threads,
                             int device) { request.machine = {backend, threads, device}; })
      .def("set_output", [](RunRequest& request, const nb::bytes& output,
                            const nb::bytes& otherwise, bool force) {
        request.output = as_string(output);
        request.default_output = as_string(otherwise);
        request.force = force;
      });
  module.def("run", carry_out<&Run::start>, OutsidePython());
  module.def("map_file", map_file);
  module.def("describe_structure", structure_of, nb::arg(), nb::arg().none());
  module.def("resume", carry_out<&Run::resume>, OutsidePython());
}

void bind_manual_run(nb::module_& module) {
  nb::class_<ManualRun>(module, "ManualRun")
      .def(
          "__init__",
          [](ManualRun* run, const RunRequest& request, Watch& watch) {
            new (run) ManualRun(request.input, request.machine, watch);
          },
          OutsidePython())
      .def(
          "advance",
          [](ManualRun& run, Index steps, Watch& watch) {
            watch.stop.end_set_up();
            run.advance(steps, watch, watch.stop);
          },
          OutsidePython())
      .def("step", &ManualRun::step)
      .def("steps", [](const ManualRun& run) { return run.stepping().steps; })
      .def("dt", [](const ManualRun& run) { return run.stepping().dt; })
      .def("time", &ManualRun::time, OutsidePython())
      .def("energy", &ManualRun::energy, OutsidePython())
      .def("field_names", field_names)
      .def("field", copy_of_field)
      .def("coordinates", coordinates_of, OutsidePython());
}

void bind_libraries(nb::module_& module) {
  module.def("needs_converting", [](const std::string& text) {
    const std::optional<io::Unit> unit = io::parse_unit(text);
    return unit && unit->factor != 1;
  });
  module.def(
      "describe_method",
      [](const std::string& assignment) {
        const io::CaseFile file(assignment, "escrk");
        file.hide_line_numbers();
        return to_text(describe_method(read_method(file.find("method"))));
      },
      OutsidePython());
  module.def(
      "describe_methods",
      [] {
        Json all = Json::array();
        for (const Method& method : methods()) all.push_back(describe_method(method));
        return to_text(all);
      },
      OutsidePython());
  module.def(
      "material_curves", [](const std::string& name) { return to_text(material_curves({name})); },
      OutsidePython());
}

}  // namespace
}  // namespace escrk::host

NB_MODULE(_core, module) {             // NOLINT(performance-unnecessary-value-param)
  using namespace escrk::host;         // NOLINT(google-build-using-namespace)
  nanobind::set_leak_warnings(false);  // a daemon thread may well hold a run at exit
  nanobind::register_exception_translator(raise_in_python);
  module.attr("version") = kVersion;
  module.attr("most_threads") = kMostThreads;
  bind_watch(module);
  bind_run(module);
  bind_manual_run(module);
  bind_libraries(module);
}
