find_package(hwy REQUIRED)
find_path(ESCRK_OPENBLAS_HEADERS openblas_config.h PATH_SUFFIXES openblas REQUIRED)

add_library(escrk_vectors INTERFACE)
target_link_libraries(escrk_vectors INTERFACE escrk_options hwy::hwy)
# SVE's vectors cannot be members of a struct. SSSE3 and AVX3_DL would add little to their
# neighbours. The last resort is plain scalars, since emulated vectors cannot be copied as rows are.
target_compile_definitions(escrk_vectors INTERFACE HWY_BROKEN_EMU128=1
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

# Most of a build's time goes into each further set of vector instructions.
if(NOT ESCRK_PORTABLE AND NOT CMAKE_CROSSCOMPILING)
  try_run(failed compiled ${CMAKE_CURRENT_BINARY_DIR} ${PROJECT_SOURCE_DIR}/cmake/best_vectors.cpp
    LINK_LIBRARIES hwy::hwy RUN_OUTPUT_VARIABLE best_vectors)
  if(compiled AND failed EQUAL 0)
    target_compile_definitions(escrk_vectors INTERFACE
      HWY_COMPILE_ONLY_STATIC HWY_BASELINE_TARGETS=HWY_${best_vectors})
  endif()
endif()

file(GLOB sources CONFIGURE_DEPENDS cpu/*.cpp)
list(FILTER sources EXCLUDE REGEX "/maxwell_sweeps.cpp$")
add_library(escrk_cpu STATIC ${sources})
set_target_properties(escrk_cpu PROPERTIES UNITY_BUILD OFF)  # Highway's sources include themselves
target_link_libraries(escrk_cpu PUBLIC escrk_vectors)
target_include_directories(escrk_cpu SYSTEM PRIVATE ${ESCRK_OPENBLAS_HEADERS})
set_source_files_properties(cpu/bond_products.cpp cpu/device.cpp PROPERTIES
  COMPILE_OPTIONS ${ESCRK_VECTORISE})
if(ESCRK_SANITIZE)
  set_source_files_properties(cpu/yee_kernels.cpp cpu/maxwell_sweeps.cpp PROPERTIES
    COMPILE_OPTIONS ${ESCRK_LIGHTER_SANITIZERS})
endif()

foreach(order 2 4 6 8)
  add_library(escrk_sweeps_${order} OBJECT cpu/maxwell_sweeps.cpp)
  set_target_properties(escrk_sweeps_${order} PROPERTIES UNITY_BUILD OFF)
  if(NOT order EQUAL 4)  # the linter need see the file only once
    set_target_properties(escrk_sweeps_${order} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
  target_compile_definitions(escrk_sweeps_${order} PRIVATE ESCRK_ORDER=${order})
  # GCC otherwise moves operations down to their uses, and runs out of registers.
  target_compile_options(escrk_sweeps_${order} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-ter>)
  target_link_libraries(escrk_sweeps_${order} PRIVATE escrk_vectors)
  target_sources(escrk_cpu PRIVATE $<TARGET_OBJECTS:escrk_sweeps_${order}>)
endforeach()
