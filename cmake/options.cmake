# What all of the program's targets share.
enable_language(C)  # FindHDF5 needs it
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set_target_properties(escrk_methods PROPERTIES EXPORT_COMPILE_COMMANDS ON)
find_package(Threads REQUIRED)

# The program and the Python extension link the same objects. Hidden symbols are reached as directly
# as an executable's, and cannot clash with those of another extension.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)

# In a unity build, each batch pays several seconds for its headers.
if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 44)
endif()
# GCC otherwise spends a tenth of its time collecting garbage. This lets it take a gigabyte first.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:--param=ggc-min-heapsize=1000000>)

# -O3 gains only in the loops that the compiler vectorises, whose sources ask for it themselves.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(ESCRK_VECTORISE $<$<CONFIG:Release>:-O3>)

# Without contraction, a cell gets the same roundings in a vector loop and in its remainder.
set(ESCRK_MATH_FLAGS -ffp-contract=off -fno-math-errno)
set(ESCRK_WARNINGS -Wall -Wextra -Wno-missing-field-initializers
    $<$<BOOL:${ESCRK_WARNINGS_AS_ERRORS}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  list(APPEND ESCRK_WARNINGS -Wno-restrict)  # a false alarm on std::string, GCC bug 105329
endif()
set(ESCRK_SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=all)
# AddressSanitizer finds what these three checks would, and in kernels they are slow to compile.
set(ESCRK_LIGHTER_SANITIZERS -fno-sanitize=null,object-size,pointer-overflow)

add_library(escrk_options INTERFACE)
target_include_directories(escrk_options INTERFACE
  ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/generated)
target_compile_options(escrk_options INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:${ESCRK_MATH_FLAGS};${ESCRK_WARNINGS}>")
target_link_libraries(escrk_options INTERFACE escrk::escrk Threads::Threads ${CMAKE_DL_LIBS})
target_compile_options(escrk_methods PRIVATE ${ESCRK_WARNINGS})
if(ESCRK_SANITIZE)
  target_compile_options(escrk_methods PRIVATE ${ESCRK_SANITIZERS})
  target_compile_options(escrk_options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${ESCRK_SANITIZERS}>")
  target_link_options(escrk_options INTERFACE ${ESCRK_SANITIZERS})
endif()

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
list(JOIN ESCRK_MATH_FLAGS " " math_flags)
string(STRIP "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}} ${math_flags}" ESCRK_REPORTED_FLAGS)

# The build tree mirrors an install, so the program finds its files the same way in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
