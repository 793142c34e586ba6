#include <filesystem>
#include <fstream>

#include "examples/play/demo_song.hpp"
#include "synth/soundfont_writer.hpp"

int main(int count, char** arguments) {
  using mididrv::test::Gen;
  const std::filesystem::path corpus = count > 1 ? arguments[1] : ".";
  for (const char* const name : {"bytes", "stream", "song", "soundfont"})
    create_directories(corpus / name);

  const std::vector<std::uint8_t> song = play::demo_song();
  std::ofstream{corpus / "song/seed", std::ios::binary}
      << std::string{song.begin(), song.begin() + 200};

  mididrv::test::SoundFontWriter writer;
  writer.points.resize(40);
  writer.sample = {0, 40, 8, 32, 48'000};
  writer.has_low_bytes = true;
  writer.add({{{Gen::KeyRange, 0x7F00},
               {Gen::Cutoff, 9000},
               {Gen::Resonance, 100},
               {Gen::LoopEndOffset, 1}},
              {{0x0502, 48, 100, 0, 0}, {0x0281, 6, 50, 13, 2}}});
  writer.add({{{Gen::ExclusiveClass, 1}, {Gen::ModLfoToVolume, 60}}}, 0, 128);
  std::ofstream{corpus / "soundfont/seed", std::ios::binary} << writer.file_of(writer.chunks())
                                                             << std::string(48, '\x10');
}
