// A curl and a sum on a box of awkward size, against plain loops. It is built against the true
// kernels, and against copies with a fault put in, to show that the emulation catches each.
#include <cmath>
#include <cstdio>
#include <vector>

#include "kernels/cuda/yee_kernels.cuh"

namespace {

namespace yee = escrk::kernels::yee;
using escrk::Index;

constexpr yee::Box kBox{{}, {11, 9, 37}};
constexpr Index kPlane = Index{9} * 37;

/// Of the exact size, with `margin` planes on each side.
struct Values {
  explicit Values(Index margin)
      : all((kBox.to[0] + 2 * margin) * kPlane),
        view{all.data(), kPlane, 37, 0, static_cast<std::int32_t>(-margin)} {
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i] = std::sin(12.9898 * static_cast<double>(i));
  }
  [[nodiscard]] double at(Index x, Index point) const { return view.at(x, 0)[point]; }

  std::vector<double> all;
  yee::View<double> view;
};

}  // namespace

int main() try {
  const Values field(2);
  const Values start(0);
  const Values out(0);
  yee::Curl<double> curl{{{{}, {{field.view, 9.0 / 8, -1.0 / 24, 1, 0, 0, 1}}, 1}}, 1};
  curl.update.start = start.view;
  curl.update.out = out.view;
  curl.update.weight = 0.5;
  escrk::kernels::cuda::launch_pass<double>(curl, kBox, 3);
  std::vector<yee::Totals> totals(kBox.to[0]);
  escrk::kernels::cuda::launch_reduction<double>(
      {out.view, out.view, totals.data(), {{{-1, -1}, {-1, -1}, {-1, -1}}}}, kBox);

  Index wrong = 0;
  for (Index x = 0; x < kBox.to[0]; ++x) {
    double squares = 0;
    for (Index point = 0; point < kPlane; ++point) {
      const double slope = (27 * (field.at(x + 1, point) - field.at(x, point)) -
                            field.at(x + 2, point) + field.at(x - 1, point)) /
                           24;
      const double expected = start.at(x, point) + slope / 2;
      squares += expected * expected;
      wrong += !(std::abs(out.at(x, point) - expected) < 1e-14);
    }
    wrong += !(std::abs(totals[x].sum / squares - 1) < 1e-13);
  }
  std::puts(wrong == 0 ? "all cells are right" : "some cells are wrong");
  return wrong == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
