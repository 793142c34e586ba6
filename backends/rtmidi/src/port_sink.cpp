#include "port_sink.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "connect.hpp"

namespace mididrv::rtmidi {
namespace detail {

PortSink::PortSink(PortOptions options, Connect connect)
    : options_(std::move(options)), connect_(std::move(connect)) {
  if (options_.name.empty() && (options_.is_virtual || !options_.index)) {
    throw std::invalid_argument("a port needs a name or an index, and a virtual one a name");
  }
  if (options_.sysex_gap < Duration::zero() || options_.sysex_gap > std::chrono::seconds{1}) {
    throw std::invalid_argument("the gap after a SysEx must be from 0 to 1 s");
  }
  if (options_.device_name.empty()) options_.device_name = options_.name;
  if (options_.device_name.empty()) {
    options_.device_name = "Port " + std::to_string(options_.index.value_or(0));
  }
}

DeviceInfo PortSink::describe() const {
  return {.name = options_.device_name,
          .sysex_limit = transport_ ? transport_->sysex_limit() : max_sysex_bytes};
}

OpenStatus PortSink::open(SinkHost& host) {
  Connection connection = connect_(options_, host);
  transport_ = std::move(connection.transport);
  return std::move(connection.status);
}

SinkStatus PortSink::send(Message message, const Timing& timing) {
  // Silence cuts in ahead of whatever the last message is still owed, and then keeps cable speed.
  if (timing.urgent && !last_was_urgent_) {
    free_at_ = timing.now;
    gap_is_owed_ = false;
  }
  if (gap_is_owed_) {
    const SinkStatus status = transport_->flush(timing.now);
    if (status.kind != SinkStatus::Kind::Taken) return status;
    free_at_ = std::max(free_at_, transport_->sysex_left_at()) + options_.sysex_gap;
    gap_is_owed_ = false;
  }
  if (timing.now < free_at_) return SinkStatus::busy_until(free_at_);

  const SinkStatus status = transport_->send(message, timing.now);
  if (status.kind != SinkStatus::Kind::Taken) return status;
  free_at_ = timing.now + (options_.cable_speed ? cable_time(message) : Duration::zero());
  gap_is_owed_ = message.is_sysex() && options_.sysex_gap > Duration::zero();
  last_was_urgent_ = timing.urgent;
  return status;
}

}  // namespace detail

std::shared_ptr<OutputSink> make_port_sink(PortOptions options) {
  return std::make_shared<detail::PortSink>(std::move(options), &detail::connect_to_port);
}

}  // namespace mididrv::rtmidi
