# The CUDA sources, run on the CPU under AddressSanitizer and UBSan.
find_package(Boost REQUIRED COMPONENTS context)
set(CMAKE_UNITY_BUILD OFF)
set(CMAKE_CXX_VISIBILITY_PRESET default)  # the emulated libraries are looked up by name

add_library(escrk_emulator OBJECT scheduler.cpp runtime.cpp libraries.cpp)
target_include_directories(escrk_emulator BEFORE PUBLIC include)
target_include_directories(escrk_emulator SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
foreach(folder IN LISTS CUDAToolkit_INCLUDE_DIRS)
  if(EXISTS ${folder}/cccl)  # where CUDA 13 keeps Thrust
    target_include_directories(escrk_emulator SYSTEM PUBLIC ${folder}/cccl)
  endif()
endforeach()
target_compile_definitions(escrk_emulator PUBLIC THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(escrk_emulator PUBLIC
  ${ESCRK_SANITIZERS} ${ESCRK_LIGHTER_SANITIZERS} -O1 -Wno-unknown-pragmas)
target_link_options(escrk_emulator PUBLIC ${ESCRK_SANITIZERS})
target_link_libraries(escrk_emulator PUBLIC escrk_options Boost::context)

add_library(escrk_emulated_backend OBJECT device.cpp systems.cpp yee.cpp)
target_link_libraries(escrk_emulated_backend PUBLIC escrk_emulator escrk_host)

add_executable(escrk_emulated)
target_link_libraries(escrk_emulated PRIVATE escrk_main escrk_emulated_backend escrk_emulator)
add_executable(escrk_emulated_tests kernel_test.cpp yee_test.cpp)
target_link_libraries(escrk_emulated_tests PRIVATE
  escrk_conformance escrk_emulated_backend escrk_emulator GTest::gtest_main)
# So that the emulated cuBLAS and cuFFT are found in the process.
set_target_properties(escrk_emulated escrk_emulated_tests PROPERTIES ENABLE_EXPORTS ON)
gtest_discover_tests(escrk_emulated_tests TEST_PREFIX emulated. TEST_FILTER "*/cuda*:CudaKernel.*"
  DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES FAIL_REGULAR_EXPRESSION "SKIPPED")

# Builds a check with `right` changed to `wrong` in one header, and expects `symptom`.
function(check_kernel name header right wrong symptom)
  set(source ${PROJECT_SOURCE_DIR}/kernels/cuda/${header})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(READ ${source} text)
  string(FIND "${text}" "${right}" found)
  if(found EQUAL -1)
    message(FATAL_ERROR "${header} no longer has '${right}', which the test ${name} changes")
  endif()
  string(REPLACE "${right}" "${wrong}" text "${text}")
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${name})
  file(CONFIGURE OUTPUT ${folder}/kernels/cuda/${header} CONTENT "@text@" @ONLY)

  if(header MATCHES "^yee")
    add_executable(${name} yee_check.cpp)
  else()
    add_executable(${name} kernel_check.cpp)
  endif()
  target_include_directories(${name} BEFORE PRIVATE ${folder})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE escrk_emulator)
  if(NOT right STREQUAL wrong)
    set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
  add_test(NAME emulated.${name} COMMAND ${name})
  set_tests_properties(emulated.${name} PROPERTIES PASS_REGULAR_EXPRESSION "${symptom}")
endfunction()

check_kernel(passes_the_true_kernel segment.cuh "__syncthreads()" "__syncthreads()" "all cells are right")
check_kernel(catches_a_dropped_barrier segment.cuh
  "__syncthreads();\n    return {surround" "return {surround" "some cells are wrong")
check_kernel(catches_a_short_halo maxwell_launch.cuh
  "reach(visit.steps)" "reach(visit.steps) - 1" "some cells are wrong")
check_kernel(catches_a_stray_index segment.cuh
  "set_ + kBeyond + thread()" "set_ + kBeyond + thread() + 2" "heap-buffer-overflow")

check_kernel(yee_passes_the_true_kernels yee_rows.cuh "__syncthreads()" "__syncthreads()" "all cells are right")
check_kernel(yee_catches_a_dropped_barrier yee_rows.cuh "__syncthreads();" "" "some cells are wrong")
check_kernel(yee_catches_a_missed_plane yee_rows.cuh "start + depth()" "start + depth() - 1" "some cells are wrong")
check_kernel(yee_catches_a_stray_index yee_rows.cuh " || index >= box.to[axis]" "" "heap-buffer-overflow")

add_executable(escrk_emulated_thrust_test thrust_test.cpp)
target_link_libraries(escrk_emulated_thrust_test PRIVATE escrk_emulator)
add_test(NAME emulated.Integrator.TakesThrustVectors COMMAND escrk_emulated_thrust_test)
