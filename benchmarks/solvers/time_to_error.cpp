// The time to a relative l2 error on one thread, with each side at its best settings.
#include <cmath>

#include "benchmarks/peers/meep.hpp"
#include "benchmarks/solvers/best_setting.hpp"
#include "benchmarks/suites.hpp"
#include "host/study/paper.hpp"
#include "io/samples.hpp"

namespace escrk::benchmarks {
namespace {

/// A 5 fs pulse at 800 nm through 10 um of fused silica, in microns and with c = 1. The current is
/// that of Meep's Gaussian source.
constexpr const char* kSilicaSlab = R"toml(
  problem = "maxwell"
  units = "natural"
  grid = { domain = [-1, 11], cells = 1200, boundary = "absorbing" }
  probe = [{ name = "behind", x = 10.5 }]
  time.end = 29
  [[layer]]
  from = 0
  to = 10
  chi3 = 8e-4
  poles = [{ strength = 0.6961663, frequency = "1/0.0684043" },
           { strength = 0.4079426, frequency = "1/0.1162414" },
           { strength = 0.8974794, frequency = "1/9.896161" }]
  [[source]]
  x = -0.5
  current = "2*exp(-(t-6.3)^2/1.62) * (cos(2.5*pi*(t-6.3)) - (t-6.3)*sin(2.5*pi*(t-6.3))/(2.025*pi))"
)toml";

/// A case of ours, whose domain is `length` long. Steps are shares of the stability limit.
struct Course {
  io::CaseFile file;
  Index length;
  std::function<double(const host::Experiment&)> error;
  kernels::Device& device;

  [[nodiscard]] io::CaseFile with(int order, const std::string& method, int resolution) const {
    io::CaseFile copy = host::refined(file, length * resolution, 0);
    copy.find("grid.order").set(Index{order});
    copy.find("method").set(method);
    return copy;
  }

  [[nodiscard]] Contender contender(int order, const std::string& method,
                                    const std::string& interfaces = "corrected") const {
    const bool averages = interfaces == "average";
    return {fmt::format("order {}, {}{}", order, method, averages ? ", averages" : ""),
            averages ? 2.0 : order,
            averages ? std::vector{1.0} : std::vector{1.0, 0.85, 0.7, 0.55, 0.4},
            [=, this](int resolution, double share) {
              const auto settings = [&] {
                io::CaseFile copy = with(order, method, resolution);
                copy.find("grid.interfaces").set(interfaces);
                return copy;
              };
              const io::CaseFile timed = settings();
              timed.find("time.dt").set(share *
                                        host::Experiment(settings(), device).plan().limit.largest);
              host::Experiment run(timed, device);
              run.simulation().sample_probes();
              const double seconds = run.finish();
              return Outcome{seconds, error(run)};
            }};
  }
};

Contender meep(const std::string& name, decltype(&meep_kerr_pulse) run,
               std::vector<double> courants, const Reference& reference) {
  return {name, 2, std::move(courants),
          [=](int resolution, double courant) { return run(resolution, courant, reference); }};
}

io::Samples trace_of(const host::Experiment& run) {
  const std::vector<double> samples = run.simulation().take_probe_samples();
  io::Samples trace;
  for (Index step = 0; step <= run.step(); ++step) {
    trace.x.push_back(run.plan().time(step));
    trace.y.push_back(samples[2 * step]);
  }
  return trace;
}

}  // namespace

void kerr_pulse_to_target() {
  constexpr double kTarget = 1e-6;
  const auto device = kernels::cpu::open_device(1);
  Course course{host::paper::case_of("Kerr"), 10, {}, *device};
  course.file.override_with("units=natural");
  course.file.override_with("time.end=3");
  host::Experiment finest(course.with(8, "DOP853", 1600), *device);
  finest.finish();
  const auto reference = host::as_reference(finest);
  course.error = [&](const host::Experiment& run) {
    return host::Deviation(run, reference).relative_l2;
  };

  fmt::print("\nThe best settings for the Kerr pulse, in cells per metre\n");
  std::vector<Rival> rivals{at_its_best(course.contender(8, "RK10813"), kTarget, 140),
                            at_its_best(course.contender(8, "DOP853"), kTarget, 140),
                            at_its_best(course.contender(6, "RK10813"), kTarget, 250),
                            at_its_best(course.contender(4, "RK547"), kTarget, 1000)};
  if (has_meep()) {
    const auto at_the_end = [&](double x) { return reference(0, {x}, 3); };
    rivals.push_back(at_its_best(meep("Meep", meep_kerr_pulse, {1}, at_the_end), kTarget, 400));
  }
  race_to("The Kerr pulse to 1e-6", rivals, 11);
}

void silica_slab_to_target() {
  const auto device = kernels::cpu::open_device(1);
  Course course{{kSilicaSlab, "slab"}, 12, {}, *device};
  host::Experiment finest(course.with(8, "RK10813", 700), *device);
  finest.simulation().sample_probes();
  finest.finish();
  const io::Samples reference = trace_of(finest);
  course.error = [&](const host::Experiment& run) {
    const io::Samples trace = trace_of(run);
    double errors = 0;
    double squares = 0;
    for (std::size_t i = 0; i < trace.x.size(); ++i) {
      errors += std::pow(trace.y[i] - reference(trace.x[i]), 2);
      squares += trace.y[i] * trace.y[i];
    }
    return std::sqrt(errors / squares);
  };

  fmt::print("\nThe best settings for the silica slab, in cells per micron\n");
  race_to("The silica slab to 1e-6",
          {at_its_best(course.contender(8, "RK10813"), 1e-6, 150),
           at_its_best(course.contender(8, "DOP853"), 1e-6, 150),
           at_its_best(course.contender(4, "RK547"), 1e-6, 300),
           at_its_best(course.contender(4, "RK547", "average"), 1e-6, 1000)},
          1);
  if (!has_meep()) return fmt::print("  Meep is not installed\n");
  for (const double target : {1e-3, 1e-4}) {
    const Contender peer = meep("Meep", meep_silica_slab,
                                target > 5e-4 ? std::vector{0.99, 0.9, 0.5} : std::vector{0.99},
                                [&](double t) { return reference(t); });
    race_to(
        fmt::format("The silica slab to {:.0e}", target),
        {at_its_best(course.contender(8, "RK10813"), target, 40), at_its_best(peer, target, 400)},
        target > 5e-4 ? 3 : 1);
  }
}

}  // namespace escrk::benchmarks
