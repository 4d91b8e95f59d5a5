cmake_minimum_required(VERSION 3.18)
project(circuitwidth LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# A library of its own keeps the inner loops at -O3; nanobind builds modules for size.
add_library(kernel STATIC
  src/kernel/beam.cpp
  src/kernel/forts.cpp
  src/kernel/improve.cpp
  src/kernel/nullity.cpp
  src/kernel/path_cover.cpp
  src/kernel/quadratic.cpp
  src/kernel/wavefront.cpp)
set_target_properties(kernel PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_compile_options(kernel PRIVATE -Wall -Wextra)
target_link_libraries(kernel PUBLIC Threads::Threads)

nanobind_add_module(_kernel src/kernel/bindings.cpp)
target_link_libraries(_kernel PRIVATE kernel)
install(TARGETS _kernel LIBRARY DESTINATION circuitwidth)
