# Peers, and the header-only integrator that races one, get the best flags for this machine.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-mprefer-vector-width=512 ESCRK_HAS_VECTOR_WIDTH)
add_library(escrk_peers OBJECT peers/arkode.cpp peers/meep.cpp peers/meep_yee.cpp
  peers/odeint.cpp solvers/integrator.cpp)
set_target_properties(escrk_peers PROPERTIES UNITY_BUILD OFF)  # each is optimised on its own
target_include_directories(escrk_peers PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_options(escrk_peers PRIVATE -O3 -march=native -fno-math-errno
  -ffp-contract=fast $<$<BOOL:${ESCRK_HAS_VECTOR_WIDTH}>:-mprefer-vector-width=512> ${ESCRK_WARNINGS})
find_package(fmt REQUIRED)
target_link_libraries(escrk_peers PUBLIC escrk::integrator fmt::fmt)
target_compile_options(escrk_peers PUBLIC -fopenmp-simd)

find_library(ESCRK_ARKODE sundials_arkode)
find_file(ESCRK_SUNDIALS_6 sundials/sundials_context.h)
find_file(ESCRK_SUNDIALS_7 sundials/sundials_core.h)
if(ESCRK_ARKODE AND ESCRK_SUNDIALS_6 AND NOT ESCRK_SUNDIALS_7)
  target_compile_definitions(escrk_peers PRIVATE ESCRK_HAS_SUNDIALS)
  target_link_libraries(escrk_peers PUBLIC ${ESCRK_ARKODE})
endif()
find_library(ESCRK_MEEP meep)
if(ESCRK_MEEP)
  target_compile_definitions(escrk_peers PRIVATE ESCRK_HAS_MEEP)
  target_link_libraries(escrk_peers PUBLIC ${ESCRK_MEEP})
endif()

find_library(ESCRK_OPENBLAS openblas REQUIRED)
add_executable(escrk_benchmarks
  main.cpp kernels/maxwell.cpp kernels/peridynamics.cpp kernels/yee.cpp
  solvers/time_to_error.cpp solvers/yee_to_error.cpp)
target_include_directories(escrk_benchmarks SYSTEM PRIVATE ${ESCRK_OPENBLAS_HEADERS})
target_link_libraries(escrk_benchmarks PRIVATE escrk_peers escrk_gpu ${ESCRK_OPENBLAS})
if(ESCRK_HAS_CUDA)
  set_target_properties(escrk_benchmarks PROPERTIES BUILD_RPATH ${CUDAToolkit_LIBRARY_DIR})
endif()
