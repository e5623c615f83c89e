add_library(escrk_solvers STATIC
  step_limit.cpp
  maxwell/initial_state.cpp maxwell/medium.cpp maxwell/problem.cpp maxwell/simulation.cpp
  peridynamics/problem.cpp peridynamics/simulation.cpp
  systems/problem.cpp)
target_link_libraries(escrk_solvers PUBLIC escrk_cpu)
set_source_files_properties(systems/problem.cpp PROPERTIES COMPILE_OPTIONS ${ESCRK_VECTORISE})
