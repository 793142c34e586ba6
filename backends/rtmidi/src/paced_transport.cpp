#include "paced_transport.hpp"

#include <algorithm>
#include <utility>

namespace mididrv::rtmidi::detail {
namespace {

constexpr std::chrono::milliseconds time_between_looks{500};

bool is_undefined(std::uint8_t status) noexcept {
  return status == 0xF4 || status == 0xF5 || status == 0xF9 || status == 0xFD;
}

}  // namespace

PacedTransport::PacedTransport(std::unique_ptr<Wire> wire, Pace pace, SinkHost& host)
    : wire_(std::move(wire)), pace_(pace), host_(host) {}

SinkStatus PacedTransport::send(Message message, TimePoint now) {
  const Duration cost =
      pace_.per_message + pace_.per_byte * static_cast<std::int64_t>(message.bytes().size());
  const TimePoint fits_at = empty_at_ - std::max(pace_.depth - cost, Duration::zero());
  if (now < fits_at) return SinkStatus::busy_until(fits_at);

  if (pace_.is_alsa && now >= next_look_) {
    next_look_ = now + time_between_looks;
    // Twice, as one listing can miss a port while another is being removed.
    if (!wire_->is_listed() && !wire_->is_listed()) {
      host_.fail("the port has disappeared");
      return SinkStatus::gone();
    }
  }
  if (const auto error = wire_->write(message.bytes())) {
    if (!pace_.is_alsa || !is_undefined(message.status())) {
      host_.fail(*error);
      return SinkStatus::gone();
    }
    host_.report("ALSA cannot carry the undefined message " + message.to_hex());
  }
  empty_at_ = std::max(empty_at_, now) + cost;
  return SinkStatus::taken();
}

}  // namespace mididrv::rtmidi::detail
