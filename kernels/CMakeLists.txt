find_package(hwy REQUIRED)
find_path(ESCRK_OPENBLAS_HEADERS openblas_config.h PATH_SUFFIXES openblas REQUIRED)

add_library(escrk_cpu STATIC
  cpu/maxwell_tile.cpp cpu/bond_products.cpp cpu/device.cpp cpu/hardware.cpp)
set_target_properties(escrk_cpu PROPERTIES UNITY_BUILD OFF)  # Highway's sources include themselves
target_link_libraries(escrk_cpu PUBLIC escrk_options hwy::hwy)
target_include_directories(escrk_cpu SYSTEM PRIVATE ${ESCRK_OPENBLAS_HEADERS})
# SVE's vectors cannot be members of a struct. SSSE3 and AVX3_DL would add little to their
# neighbours.
target_compile_definitions(escrk_cpu PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
set_source_files_properties(cpu/bond_products.cpp cpu/device.cpp PROPERTIES
  COMPILE_OPTIONS ${ESCRK_VECTORISE})
