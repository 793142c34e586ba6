# All but the entry point is portable, so that it is tested on every system.
mididrv_find_headers(simpleini SimpleIni.h ON)
add_library(mididrv_settings STATIC settings.cpp settings_file.cpp settings_text.cpp)
target_link_libraries(mididrv_settings PUBLIC mididrv::synth PRIVATE mididrv_use_simpleini)

add_library(mididrv_devices STATIC devices.cpp log.cpp)
target_link_libraries(mididrv_devices PUBLIC mididrv_settings mididrv::rtmidi mididrv::winmm
  PRIVATE mididrv_use_fmt)
target_compile_definitions(mididrv_devices PRIVATE MIDIDRV_VERSION="${PROJECT_VERSION}")
mididrv_own_target(mididrv_settings)
mididrv_own_target(mididrv_devices)
mididrv_optimise_lightly(mididrv_settings mididrv_devices)

# Gives a Windows program or DLL its version resource.
function(mididrv_add_version target file_name file_type description)
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/version.rc.in" ${target}.rc @ONLY)
  target_sources(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/${target}.rc")
endfunction()

if(WIN32 AND MIDIDRV_BUILD_PROGRAMS)
  enable_language(RC)
  mididrv_add_winmm_driver(mididrv SOURCES entry.cpp LIBRARIES mididrv_devices)
  mididrv_own_target(mididrv)
  mididrv_add_version(mididrv mididrv.dll VFT_DLL "mididrv MIDI output driver")
endif()
