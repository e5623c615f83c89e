find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

set(generated ${PROJECT_BINARY_DIR}/generated/host)
file(READ study/paper_tables.csv ESCRK_PAPER_TABLES)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS study/paper_tables.csv)
configure_file(study/paper_tables.hpp.in ${generated}/study/paper_tables.hpp)
configure_file(version.hpp.in ${generated}/version.hpp)

# Everything but the GPU back end. A program links this with escrk_gpu, or the tests' emulation.
file(GLOB sources CONFIGURE_DEPENDS case/*.cpp commands/*.cpp materials/*.cpp run/*.cpp study/*.cpp)
file(GLOB yee_sources CONFIGURE_DEPENDS case/yee/*.cpp)
list(APPEND sources ${yee_sources})
add_library(escrk_host STATIC console.cpp machine.cpp report.cpp mpi/launch.cpp ${sources})
target_link_libraries(escrk_host PUBLIC escrk_solvers escrk_io nlohmann_json::nlohmann_json)
target_compile_options(escrk_host PRIVATE $<$<CONFIG:Release>:-O1>)  # nothing here is hot
set_target_properties(escrk_host PROPERTIES UNITY_BUILD_BATCH_SIZE 32)  # a half for each of two cores

if(ESCRK_HAS_CUDA)
  add_library(escrk_gpu_objects OBJECT ../kernels/cuda/device.cu ../kernels/cuda/yee.cu
    ../solvers/systems/gpu.cu)
  target_link_libraries(escrk_gpu_objects PRIVATE escrk_cuda_options)
  set_target_properties(escrk_gpu_objects PROPERTIES
    CUDA_COMPILER_LAUNCHER "${PROJECT_SOURCE_DIR}/cmake/keep-ptxas-report;${ESCRK_CACHED}")
else()
  add_library(escrk_gpu_objects OBJECT without_cuda.cpp)
  target_link_libraries(escrk_gpu_objects PRIVATE escrk_options)
endif()
add_library(escrk_gpu INTERFACE)
target_link_libraries(escrk_gpu INTERFACE $<TARGET_OBJECTS:escrk_gpu_objects> escrk_host
  $<$<BOOL:${ESCRK_HAS_CUDA}>:CUDA::cudart_static>)

add_library(escrk_main OBJECT main.cpp)
target_link_libraries(escrk_main PUBLIC escrk_host PRIVATE CLI11::CLI11)
target_compile_options(escrk_main PRIVATE $<$<CONFIG:Release>:-Og>)
add_executable(escrk_program)
target_link_libraries(escrk_program PRIVATE escrk_main escrk_gpu)
set_target_properties(escrk_program PROPERTIES OUTPUT_NAME escrk)
escrk_find_cuda_libraries_later(escrk_program ../..)
install(TARGETS escrk_program RUNTIME DESTINATION bin COMPONENT program)

if(ESCRK_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(MPI_CXX_FOUND)
  add_library(escrk_mpi MODULE mpi/communicator.cpp)
  target_link_libraries(escrk_mpi PRIVATE escrk_options MPI::MPI_CXX)
  set_target_properties(escrk_mpi PROPERTIES OUTPUT_NAME mpi PREFIX "" INSTALL_RPATH_USE_LINK_PATH ON
    CXX_VISIBILITY_PRESET default LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/escrk)
  install(TARGETS escrk_mpi LIBRARY DESTINATION lib/escrk COMPONENT program)
endif()

add_subdirectory(python)
