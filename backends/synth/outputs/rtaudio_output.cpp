#include <RtAudio.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <filesystem>
#include <stdexcept>
#include <thread>
#include <vector>

#include "../src/frames.hpp"
#include "mididrv/synth/audio_output.hpp"

namespace mididrv::synth {
namespace {

using namespace std::chrono_literals;
using RealTime = std::chrono::steady_clock;

// RtAudio 5 throws where 6 returns a code.
#if defined(RTAUDIO_VERSION_MAJOR) && RTAUDIO_VERSION_MAJOR >= 6
std::unique_ptr<RtAudio> make_rtaudio(RtAudio::Api api) {
  return std::make_unique<RtAudio>(api, [](RtAudioErrorType, const std::string&) {});
}
template <typename Call>
void checked(RtAudio& audio, const Call& call) {
  if (call() > RTAUDIO_WARNING) throw std::runtime_error(audio.getErrorText());
}
#else
std::unique_ptr<RtAudio> make_rtaudio(RtAudio::Api api) {
  return std::make_unique<RtAudio>(api);
}
template <typename Call>
void checked(RtAudio& /*audio*/, const Call& call) {
  call();
}
#endif

/// The APIs worth trying, sound servers first: ALSA would take the card away from them.
std::vector<RtAudio::Api> audio_apis() {
  std::vector<RtAudio::Api> apis;
  RtAudio::getCompiledApi(apis);
  std::erase(apis, RtAudio::RTAUDIO_DUMMY);
  // With no card, asking ALSA only makes it print complaints.
  std::error_code error;
  if (!std::filesystem::exists("/dev/snd", error)) std::erase(apis, RtAudio::LINUX_ALSA);
  std::ranges::stable_partition(apis, [](auto api) { return api != RtAudio::LINUX_ALSA; });
  std::ranges::stable_partition(apis, [](auto api) { return api == RtAudio::LINUX_PULSE; });
  return apis;
}

class RtAudioOutput final : public AudioOutput {
 public:
  [[nodiscard]] OpenStatus open(SinkHost& host, Duration latency) override {
    host_ = &host;
    OpenStatus status{OpenStatus::Kind::Absent, "no audio device was found"};
    for (const RtAudio::Api api : audio_apis()) {
      try {
        if (open_stream(api, std::max<Duration>(latency, 5ms))) return {};
      } catch (const std::runtime_error& error) {
        status = {OpenStatus::Kind::Failed, error.what()};
      }
    }
    audio_.reset();
    return status;
  }

  [[nodiscard]] std::uint32_t sample_rate() const override { return sample_rate_; }

  void start(AudioSource& source) override {
    source_ = &source;
    periods_ = 0;
    ahead_ = {};
    last_callback_ = RealTime::now();
    checked(*audio_, [this] { return audio_->startStream(); });
    // A device first fills its buffer in one gulp. Notes placed before that would be uneven.
    const auto deadline = RealTime::now() + 500ms;
    while (periods_ < 2 * period_count && RealTime::now() < deadline) {
      std::this_thread::sleep_for(1ms);
    }
  }

  void close() override {
    // Closing throws away what the device still holds, so let that play first.
    const auto deadline = RealTime::now() + 200ms;
    const unsigned target = periods_ + period_count;
    while (source_ != nullptr && periods_ < target && RealTime::now() < deadline) {
      std::this_thread::sleep_for(1ms);
    }
    audio_.reset();
    source_ = nullptr;
  }

 private:
  static constexpr unsigned period_count = 6;

  bool open_stream(RtAudio::Api api, Duration latency) {
    audio_ = make_rtaudio(api);
    audio_->showWarnings(false);
    if (audio_->getDeviceCount() == 0) return false;

    RtAudio::StreamParameters parameters;
    parameters.deviceId = audio_->getDefaultOutputDevice();
    parameters.nChannels = 2;
    const unsigned preferred = audio_->getDeviceInfo(parameters.deviceId).preferredSampleRate;
    sample_rate_ = preferred != 0 ? preferred : default_sample_rate;

    RtAudio::StreamOptions options;
    options.streamName = "mididrv";
    options.numberOfBuffers = period_count;
    auto period = static_cast<unsigned>(detail::frames_in(latency / 2, sample_rate_));
    checked(*audio_, [&] {
      return audio_->openStream(&parameters, nullptr, RTAUDIO_FLOAT32, sample_rate_, &period,
                                &on_audio, this, &options);
    });
    return audio_->isStreamOpen();
  }

  static int on_audio(void* output, void* /*input*/, unsigned frames, double /*time*/,
                      RtAudioStreamStatus /*status*/, void* self) {
    static_cast<RtAudioOutput*>(self)->fill({static_cast<float*>(output), std::size_t{2} * frames});
    return 0;
  }

  void fill(std::span<float> frames) noexcept {
    // When its server dies, RtAudio only warns, and calls back as fast as it can.
    if (ahead_ > 3s) {
      host_->fail("the audio device has stopped taking sound");
      std::ranges::fill(frames, 0.0F);
      std::this_thread::sleep_for(20ms);
      return;
    }
    const auto now = RealTime::now();
    const Duration length = Duration{1s} * static_cast<int>(frames.size() / 2) / sample_rate_;
    ahead_ = std::max<Duration>(ahead_ + length - (now - last_callback_) * 2, 0s);
    last_callback_ = now;
    source_->render(frames);
    ++periods_;
  }

  SinkHost* host_ = nullptr;
  AudioSource* source_ = nullptr;
  std::uint32_t sample_rate_ = default_sample_rate;
  std::atomic<unsigned> periods_ = 0;
  Duration ahead_{};
  RealTime::time_point last_callback_;
  std::unique_ptr<RtAudio> audio_;
};

}  // namespace

std::shared_ptr<AudioOutput> make_device_output() {
  return std::make_shared<RtAudioOutput>();
}

}  // namespace mididrv::synth
