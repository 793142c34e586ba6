#pragma once

#include <filesystem>
#include <fstream>
#include <iterator>
#include <random>
#include <string>
#include <string_view>

namespace mididrv::test {

/// An empty folder that goes away with all that is in it.
class Scratch {
 public:
  Scratch() { create_directories(path); }
  ~Scratch() {
    std::error_code error;
    remove_all(path, error);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  /// Writes a file, and gives its path.
  [[nodiscard]] std::filesystem::path file(const std::filesystem::path& name,
                                           std::string_view bytes) const {
    create_directories((path / name).parent_path());
    std::ofstream{path / name, std::ios::binary} << bytes;
    return path / name;
  }

  [[nodiscard]] std::string read(const std::filesystem::path& name) const {
    std::ifstream stream{path / name, std::ios::binary};
    return {std::istreambuf_iterator<char>{stream}, {}};
  }

  const std::filesystem::path path = std::filesystem::temp_directory_path() /
                                     ("mididrv-test-" + std::to_string(std::random_device{}()));
};

}  // namespace mididrv::test
