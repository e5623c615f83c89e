cmake_minimum_required(VERSION 3.22)
project(pendulum CXX)

# With -DESCRK_URL=... the library comes from git; without, from an install.
if(ESCRK_URL)
  include(FetchContent)
  FetchContent_Declare(escrk GIT_REPOSITORY ${ESCRK_URL} GIT_TAG main)
  FetchContent_MakeAvailable(escrk)
else()
  find_package(escrk REQUIRED)
endif()

add_executable(pendulum pendulum.cpp)
target_link_libraries(pendulum PRIVATE escrk::escrk)
