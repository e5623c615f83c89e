#include "host/study/paper.hpp"

#include <fmt/core.h>

#include <map>
#include <numbers>

#include "host/study/paper_tables.hpp"
#include "io/text_table.hpp"

namespace escrk::host::paper {
namespace {

constexpr const char* kBar = R"toml(
problem = "peridynamics"
grid = { domain = [-20, 20], cells = 100 }
material = { horizon = 5, micromodulus = "4/sqrt(pi) * exp(-r^2)" }
initial.u = "exp(-x^2)"
time.end = 5
)toml";

constexpr const char* kPulse = R"toml(
problem = "maxwell"
initial.E = "exp(-10*x^2) * sin(2*pi*x/0.2)"
time.end = 1e-8
)toml";

/// How a table turns errors into l1 and l2.
enum class Norms : std::uint8_t {
  means,     ///< and its energy error is signed and relative; the others' is the size of the change
  weighted,  ///< by dx, which is 1 for an ODE
};

struct Table {
  std::string case_text;
  Norms norms;
  double reference_dt = 0;  ///< of the RK4 run that errors are measured against
  std::vector<double> seconds = {};
};

const Table& table_of(const std::string& name) {
  static const std::map<std::string, Table> tables = [] {
    const auto problem = [](const char* problem) { return fmt::format("problem = '{}'", problem); };
    const std::string linear =
        kPulse +
        std::string("grid = { domain = [-5, 5], cells = 1000, boundary = 'pec', order = 2 }");
    const std::string kerr =
        kPulse + std::string("grid = { domain = [-5, 5], cells = 1000 }\nmedium.chi3 = 1e-4");
    return std::map<std::string, Table>{
        {"test1p2", {problem("oscillator"), Norms::means}},
        {"test1p4", {problem("oscillator"), Norms::means}},
        {"test1cpu", {problem("oscillator"), Norms::means, 0, {1.700, 0.244, 0.083, 0.042}}},
        {"PD", {kBar, Norms::means}},
        {"PDcpu", {kBar, Norms::means, 0, {244.02, 3.53, 0.24, 0.10}}},
        {"Maxwell", {linear, Norms::means}},
        {"Maxwellcpu", {linear, Norms::means, 0, {8.45, 0.56, 0.14, 0.03}}},
        {"Kerr", {kerr, Norms::means}},
        {"KerrEfficiency", {kerr, Norms::means, 0, {10.05, 0.79, 227.16, 3.45}}},
        {"Euler", {problem("rigid-body"), Norms::weighted, 0.005}},
        {"NLSE", {problem("nls"), Norms::weighted, 1e-4}},
        {"KdV", {problem("kdv"), Norms::weighted, 2.5e-5}},
        {"Burgers", {problem("burgers"), Norms::weighted, 1e-4}},
        {"LL", {problem("landau-lifshitz"), Norms::weighted, 1.0 / 2560}},
        {"nho", {problem("cubic-oscillator"), Norms::weighted, 0.001}}};
  }();
  return tables.at(name);
}

bool is_oscillator(const Figure& figure) { return figure.table.starts_with("test1"); }

}  // namespace

std::vector<Figure> figures() {
  const io::TextTable table(kPaperTables, "paper_tables.csv", {"table", "method"});
  std::map<std::string, std::vector<std::string>> columns;
  for (const io::Title& title : table.layout().titles)
    columns[title.text] = table.words(*table.find(title.text));
  std::vector<Figure> all;
  for (std::size_t row = 0; row < columns["table"].size(); ++row) {
    const auto cell = [&](const char* column) { return columns[column][row]; };
    const std::string printed = cell("printed");
    all.push_back({cell("table"), cell("method"), std::stoll(cell("cells")),
                   std::stoll(cell("steps")), std::stod(cell("dt")), cell("quantity"),
                   printed == "roundoff" ? std::nullopt : std::optional(std::stod(printed)),
                   std::stod(cell("recomputed")), cell("agrees").starts_with("yes")});
  }
  return all;
}

std::vector<double> printed_seconds(const std::string& table) { return table_of(table).seconds; }

io::CaseFile case_of(const std::string& table) { return {table_of(table).case_text, table}; }

/// The integrand is smooth, even and decays like a Gaussian, so the trapezoidal rule is exact to
/// rounding.
double exact_bar(double x, double t) {
  constexpr double kSpacing = 0.02;
  double sum = 0.5;
  for (int i = 1; i * kSpacing < 6.5; ++i) {
    const double xi = i * kSpacing;
    sum += std::exp(-xi * xi) * std::cos(2 * x * xi) *
           std::cos(2 * t * std::sqrt(-std::expm1(-xi * xi)));
  }
  return 2 * std::numbers::inv_sqrtpi * kSpacing * sum;
}

std::unique_ptr<Experiment> Laboratory::prepare(const Figure& figure) const {
  const io::CaseFile file = refined(case_of(figure.table), figure.cells, figure.steps);
  file.find("method").set(figure.method);
  file.find("time.end").set(static_cast<double>(figure.steps) * figure.dt);
  return std::make_unique<Experiment>(file, has_grid(file) ? device_ : cpu_);
}

const solvers::Problem::Exact& Laboratory::reference(const Figure& figure) {
  const bool is_kerr = figure.table == "Kerr";
  solvers::Problem::Exact& found = references_[figure.table + (is_kerr ? figure.method : "")];
  const double dt = table_of(figure.table).reference_dt;
  if (figure.table == "PD") return found = along_x(exact_bar);
  if (!is_kerr && dt == 0) return found = experiment_->problem().exact();
  if (found) return found;

  const double end = static_cast<double>(figure.steps) * figure.dt;
  Figure finest = figure;
  finest.method = is_kerr ? figure.method : "RK4";
  finest.cells = is_kerr ? 32000 : figure.cells;
  finest.steps = is_kerr ? (figure.method == "RK4" ? 7915 : 6462) : std::llround(end / dt);
  finest.dt = end / static_cast<double>(finest.steps);
  const auto experiment = prepare(finest);
  experiment->finish();
  return found = as_reference(*experiment);
}

void Laboratory::run(const Figure& figure) {
  experiment_ = prepare(figure);
  errors_.clear();
  if (!table_of(figure.table).seconds.empty()) {
    seconds_ = experiment_->finish();
    for (int again = 0; again < 4 && seconds_ < 0.1; ++again)
      seconds_ = std::min(seconds_, prepare(figure)->finish());
  } else if (is_oscillator(figure)) {
    while (experiment_->step() < figure.steps) {
      experiment_->advance(1);
      errors_.push_back(Deviation(*experiment_, reference(figure)).errors[0][0]);
    }
  } else {
    experiment_->finish();
  }
}

void Laboratory::find_errors(const Figure& figure) {
  const Deviation deviation(*experiment_, reference(figure));
  for (const std::vector<double>& field : deviation.errors)
    errors_.insert(errors_.end(), field.begin(), field.end());
  if (figure.table == "NLSE") {  // its two fields are one complex number
    errors_.resize(figure.cells);
    for (Index i = 0; i < figure.cells; ++i)
      errors_[i] = std::hypot(errors_[i], deviation.errors[1][i]);
  }
}

double Laboratory::compute(const Figure& figure) {
  const std::string key =
      fmt::format("{} {} {} {}", figure.table, figure.method, figure.cells, figure.steps);
  if (key != last_run_) run(figure);
  last_run_ = key;

  const bool means = table_of(figure.table).norms == Norms::means;
  if (figure.quantity == "energy")
    return means ? experiment_->energy_error() : std::abs(experiment_->change(0));
  if (figure.quantity == "momentum") return std::abs(experiment_->change(1));

  if (errors_.empty()) find_errors(figure);
  const std::vector<solvers::Axis>& axes = experiment_->problem().layout().axes;
  const double weight =
      means ? 1 / static_cast<double>(errors_.size()) : (axes.empty() ? 1 : axes[0].spacing);
  double l1 = 0;
  double squares = 0;
  double largest = 0;
  for (const double error : errors_) {
    l1 += weight * std::abs(error);
    squares += weight * error * error;
    largest = std::max(largest, std::abs(error));
  }
  return figure.quantity == "l1" ? l1 : (figure.quantity == "l2" ? std::sqrt(squares) : largest);
}

}  // namespace escrk::host::paper
