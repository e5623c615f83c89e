// Prints the best set of x86 vector instructions that this machine has, by Highway's name for it.
#include <hwy/targets.h>

#include <cstdio>

int main() {
  const auto supported = hwy::SupportedTargets();
  if ((supported & HWY_SSE4) == 0) return 1;
  std::fputs(supported & HWY_AVX3 ? "AVX3" : supported & HWY_AVX2 ? "AVX2" : "SSE4", stdout);
}
