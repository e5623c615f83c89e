# The package `escrk`. Its plots are plain Python, and serve `escrk plot` without the extension.
# In a wheel the package's folder is the prefix, and holds the program too.
set(package lib/python3/dist-packages/escrk)
if(SKBUILD)
  set(package .)
endif()

set(built_package ${PROJECT_BINARY_DIR}/lib/python3/dist-packages/escrk)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/escrk
  escrk/*.py escrk/*.pyi escrk/py.typed)
foreach(source IN LISTS sources)
  configure_file(escrk/${source} ${built_package}/${source} COPYONLY)
  cmake_path(GET source PARENT_PATH folder)
  install(FILES escrk/${source} DESTINATION ${package}/${folder} COMPONENT program)
endforeach()
configure_file(plot.py ${PROJECT_BINARY_DIR}/share/escrk/plot.py COPYONLY)
install(FILES plot.py DESTINATION share/escrk COMPONENT program)

if(SKBUILD)
  install(FILES _escrk_command.py DESTINATION ${SKBUILD_PLATLIB_DIR} COMPONENT program)
endif()
if(NOT ESCRK_EXTENSION)
  return()
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_DIR OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE lacks_nanobind)
if(lacks_nanobind)
  message(FATAL_ERROR "${Python_EXECUTABLE} has no nanobind; install it, or set Python_EXECUTABLE")
endif()
find_package(nanobind CONFIG REQUIRED)

set(CMAKE_UNITY_BUILD OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS OFF)  # nanobind's own sources are not for our linter
nanobind_add_module(escrk_extension NB_DOMAIN escrk NB_SUPPRESS_WARNINGS NOMINSIZE NOSTRIP
  PROTECT_STACK module.cpp)
target_link_libraries(escrk_extension PRIVATE escrk_gpu)
target_compile_options(escrk_extension PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_options(escrk_extension PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(escrk_extension PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${built_package} EXPORT_COMPILE_COMMANDS ON)
escrk_find_cuda_libraries_later(escrk_extension ..)
install(TARGETS escrk_extension LIBRARY DESTINATION ${package} COMPONENT program)
