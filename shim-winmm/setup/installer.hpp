#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace mididrv::setup {

/// One view of the registry's Drivers32 key. Failures throw std::system_error.
class Drivers32 {
 public:
  virtual ~Drivers32() = default;
  /// Nothing if there is no such value. One that is not text reads as empty.
  [[nodiscard]] virtual std::optional<std::string> get(const std::string& slot) = 0;
  virtual void set(const std::string& slot, const std::string& file_name) = 0;
  virtual void erase(const std::string& slot) = 0;
};

/// What 32-bit programs, or 64-bit ones, see of the system.
struct View {
  int bits = 0;
  std::filesystem::path folder;
  std::shared_ptr<Drivers32> registry;
};

/// The driver's file for each number of bits.
using Sources = std::map<int, std::filesystem::path>;

/// Finds each named file, and its twins in the x64 and x86 folders beside it. Throws
/// std::runtime_error unless there is at least one, and all are drivers of the same name.
[[nodiscard]] Sources find_sources(const std::vector<std::filesystem::path>& named);

/// Installs, removes and checks one driver. Failures throw std::runtime_error with the cause.
class Installer {
 public:
  using Say = std::function<void(const std::string&)>;

  Installer(std::vector<View> views, std::string file_name, Say say);

  /// Copies and registers whatever is missing or differs. After a failure, all is as it was.
  void install(const Sources& sources);
  void uninstall();
  /// Says what is installed. Returns whether it is, and is in order.
  [[nodiscard]] bool status();

  /// Files that a running program kept from being deleted.
  [[nodiscard]] const std::vector<std::filesystem::path>& leftovers() const { return leftovers_; }

 private:
  [[nodiscard]] std::filesystem::path file_in(const View& view) const;
  [[nodiscard]] std::vector<std::string> own_slots(const View& view) const;
  [[nodiscard]] std::string slot_to_use(const View& view) const;
  void copy_into(const View& view, const std::filesystem::path& source);
  void sweep(const View& view);

  std::vector<View> views_;
  std::string file_name_;
  Say say_;
  std::vector<std::function<void()>> undo_steps_;
  std::vector<std::filesystem::path> leftovers_;
};

}  // namespace mididrv::setup
