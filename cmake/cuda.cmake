# Sets ESCRK_HAS_CUDA, and defines escrk_cuda_options for sources that nvcc compiles.
set(ESCRK_HAS_CUDA OFF)

# cuBLAS and cuFFT load when a run first needs them: from the toolkit, or beside a wheel from
# NVIDIA's wheels. `to_site_packages` leads there from the target's folder.
function(escrk_find_cuda_libraries_later target to_site_packages)
  if(NOT ESCRK_HAS_CUDA)
    return()
  endif()
  set(folders ${CUDAToolkit_LIBRARY_DIR})
  if(SKBUILD)
    foreach(name cu${CUDAToolkit_VERSION_MAJOR} cublas cufft)
      list(APPEND folders $ORIGIN/${to_site_packages}/nvidia/${name}/lib)
    endforeach()
  endif()
  set_target_properties(${target} PROPERTIES
    BUILD_RPATH ${CUDAToolkit_LIBRARY_DIR} INSTALL_RPATH "${folders}")
endfunction()

set(chosen_architectures "${CMAKE_CUDA_ARCHITECTURES}$ENV{CUDAARCHS}")
if(ESCRK_CUDA AND NOT ESCRK_PORTABLE AND NOT chosen_architectures)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
    OUTPUT_VARIABLE capabilities RESULT_VARIABLE has_no_driver ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+\\.[0-9]" local_architectures "${capabilities}")
  if(has_no_driver OR NOT local_architectures)
    message(NOTICE "escrk: this machine has no GPU, so CUDA is left out. ESCRK_PORTABLE=1 builds "
                   "for other machines too.")
    return()
  endif()
  list(TRANSFORM local_architectures REPLACE "\\." "")
  list(REMOVE_DUPLICATES local_architectures)
endif()

if(ESCRK_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
endif()
if(NOT ESCRK_CUDA OR NOT CMAKE_CUDA_COMPILER)
  if(local_architectures)
    message(WARNING "escrk: this machine has a GPU, but nvcc is not on PATH, so CUDA is left out")
  endif()
  message(STATUS "escrk: building without CUDA")
  return()
endif()

execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE nvcc_banner)
string(REGEX MATCH "release ([0-9]+\\.[0-9]+)" nvcc_release "${nvcc_banner}")
set(nvcc_release ${CMAKE_MATCH_1})
if(nvcc_release VERSION_LESS 12)
  message(WARNING "escrk: CUDA ${nvcc_release} lacks C++20, so this build has no GPU back end")
  return()
endif()

# These choices are not cached, so that they follow ESCRK_PORTABLE.
if(NOT chosen_architectures)
  # Code for sm_80 also runs on sm_86 and sm_89. The PTX of sm_90 serves any later GPU.
  set(CMAKE_CUDA_ARCHITECTURES 75-real 80-real 90)
  if(nvcc_release VERSION_GREATER_EQUAL 12.8)
    list(APPEND CMAKE_CUDA_ARCHITECTURES 100-real 120-real)
  endif()
endif()
if(local_architectures)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE known)
  string(REGEX MATCHALL "[0-9]+" known "${known}")
  set(unknown ${local_architectures})
  list(REMOVE_ITEM unknown ${known})
  if(unknown)
    message(WARNING "escrk: CUDA ${nvcc_release} does not know this machine's sm_${unknown}, so "
                    "the build has its usual architectures")
  else()
    list(TRANSFORM local_architectures APPEND -real OUTPUT_VARIABLE CMAKE_CUDA_ARCHITECTURES)
  endif()
endif()

# The static runtime loads the driver on first use, so the program starts on any node.
set(CMAKE_CUDA_RUNTIME_LIBRARY Static)
enable_language(CUDA)
find_package(CUDAToolkit REQUIRED)
set(ESCRK_HAS_CUDA ON)

# CMake before 3.25.2 cannot ask nvcc for C++20, so these targets take the standard as a flag and
# link nothing that asks for it.
add_library(escrk_cuda_options INTERFACE)
target_include_directories(escrk_cuda_options INTERFACE
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/solvers/include)
target_compile_options(escrk_cuda_options INTERFACE
  -std=c++20 --fmad=false --expt-relaxed-constexpr -Xcompiler=-ffp-contract=off
  $<$<BOOL:${ESCRK_WARNINGS_AS_ERRORS}>:-Werror=all-warnings>)
