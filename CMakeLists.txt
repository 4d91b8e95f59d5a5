cmake_minimum_required(VERSION 3.26)
project(circuitwidth LANGUAGES CXX)

if(MSVC)
  message(FATAL_ERROR "circuitwidth needs GCC's builtins and vectors. On Windows, build it with MinGW-w64's g++.")
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Compiling is most of an install, so only what was measured to pay is on. -O3 takes twice as long, and these four
# passes a fifth of the time, for a few hundredths of the speed. Loops that gain from unrolling ask for it themselves.
set(LEVEL "$<$<CONFIG:Release>:-O2>")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(SKIPPED_PASSES -fno-thread-jumps -fno-tree-dominator-opts -fno-tree-vrp -fno-schedule-insns2)
  # These save the kernel another quarter, and would cost the checker a sixth of its speed. The vector loops inline all
  # that they call, whatever the limits.
  set(KERNEL_SAVINGS -fno-tree-pre -fno-tree-pta -fno-code-hoisting -fno-dse --param=early-inlining-insns=3
                     --param=max-inline-insns-single=20 --param=max-inline-insns-auto=5)
endif()

# Adds a module, with its inner loops in a library of their own, since nanobind compiles a module for size.
# Further arguments are options for the compiler.
function(add_module name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/bindings[.]cpp$")
  add_library(${name}_loops STATIC ${sources})
  # As one unit, the files share their headers and the standard library's templates.
  set_target_properties(${name}_loops PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_target_properties(${name}_loops PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  target_include_directories(${name}_loops PUBLIC ${folder})
  target_compile_options(${name}_loops PUBLIC -Wno-psabi ${SKIPPED_PASSES} ${ARGN} PRIVATE -Wall -Wextra "${LEVEL}")
  target_link_libraries(${name}_loops PUBLIC Threads::Threads)

  nanobind_add_module(${name} STABLE_ABI ${folder}/bindings.cpp)
  target_link_libraries(${name} PRIVATE ${name}_loops)
  if(MINGW)
    target_link_options(${name} PRIVATE -static)  # Python would not find the compiler's own libraries
    # GCC does not align the stack for AVX on Windows (its bug 54412).
    target_compile_options(${name}_loops PRIVATE "$<$<CXX_COMPILER_ID:GNU>:-Wa$<COMMA>-muse-unaligned-vector-move>")
  endif()
  install(TARGETS ${name} LIBRARY DESTINATION circuitwidth)
endfunction()

add_module(_kernel src/kernel ${KERNEL_SAVINGS})
add_module(_checker src/checker)  # it shares nothing with the kernel
