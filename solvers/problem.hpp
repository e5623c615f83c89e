// What the driver knows of a problem: named arrays that step in time.
#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <escrk/methods.hpp>

#include "kernels/device.hpp"
#include "solvers/communicator.hpp"
#include "solvers/monitor.hpp"

namespace escrk::solvers {

/// A setting that cannot be solved with. `key` is its name in a case file.
struct BadSetting : std::invalid_argument {
  BadSetting(std::string key, const std::string& reason)
      : invalid_argument(reason), key(std::move(key)) {}
  std::string key;
};

/// x, y and z. Those that a problem lacks are 0.
using Point = std::array<double, 3>;

/// Coordinates for k < size: those listed, or else origin + (first + k stride) spacing.
struct Axis {
  Quantity quantity;
  double origin;
  double spacing;
  double first;
  Index stride;
  Index size;
  std::vector<double> listed;

  [[nodiscard]] double at(Index k) const {
    if (!listed.empty()) return listed[k];
    return origin + (first + static_cast<double>(k * stride)) * spacing;
  }
};

/// A field as users see it: `scale` times elements first + k stride, k < count, of a state array.
struct Field {
  /// In place of an array, for a field that Simulation::compute_field finds by its `first`.
  static constexpr int kComputed = -1;

  Quantity quantity;
  std::vector<int> axes;
  int array;
  Index first;
  Index stride;
  Index count;
  double scale;
  bool is_in_snapshots = true;
};

struct Layout {
  std::string time_units;
  std::vector<Axis> axes;
  std::vector<Field> fields;
  int solution_fields = 1;           ///< how many of the first fields an error is measured on
  std::vector<Quantity> invariants;  ///< energy first
  std::vector<std::string> probes;   ///< each records every field
  bool moves = false;                ///< whether the grid moves along the first axis
  /// Sums over the steps, which are stored once, times the step. Their names are paths, as are
  /// those of their axes.
  std::vector<Field> transforms;
};

/// This rank's share of a state array: elements [first, first + count) of `total`.
struct StateArray {
  void* data;  ///< on the device
  Index first;
  Index count;
  Index total;
};

/// Takes, or fills, elements [first, first + count) of a whole array. They are on the host.
using PieceVisitor = std::function<void(Index first, Index count, void* values)>;

/// A state array that is not laid out plainly on the device. Both functions go through this rank's
/// share, in pieces of bounded size.
struct PackedArray {
  Index total;
  std::function<void(const PieceVisitor&)> read;
  std::function<void(const PieceVisitor&)> write;
};

/// Empty where all is well.
struct Health {
  std::string failure;
  std::vector<std::string> warnings;
};

/// The energy that a run has traded with its surroundings since t = 0.
struct Exchange {
  double supplied = 0;  ///< by sources and forces; negative if they took more than they gave
  double lost = 0;      ///< through the ends, and to damping
  /// The largest supplied - lost after any step, or 0 where single steps are not known.
  double peak_gain = 0;
  /// What the load supplies in one step at its strongest. An error below that says nothing.
  double grain = 0;
};

/// What one cell costs in one step.
struct Cost {
  double multiply_adds = 0;  ///< additions and multiplications count as one each
  double divides = 0;
  double bytes = 0;  ///< to and from main memory, if the grid does not fit in cache
};

inline double nonzero_weights(const Tableau& tableau) {
  double count = 0;
  for (std::size_t i = 0; i < tableau.stages(); ++i) {
    for (const double weight : tableau.weights_after(i)) count += weight != 0 ? 1 : 0;
  }
  return count;
}

/// All calls are collective but those for the state, its fields, `origin`, `cost` and `monitors`.
class Simulation {
 public:
  virtual ~Simulation() = default;

  virtual void set_initial_state() = 0;
  /// Everything that later steps depend on. Valid until the next `advance`.
  virtual std::vector<StateArray> state() = 0;
  /// The rest of it. Once all is written, `restore_tallies` must follow.
  virtual std::vector<PackedArray> packed_state() { return {}; }
  /// Hands over this rank's share of a field that is Field::kComputed.
  virtual void compute_field(const Field& /*field*/, const PieceVisitor& /*take*/) {}
  /// Takes steps [step, step + count), or fewer once `stop` is set, and returns how many.
  virtual Index advance(Index step, Index count, const std::atomic<bool>& stop) = 0;
  virtual std::vector<double> invariants() = 0;
  /// How far a grid that moves has come. Add it to the first axis to find the fields' places.
  [[nodiscard]] virtual double origin() const { return 0; }

  /// Its bits depend on the step alone, and not on how the run was split.
  virtual Exchange exchange() { return {}; }
  /// The size of the energy, against which its error is measured.
  virtual double energy_scale() { return std::abs(invariants().front()); }
  /// What later steps depend on besides the arrays, such as running sums. Every rank has the same.
  [[nodiscard]] virtual std::vector<double> tallies() const { return {}; }
  virtual void restore_tallies(const std::vector<double>& /*values*/) {}

  [[nodiscard]] virtual Cost cost() const = 0;

  virtual Health check() {
    if (std::isfinite(invariants().front())) return {};
    return {"the solution is no longer finite; the step is probably too long for it", {}};
  }

  /// Every step samples the probes and the monitors. This does so at t = 0.
  virtual void sample_probes() {}
  /// The samples since the last call, as [step][probe][field].
  virtual std::vector<double> take_probe_samples() { return {}; }
  virtual std::vector<Monitor*> monitors() { return {}; }
  /// False once a grid that moves has left them all behind. Not collective.
  [[nodiscard]] virtual bool feeds_monitors() const { return true; }
};

/// Where the eigenvalues of the linearised problem lie: |Im| <= norm and -loss <= Re <= 0.
struct EigenvalueBounds {
  double norm = 0;
  double loss = 0;
};

struct Traits {
  [[nodiscard]] int dimensions() const { return static_cast<int>(sides.size()); }

  Index cells = 1;
  std::vector<Index> sides;    ///< the cells along each axis
  double values_per_cell = 2;  ///< in a checkpoint
  bool scans_cells = true;     ///< whether bounding the eigenvalues visits every cell
  bool nonlinear = false;
  bool stage_sources = false;  ///< whether a term depends on t, and is read at the stage times
  bool conservative = true;    ///< whether a change of energy is an error
  bool distributed = false;
  double crossing_time = 0;  ///< dx/c, where a Courant number has a meaning
  /// The largest h|L| of a default step, where accuracy asks for less than stability allows.
  double default_phase = std::numeric_limits<double>::infinity();
  Index steps_per_check = 256;
  Index fewest_steps = 1;  ///< that an `advance` needs to reach full speed
  std::string variant;     ///< what was chosen, for reports
};

/// The rules that turn a case into numbers. A resumed run keeps those that it began with.
enum class Scheme : std::uint8_t {
  version_1 = 1,  ///< of a run from a version 1 checkpoint, which also has no Exchange
  current = 2,
};

/// Where and how a problem runs.
struct Context {
  kernels::Device& device;
  Communicator& ranks;
  Method method;
  Precision precision;
  Scheme scheme = Scheme::current;
};

/// Constructors are cheap, and throw BadSetting for what cannot be solved.
class Problem {
 public:
  virtual ~Problem() = default;

  [[nodiscard]] virtual Traits traits() const = 0;
  [[nodiscard]] virtual Layout layout() const = 0;
  /// The bytes that this rank needs on its device.
  [[nodiscard]] virtual double memory() const = 0;
  /// What else the user could choose, if only `bytes` are free.
  [[nodiscard]] virtual std::string advice_to_fit(double /*bytes*/) const { return ""; }
  /// Collective, and may look at every cell.
  [[nodiscard]] virtual EigenvalueBounds eigenvalues() const = 0;
  /// Goes back to cell averages, which may allow a longer step. Returns whether that is a change.
  virtual bool average_interfaces() { return false; }
  /// Collective. What in the case the grid, or `steps` steps of `dt`, cannot represent.
  [[nodiscard]] virtual std::vector<std::string> warnings(double /*dt*/, Index /*steps*/) const {
    return {};
  }
  /// Like those of a simulation, but without samples.
  [[nodiscard]] virtual Monitors monitors(double /*dt*/) const { return {}; }
  /// A time after which, up to `end`, every source stays within `share` of its largest amplitude.
  [[nodiscard]] virtual double driven_until(double end, double /*dt*/, double /*share*/) const {
    return end;
  }
  /// The solution fields of the differential equation, where a formula gives them; else empty.
  using Exact = std::function<double(int field, const Point& place, double t)>;
  [[nodiscard]] virtual Exact exact() const { return {}; }
  /// The simulation refers to this problem, which must outlive it.
  [[nodiscard]] virtual std::unique_ptr<Simulation> simulate(double dt) const = 0;
};

}  // namespace escrk::solvers
