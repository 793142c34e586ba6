cmake_minimum_required(VERSION 3.25)
project(fluid LANGUAGES CXX)

if(NOT TARGET mididrv::winmm)
  find_package(mididrv REQUIRED COMPONENTS winmm synth testing)
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(FLUIDSYNTH REQUIRED IMPORTED_TARGET fluidsynth>=2.2)

add_library(fluid-engine STATIC fluid_engine.cpp)
set_target_properties(fluid-engine PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(fluid-engine PUBLIC mididrv::synth PkgConfig::FLUIDSYNTH)

mididrv_add_winmm_driver(fluid SOURCES driver.cpp LIBRARIES fluid-engine)

enable_testing()
add_executable(fluid-test test.cpp)
target_link_libraries(fluid-test PRIVATE fluid-engine mididrv::testing)
set(FLUID_TEST_SOUNDFONT /usr/share/sounds/sf2/TimGM6mb.sf2 CACHE FILEPATH "The bank to test with")
add_test(NAME fluid COMMAND fluid-test "${FLUID_TEST_SOUNDFONT}")
