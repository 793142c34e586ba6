#pragma once

#include <array>
#include <cmath>
#include <mididrv/synth/synth_engine.hpp>
#include <numbers>

/// A sine wave for each key. It ignores channels, programs and controllers.
class Beep final : public mididrv::synth::SynthEngine {
 public:
  void start(std::uint32_t sample_rate, mididrv::SinkHost& /*host*/) override {
    sample_rate_ = sample_rate;
    end_voices();
  }

  void handle(mididrv::Message message) override {
    if (message.is_note_on()) keys_[message.data1()].target = message.data2() / 500.0;
    if (message.is_note_off()) keys_[message.data1()].target = 0;
  }

  void render(std::span<float> left, std::span<float> right) override {
    for (int number = 0; Key & key : keys_) {
      const double step =
          2 * std::numbers::pi * 440 * std::exp2((number++ - 69) / 12.0) / sample_rate_;
      for (std::size_t i = 0; key.target + key.level > 1e-5 && i < left.size(); ++i) {
        key.level += (key.target - key.level) * 200 / sample_rate_;  // No click at either end.
        right[i] = left[i] += static_cast<float>(key.level * std::sin(key.angle += step));
      }
    }
  }

  void end_voices() override { keys_ = {}; }

 private:
  struct Key {
    double target, level, angle;
  };
  std::array<Key, mididrv::key_count> keys_{};
  double sample_rate_ = 0;
};
