// Throughput in two and three dimensions: RK547 at fourth order, in double precision.
#include <string>
#include <vector>

#include "benchmarks/peers/meep_yee.hpp"
#include "benchmarks/suites.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::benchmarks {
namespace {

constexpr int kPlaneCells = 1500;
constexpr int kVolumeCells = 128;

/// The case of meep_throughput().
io::CaseFile kerr_box(int dimensions, int cells, bool has_ez, const std::string& more = "") {
  const bool is_plane = dimensions == 2;
  const std::string text =
      fmt::format(R"toml(
    problem = "maxwell"
    units = "natural"
    grid = {{ domain = [[0, 1], [0, 1]{0}], cells = [{1}, {1}{2}], boundary = "pec" }}
    medium.chi3 = 1e-3
    initial.{3} = "sin(2*pi*x) * sin(2*pi*y)"
    time.end = 100
    output.snapshots = 0
    {4}
  )toml",
                  is_plane ? "" : ", [0, 1]", cells, is_plane ? "" : fmt::format(", {}", cells),
                  has_ez ? "Ez" : "Hz", more);
  return {text, "bench"};
}

void race_meep(const std::string& title, int dimensions, int cells, bool has_ez, int steps) {
  const auto one = kernels::cpu::open_device(1);
  const auto two = kernels::cpu::open_device(2);
  const io::CaseFile single = kerr_box(dimensions, cells, has_ez);
  single.find("precision").set("single");
  std::vector<Rival> rivals{ours("escrk", kerr_box(dimensions, cells, has_ez), *one, steps),
                            ours("two threads", kerr_box(dimensions, cells, has_ez), *two, steps),
                            ours("single precision", single, *one, steps)};
  if (has_meep()) rivals.push_back({"Meep", meep_throughput(dimensions, cells, has_ez, 2 * steps)});
  const Race race(title, rivals, 7);
  race.compare(1, 0);
  race.compare(2, 0);
  if (has_meep()) race.compare(0, 3);
  solvers::Communicator alone;
  const host::Case sized(kerr_box(dimensions, cells, has_ez), *one, alone);
  fmt::print("  => {:.0f} bytes per cell\n",
             sized.memory() / static_cast<double>(sized.traits().cells));
}

/// A thousand rods, a source, absorbers, and a flux box with 50 frequencies.
io::CaseFile rods(bool has_ez) {
  std::string parts = fmt::format(R"toml(
    source = [{{ at = [0.07, 0.5], component = "{}", current = "sin(300*t)" }}]
    flux = [{{ name = "box", from = [0.05, 0.05], to = [0.95, 0.95], frequencies = {{ from = 30, to = 60, count = 50 }} }}]
    object = [)toml",
                                  has_ez ? "z" : "y");
  for (int rod = 0; rod < 1000; ++rod) {
    const auto [column, row] = std::div(rod, 25);
    parts += fmt::format(
        R"({{ shape = "cylinder", center = [{}, {}], radius = 0.007, epsilon = 4, chi3 = 2e-3 }},)",
        0.11 + 0.02 * column, 0.14 + 0.03 * row);
  }
  io::CaseFile file = kerr_box(2, kPlaneCells, has_ez, parts + "]");
  file.find("grid.boundary").set("absorbing");
  file.find("initial").erase();
  return file;
}

}  // namespace

void planes_and_volumes() {
  race_meep("Kerr on 1500^2 cells, with Ez", 2, kPlaneCells, true, 16);
  race_meep("Kerr on 1500^2 cells, with Hz", 2, kPlaneCells, false, 8);
  race_meep("Kerr on 128^3 cells", 3, kVolumeCells, false, 3);
}

void devices() {
  constexpr int kSteps = 8;
  const auto device = kernels::cpu::open_device(1);
  for (const bool has_ez : {true, false}) {
    const Rival set_up{"set-up, as if it were one step", [&] {
                         const Stopwatch watch;
                         const host::Experiment run(rods(has_ez), *device);
                         return kPlaneCells * kPlaneCells / watch.seconds();
                       }};
    const Race race(fmt::format("1000 rods, absorbers and a flux box on 1500^2 cells, with {}",
                                has_ez ? "Ez" : "Hz"),
                    {ours("uniform", kerr_box(2, kPlaneCells, has_ez), *device, kSteps),
                     ours("rods", rods(has_ez), *device, kSteps), set_up},
                    7);
    race.compare(1, 0);
    race.compare(1, 2);
  }
}

}  // namespace escrk::benchmarks
