# The public library. escrk::integrator is headers only. escrk::escrk adds the method library,
# which needs Boost's headers to build but not to use.
include(CMakePackageConfigHelpers)

add_library(escrk_integrator INTERFACE)
add_library(escrk::integrator ALIAS escrk_integrator)
set_target_properties(escrk_integrator PROPERTIES EXPORT_NAME integrator)
target_compile_features(escrk_integrator INTERFACE cxx_std_20)
target_include_directories(escrk_integrator INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/solvers/include> $<INSTALL_INTERFACE:include>)
install(TARGETS escrk_integrator EXPORT escrk)

find_path(ESCRK_BOOST_HEADERS boost/multiprecision/cpp_bin_float.hpp)
if(ESCRK_BOOST_HEADERS)
  add_library(escrk_methods STATIC
    solvers/methods/analysis.cpp solvers/methods/catalogue.cpp
    solvers/methods/constructions.cpp solvers/methods/derivation.cpp)
  add_library(escrk::escrk ALIAS escrk_methods)
  set_target_properties(escrk_methods PROPERTIES
    EXPORT_NAME escrk OUTPUT_NAME escrk POSITION_INDEPENDENT_CODE ON CXX_EXTENSIONS OFF)
  target_include_directories(escrk_methods PRIVATE ${PROJECT_SOURCE_DIR})
  target_include_directories(escrk_methods SYSTEM PRIVATE ${ESCRK_BOOST_HEADERS})
  target_link_libraries(escrk_methods PUBLIC escrk_integrator)
  install(TARGETS escrk_methods EXPORT escrk ARCHIVE DESTINATION lib)
elseif(ESCRK_PROGRAM)
  message(FATAL_ERROR "escrk needs Boost's headers; scripts/setup installs them")
else()
  message(STATUS "escrk: no Boost headers, so there is escrk::integrator but no escrk::escrk")
endif()

install(DIRECTORY solvers/include/escrk DESTINATION include)
install(EXPORT escrk NAMESPACE escrk:: FILE escrkConfig.cmake DESTINATION lib/cmake/escrk)
write_basic_package_version_file(escrkConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/escrkConfigVersion.cmake DESTINATION lib/cmake/escrk)
