cmake_minimum_required(VERSION 3.18)
project(circuitwidth LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# A library of its own keeps the inner loops at -O3; nanobind builds modules for size.
file(GLOB_RECURSE KERNEL_SOURCES CONFIGURE_DEPENDS src/kernel/*/*.cpp)
add_library(kernel STATIC ${KERNEL_SOURCES})
target_include_directories(kernel PUBLIC src/kernel)
set_target_properties(kernel PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_compile_options(kernel PRIVATE -Wall -Wextra)
target_link_libraries(kernel PUBLIC Threads::Threads)

nanobind_add_module(_kernel src/kernel/bindings.cpp)
target_link_libraries(_kernel PRIVATE kernel)

# The checker of proofs shares nothing with the kernel.
nanobind_add_module(_checker NOMINSIZE src/checker/bindings.cpp src/checker/relaxation.cpp src/checker/rules.cpp)
target_compile_options(_checker PRIVATE -Wall -Wextra -O2)

install(TARGETS _kernel _checker LIBRARY DESTINATION circuitwidth)
