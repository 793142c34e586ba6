cmake_minimum_required(VERSION 3.25)
project(beep LANGUAGES CXX)

if(NOT TARGET mididrv::winmm)
  find_package(mididrv REQUIRED COMPONENTS winmm synth testing)
endif()

# beep.dll on Windows, and a static library elsewhere.
mididrv_add_winmm_driver(beep SOURCES driver.cpp LIBRARIES mididrv::synth)

enable_testing()
add_executable(beep-test test.cpp)
target_link_libraries(beep-test PRIVATE mididrv::synth mididrv::testing)
if(NOT CMAKE_CROSSCOMPILING)
  add_test(NAME beep COMMAND beep-test)
endif()
