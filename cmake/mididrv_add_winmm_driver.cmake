# mididrv_add_winmm_driver(<target> SOURCES <file>... [LIBRARIES <library>...])
#
# Makes <target>.dll, a WinMM MIDI output driver, from sources that define
# mididrv::winmm::list_devices(). With MinGW the DLL needs no runtime DLLs beside it.
# On other systems <target> is a static library of the same sources, for tests to link.
function(mididrv_add_winmm_driver target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  if(NOT arg_SOURCES OR arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR
      "usage: mididrv_add_winmm_driver(<target> SOURCES <file>... [LIBRARIES <library>...])")
  endif()
  if(NOT WIN32)
    add_library(${target} STATIC ${arg_SOURCES})
    target_link_libraries(${target} PUBLIC mididrv::winmm ${arg_LIBRARIES})
    return()
  endif()

  # WinMM looks for plain names, but a 32-bit stdcall function has its argument size in its own.
  set(suffix "")
  if(MINGW AND CMAKE_SIZEOF_VOID_P EQUAL 4)
    set(suffix "@20")
  endif()
  set(exports "${CMAKE_CURRENT_BINARY_DIR}/${target}.def")
  file(GENERATE OUTPUT "${exports}" CONTENT
    "EXPORTS\n  DriverProc=DriverProc${suffix}\n  modMessage=modMessage${suffix}\n")

  add_library(${target} SHARED ${arg_SOURCES} "${exports}")
  target_link_libraries(${target} PRIVATE mididrv::winmm ${arg_LIBRARIES})
  set_target_properties(${target} PROPERTIES PREFIX "")
  if(MINGW)
    target_link_options(${target} PRIVATE -static $<$<CONFIG:Release>:-s>)
  endif()
endfunction()
