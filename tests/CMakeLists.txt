mididrv_find_headers(doctest doctest/doctest.h ON)
include(../examples/play/song.cmake)

# A helper library or program of the tests. Each may look at the components' private headers.
function(mididrv_test_target target)
  mididrv_own_target(${target})
  target_include_directories(${target} PRIVATE "${mididrv_SOURCE_DIR}/tests" "${mididrv_SOURCE_DIR}")
  # Tests spend their time in the library, and compile several times faster unoptimised.
  target_compile_options(${target} PRIVATE $<$<NOT:$<CXX_COMPILER_ID:MSVC>>:-O0>)
endfunction()

add_library(mididrv_test_support OBJECT
  support/allocations.cpp support/basics.cpp support/main.cpp support/rig.cpp)
set_target_properties(mididrv_test_support PROPERTIES UNITY_BUILD OFF)
mididrv_test_target(mididrv_test_support)
target_link_libraries(mididrv_test_support PUBLIC mididrv::testing mididrv_use_doctest)
target_compile_definitions(mididrv_test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

# Makes the doctest program <name>-tests from the folder <name>, linked to ARGN.
function(mididrv_suite name)
  file(GLOB sources CONFIGURE_DEPENDS "${name}/*.cpp")
  add_executable(${name}-tests ${sources})
  mididrv_test_target(${name}-tests)
  target_link_libraries(${name}-tests PRIVATE mididrv_test_support ${ARGN})
  if(NOT (WIN32 AND CMAKE_CROSSCOMPILING))
    add_test(NAME ${name} COMMAND ${name}-tests)
    set_tests_properties(${name} PROPERTIES TIMEOUT 300)
  endif()
endfunction()

mididrv_suite(core)
mididrv_suite(shim mididrv::winmm)
