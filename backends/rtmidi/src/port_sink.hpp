#pragma once

#include <functional>

#include "mididrv/rtmidi/port.hpp"
#include "transport.hpp"

namespace mididrv::rtmidi::detail {

/// A port as the driver sees it. It adds the waits that old hardware needs to a Transport's own.
class PortSink final : public OutputSink {
 public:
  using Connect = std::function<Connection(PortOptions&, SinkHost&)>;

  PortSink(PortOptions options, Connect connect);

  [[nodiscard]] DeviceInfo describe() const override;
  [[nodiscard]] OpenStatus open(SinkHost& host) override;
  void close() override { transport_.reset(); }
  [[nodiscard]] SinkStatus send(Message message, const Timing& timing) override;
  [[nodiscard]] SinkStatus flush(TimePoint now) override { return transport_->flush(now); }

 private:
  PortOptions options_;
  Connect connect_;
  std::unique_ptr<Transport> transport_;
  /// When the hardware can take more.
  TimePoint free_at_{};
  bool gap_is_owed_ = false;
  bool last_was_urgent_ = false;
};

}  // namespace mididrv::rtmidi::detail
