#pragma once

#include "transport.hpp"

namespace mididrv::rtmidi::detail {

/// For WinMM, where RtMidi does not return until a SysEx has been sent. That can take seconds, so
/// it is done on a thread of its own, and the transport is busy meanwhile.
class BackgroundTransport final : public Transport {
 public:
  BackgroundTransport(std::unique_ptr<Wire> wire, SinkHost& host);
  ~BackgroundTransport() override;

  /// midiOutLongMsg takes less than 64 KiB.
  [[nodiscard]] std::size_t sysex_limit() const noexcept override { return 65'535; }
  [[nodiscard]] SinkStatus send(Message message, TimePoint now) override;
  [[nodiscard]] SinkStatus flush(TimePoint now) override;
  [[nodiscard]] TimePoint sysex_left_at() const noexcept override;

 private:
  /// All that the thread uses, as it has to be left behind if the port never returns.
  struct Job;

  SinkHost& host_;
  std::shared_ptr<Job> job_;
  TimePoint expected_end_{};
  std::unique_ptr<Alarm> sender_;
};

}  // namespace mididrv::rtmidi::detail
