// What nvcc has built in and Clang lacks, for scripts/check-cuda12.
#pragma once

/// A load with a cache hint.
template <class T>
__device__ T __ldcg(const T* address) {
  return *address;
}

/// A store with a cache hint.
template <class T>
__device__ void __stcg(T* address, T value) {
  *address = value;
}
