file(GLOB sources CONFIGURE_DEPENDS *.cpp maxwell/*.cpp peridynamics/*.cpp systems/*.cpp)
file(GLOB yee_sources CONFIGURE_DEPENDS yee/*.cpp)
add_library(escrk_yee OBJECT ${yee_sources})  # a unity batch of its own
add_library(escrk_solvers STATIC ${sources} $<TARGET_OBJECTS:escrk_yee>)
find_package(fmt REQUIRED)
target_link_libraries(escrk_solvers PUBLIC escrk_cpu PRIVATE fmt::fmt)
target_link_libraries(escrk_yee PRIVATE escrk_options fmt::fmt)
set_source_files_properties(systems/problem.cpp PROPERTIES COMPILE_OPTIONS ${ESCRK_VECTORISE})
