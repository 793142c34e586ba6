find_package(Threads REQUIRED)
mididrv_find_headers(fmt fmt/format.h ON)
target_compile_definitions(mididrv_use_fmt INTERFACE FMT_HEADER_ONLY)

mididrv_component(core
  src/buffer_header.cpp
  src/byte_scanner.cpp
  src/client.cpp
  src/device_lifecycle.cpp
  src/device_state.cpp
  src/driver.cpp
  src/header_registry.cpp
  src/immediate_queue.cpp
  src/instance.cpp
  src/message.cpp
  src/message_parser.cpp
  src/note_tracker.cpp
  src/outbox.cpp
  src/real_clock.cpp
  src/reporter.cpp
  src/result.cpp
  src/scheduler.cpp
  src/silence.cpp
  src/sink_link.cpp
  src/stream_builder.cpp
  src/stream_player.cpp
  src/tempo_clock.cpp
  src/timeline.cpp
  src/unicode.cpp)
target_link_libraries(mididrv_core PUBLIC Threads::Threads
  PRIVATE $<BUILD_INTERFACE:mididrv_use_fmt>)

add_subdirectory(testing)
