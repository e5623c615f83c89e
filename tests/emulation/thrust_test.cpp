// The same, with Thrust on the CPU.
#include "tests/solvers/thrust_test.cu"
