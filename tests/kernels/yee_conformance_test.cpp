// The passes of two and three dimensions against a plain implementation, on random cases.
#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "host/study/workload.hpp"
#include "solvers/yee/extremes.hpp"
#include "solvers/yee/recipes.hpp"
#include "tests/kernels/conformance.hpp"
#include "tests/kernels/yee_random_case.hpp"
#include "tests/kernels/yee_textbook.hpp"

namespace escrk::testing {
namespace {

using Grids = std::vector<std::vector<Index>>;

/// Fewer cells than a stencil or a halo, and primes.
const Grids kTinyGrids{{1, 1},    {1, 7},    {5, 1},     {2, 3},    {3, 2},    {7, 17},
                       {13, 11},  {21, 23},  {31, 33},   {1, 1, 1}, {1, 2, 5}, {3, 1, 2},
                       {2, 5, 1}, {5, 3, 7}, {4, 4, 17}, {2, 35, 3}};

/// Across several tiles and threads.
const Grids kTiledGrids{{19, 20},     {29, 64},    {61, 67},    {31, 263},    {3, 1031}, {257, 37},
                        {11, 13, 16}, {5, 37, 19}, {3, 4, 263}, {47, 17, 11}, {7, 67, 5}};

/// Too large for a cache, so that a tile takes all stages at once.
const Grids kFusedGrids{{509, 263}, {127, 1039}};

YeeTextbook::Absorbers absorbers_of(const RandomYeeCase& random, const solvers::Context& context) {
  const solvers::yee::Discretisation problem(random.setup, context);
  YeeTextbook::Absorbers absorbers{problem.mesh.pads};
  std::vector<solvers::yee::AbsorberRates> rates;
  for (int axis = 0; axis < random.setup.dimensions; ++axis) {
    rates.emplace_back(problem, axis, find_extremes(problem).least_index());
    absorbers.alpha[axis] = rates[axis].alpha / problem.time_unit;
  }
  absorbers.sigma = [rates, unit = problem.time_unit](int axis, Index index, bool is_half) {
    return (rates[axis].sigma(0, index, is_half) + rates[axis].sigma(1, index, is_half)) / unit;
  };
  return absorbers;
}

void expect_fields(const Experiment& found, const YeeTextbook& textbook, double tolerance) {
  const std::vector<solvers::Field>& fields = found.problem().layout().fields;
  for (int c = 0; c < 6; ++c) {
    const std::string name = solvers::yee::kComponentNames[c];
    const auto field =
        std::ranges::find(fields, name, [](const auto& f) { return f.quantity.name; });
    const Values expected = textbook.field(c);
    const Values values = field == fields.end()
                              ? Values(expected.size())
                              : found.field(static_cast<int>(field - fields.begin()));
    EXPECT_LT(largest_difference(values, expected), tolerance) << name;
  }
  EXPECT_NEAR(found.simulation().exchange().supplied, textbook.supplied(),
              tolerance * (1 + std::abs(textbook.supplied())));
}

std::unique_ptr<Experiment> first_steps(const RandomYeeCase& random, kernels::Device& device,
                                        const Overrides& overrides = {}) {
  auto experiment = std::make_unique<Experiment>(make_case(random.text, overrides), device);
  experiment->advance(RandomYeeCase::kSteps);
  return experiment;
}

class Yee : public Conformance {
 protected:
  /// An emulated GPU is slow.
  [[nodiscard]] std::size_t cases_of(const Grids& grids, std::size_t rounds) const {
    return grids.size() * (device_->is_gpu() ? 1 : rounds);
  }

  void expect_textbook(const RandomYeeCase& random, bool is_single_too) {
    SCOPED_TRACE(random.text);
    const auto fused = first_steps(random, *device_);
    const solvers::Context& context = fused->problem().context();
    YeeTextbook textbook(random.setup, random.sources, absorbers_of(random, context));
    textbook.advance(context.method.tableau, RandomYeeCase::kSteps, RandomYeeCase::kStep);
    expect_fields(*fused, textbook, 1e-12);
    if (is_single_too)
      expect_fields(*first_steps(random, *device_, {"precision=single"}), textbook, 2e-5);
    if (!device_->is_gpu())
      expect_fields(*first_steps(random, *device_, {"solver.path=staged"}), textbook, 1e-12);
  }

  /// With objects, each term acts on a box of its own, which tiles cut anywhere.
  void expect_staged_with_objects(RandomYeeCase random) {
    random.add_objects();
    const Values expected = everything(*first_steps(random, cpu(), {"solver.path=staged"}));
    EXPECT_LE(largest_difference(everything(*first_steps(random, *device_)), expected),
              device_->is_gpu() ? 1e-13 * largest(expected) : 0)
        << random.text;
  }
};

TEST_P(Yee, FollowsTheTextbookOnTinyGrids) {
  for (unsigned seed = 0; seed < cases_of(kTinyGrids, 9); ++seed)
    expect_textbook({seed, kTinyGrids[seed % kTinyGrids.size()]}, seed % 5 == 1);
}

TEST_P(Yee, FollowsTheTextbookAcrossTiles) {
  if (device_->is_gpu()) {  // rows that are longer than a block of threads
    expect_textbook({3, {2, 263}}, false);
    return expect_textbook({6, {1, 2, 263}}, false);
  }
  for (unsigned seed = 0; seed < cases_of(kTiledGrids, 2); ++seed)
    expect_textbook({1000 + seed, kTiledGrids[seed % kTiledGrids.size()]}, true);
}

TEST_P(Yee, FusedEqualsStagedAroundObjects) {
  const Grids& grids = device_->is_gpu() ? kTinyGrids : kTiledGrids;
  for (unsigned seed = 0; seed < grids.size(); seed += device_->is_gpu() ? 2 : 1)
    expect_staged_with_objects({2000 + seed, grids[seed % grids.size()]});
}

TEST_P(Yee, FusedStagesFollowTheTextbookAndTheStagedPath) {
  if (device_->is_gpu()) GTEST_SKIP() << "too large to emulate";
  expect_textbook({3001, kFusedGrids[0], "SSPRK3"}, true);
  for (unsigned seed = 3002; seed < 3006; ++seed)
    expect_staged_with_objects({seed, kFusedGrids[seed % 2]});
}

TEST_P(Yee, AWorkloadsCheckCatchesAWrongCell) {
  for (const std::vector<Index>& sides : Grids{{48, 4}, {4, 24, 4}}) {
    const host::Workload workload{.cells = host::cells_in(sides), .sides = sides};
    Experiment timed(workload.case_file(), *device_);
    timed.advance(2);
    EXPECT_LT(workload.deviation(timed), workload.tolerance());

    const solvers::PackedArray fields = timed.simulation().packed_state()[0];
    Values state(fields.total);
    fields.read([&](Index first, Index count, void* values) {
      std::copy_n(static_cast<double*>(values), count, state.begin() + first);
    });
    state.back() += 1e-7;
    fields.write([&](Index first, Index count, void* values) {
      std::copy_n(state.begin() + first, count, static_cast<double*>(values));
    });
    EXPECT_GT(workload.deviation(timed), workload.tolerance());
  }
}

ESCRK_ON_EVERY_BACKEND(Yee);

}  // namespace
}  // namespace escrk::testing
