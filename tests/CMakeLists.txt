find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB sources CONFIGURE_DEPENDS kernels/*_conformance_test.cpp)
add_library(escrk_conformance OBJECT ${sources})
target_link_libraries(escrk_conformance PUBLIC escrk_host GTest::gtest)

file(GLOB sources CONFIGURE_DEPENDS host/*_test.cpp io/*_test.cpp solvers/*_test.cpp)
add_executable(escrk_tests fuzz/corpus_test.cpp kernels/cpu_test.cpp ${sources})
target_compile_definitions(escrk_tests PRIVATE ESCRK_TESTS="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(escrk_tests PRIVATE escrk_conformance escrk_gpu GTest::gtest_main)
foreach(target escrk_tests escrk_conformance)
  target_compile_options(${target} PRIVATE -O1)  # they only call the product, and compile faster so
endforeach()
gtest_discover_tests(escrk_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES)

if(ESCRK_HAS_CUDA)
  set_target_properties(escrk_tests PROPERTIES BUILD_RPATH ${CUDAToolkit_LIBRARY_DIR})
  add_executable(escrk_thrust_test solvers/thrust_test.cu)
  target_link_libraries(escrk_thrust_test PRIVATE escrk_cuda_options)
  add_test(NAME Integrator.TakesThrustVectors/cuda COMMAND escrk_thrust_test)
  set_tests_properties(Integrator.TakesThrustVectors/cuda PROPERTIES SKIP_RETURN_CODE 77)
  add_subdirectory(emulation)
endif()

if(ESCRK_FUZZ)
  # Coverage guides the fuzzer through what reads and checks input.
  foreach(target escrk_io escrk_host escrk_solvers escrk_yee escrk_methods)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
  add_executable(escrk_fuzzer fuzz/fuzzer.cpp)
  target_link_libraries(escrk_fuzzer PRIVATE escrk_gpu -fsanitize=fuzzer)
else()
  add_library(escrk_fuzzer OBJECT EXCLUDE_FROM_ALL fuzz/fuzzer.cpp)  # for the linter
  target_link_libraries(escrk_fuzzer PRIVATE escrk_host)
endif()

# The program as a user runs it. The distribution's Python has the packages that scripts/setup
# installs.
find_program(ESCRK_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB suites CONFIGURE_DEPENDS cli/test_*.py)
if(ESCRK_EXTENSION)
  file(GLOB python_suites CONFIGURE_DEPENDS python/test_*.py)
endif()
foreach(suite IN LISTS suites python_suites)
  string(REGEX REPLACE ".*/(.+)/(.+)\\.py" "\\1.\\2" name ${suite})
  add_test(NAME ${name} COMMAND ${ESCRK_TEST_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${suite})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "ESCRK_BUILD=${PROJECT_BINARY_DIR}" TIMEOUT 1200 SKIP_REGULAR_EXPRESSION "(^|\n)[0-9]+ skipped in")
endforeach()
