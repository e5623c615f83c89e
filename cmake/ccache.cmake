# Compiles through ccache where it is installed, unless a launcher has been chosen. Paths within
# the source are made relative, so that other build folders and checkouts, pip's too, share objects.
find_program(ESCRK_CCACHE ccache)
if(ESCRK_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(ESCRK_CACHED env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${ESCRK_CCACHE})
  set(CMAKE_CXX_COMPILER_LAUNCHER ${ESCRK_CACHED})
endif()
