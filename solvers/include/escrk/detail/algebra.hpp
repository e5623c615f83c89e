// How steppers reach into a state.
#pragma once

#include <cstddef>
#include <iterator>
#include <type_traits>

#ifdef __CUDACC__
#define ESCRK_DETAIL_ELEMENTWISE __host__ __device__ __forceinline__
#else
#define ESCRK_DETAIL_ELEMENTWISE inline __attribute__((always_inline))
#endif

namespace escrk::detail {

/// The real type of a real or complex value.
template <class Value>
struct RealOf {
  using type = Value;
};

template <class Value>
  requires requires(Value value) { value.imag(); }
struct RealOf<Value> {
  using type = typename Value::value_type;
};

/// For contiguous containers in host memory. Other states specialise it.
template <class State>
struct Algebra {
  static auto* data(State& state) { return std::data(state); }

  static void match(State& work, const State& state) {
    if (std::size(work) != std::size(state)) work = state;
  }

  /// Calls f(i) for independent i < count.
  template <class Function>
  ESCRK_DETAIL_ELEMENTWISE static void for_each(const State& /*state*/, std::size_t count,
                                                const Function f) {
#if defined(__GNUC__) && !defined(__clang__) && !defined(__CUDACC__)
#pragma GCC ivdep
#endif
    for (std::size_t i = 0; i < count; ++i) f(i);
  }
};

/// out = start + sum of weight slope, in one pass. The newest slope comes last, which keeps the
/// chain of dependent operations short.
template <class Value, std::size_t Terms>
struct Combine {
  using Real = typename RealOf<Value>::type;
  Value* out;
  const Value* start;
  const Value* slopes[Terms ? Terms : 1];
  Real weights[Terms ? Terms : 1];

  ESCRK_DETAIL_ELEMENTWISE void operator()(std::size_t i) const { out[i] = sum<Terms>(i); }

  template <std::size_t Count>
  [[nodiscard]] ESCRK_DETAIL_ELEMENTWISE Value sum(std::size_t i) const {
    if constexpr (Count == 0) {
      return start[i];
    } else {
      return sum<Count - 1>(i) + weights[Count - 1] * slopes[Count - 1][i];
    }
  }
};

}  // namespace escrk::detail
