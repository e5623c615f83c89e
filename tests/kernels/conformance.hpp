// One suite for every back end. Tests of a GPU that is not there are skipped.
#pragma once

#include "kernels/cuda/device.hpp"
#include "tests/support.hpp"

namespace escrk::testing {

class Conformance : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    try {
      device_ =
          GetParam() == "cuda" ? kernels::cuda::open_device(0, 1) : kernels::cpu::open_device(2);
    } catch (const kernels::cuda::NoGpu& reason) {
      GTEST_SKIP() << reason.what();
    }
  }

  std::unique_ptr<Experiment> run(const std::string& text, const Overrides& overrides = {}) {
    return solve(text, overrides, *device_);
  }

  std::unique_ptr<kernels::Device> device_;
};

}  // namespace escrk::testing

#define ESCRK_ON_EVERY_BACKEND(Suite)                                        \
  INSTANTIATE_TEST_SUITE_P(Backend, Suite, ::testing::Values("cpu", "cuda"), \
                           [](const auto& about) { return about.param; })
