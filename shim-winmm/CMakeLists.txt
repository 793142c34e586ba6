mididrv_component(winmm src/adapter.cpp)
target_link_libraries(mididrv_winmm PUBLIC mididrv::core)
