#include "installer.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "driver_file.hpp"
#include "mididrv/internal/unicode.hpp"

namespace mididrv::setup {
namespace {

namespace fs = std::filesystem;
using detail::path_text;
using detail::to_lower;

constexpr std::array all_slots{"midi",  "midi1", "midi2", "midi3", "midi4",
                               "midi5", "midi6", "midi7", "midi8", "midi9"};
// Windows 11 needs the first two for itself.
constexpr std::size_t first_free_slot = 2;
constexpr std::array windows_own{"wdmaud.drv", "wdmaud2.drv", "midimap.dll", "mmdrv.dll"};
// Working copies end in this and a number, so an interrupted run's can be found.
constexpr std::string_view working_suffix = ".mididrv-setup-";
constexpr int most_working_copies = 20;

std::string title_of(const View& view) {
  return std::to_string(view.bits) + "-bit programs: ";
}

fs::path working_copy(const fs::path& file, int number) {
  return fs::path{file} += std::string{working_suffix} + std::to_string(number);
}

fs::path unused_working_copy(const fs::path& file) {
  for (int number = 0; number < most_working_copies; ++number) {
    if (!exists(working_copy(file, number))) return working_copy(file, number);
  }
  throw std::runtime_error("too many old copies of " + path_text(file) +
                           " are in use; restart Windows");
}

}  // namespace

Sources find_sources(const std::vector<fs::path>& named) {
  Sources sources;
  for (const fs::path& file : named) {
    bool found = false;
    for (const char* const folder : {"", "x64", "x86"}) {
      const fs::path candidate = file.parent_path() / folder / file.filename();
      if (!exists(candidate)) continue;
      const std::optional<int> bits = driver_bits(candidate);
      if (!bits) {
        throw std::runtime_error(
            path_text(candidate) +
            " is not a MIDI driver: no x86 or x64 DLL that exports modMessage");
      }
      sources.emplace(*bits, candidate);
      found = true;
    }
    if (!found)
      throw std::runtime_error(path_text(file) + " was not found, nor in x64 or x86 beside it");
    if (to_lower(path_text(file.filename())) != to_lower(path_text(named.front().filename()))) {
      throw std::runtime_error("a driver's 32-bit and 64-bit files must have the same name");
    }
  }
  return sources;
}

Installer::Installer(std::vector<View> views, std::string file_name, Say say)
    : views_(std::move(views)), file_name_(std::move(file_name)), say_(std::move(say)) {
  if (file_name_.empty()) throw std::runtime_error("the driver's file name is empty");
  if (std::ranges::count(windows_own, to_lower(file_name_)) > 0) {
    throw std::runtime_error(file_name_ + " is a part of Windows, and is left alone");
  }
}

void Installer::install(const Sources& sources) {
  // Whatever can be refused is refused before anything changes.
  std::vector<std::pair<const View*, std::string>> plan;
  for (const View& view : views_) {
    if (!sources.contains(view.bits)) continue;
    if (exists(file_in(view)) && !driver_bits(file_in(view)) && own_slots(view).empty()) {
      throw std::runtime_error(path_text(file_in(view)) + " exists and is not a MIDI driver");
    }
    plan.emplace_back(&view, slot_to_use(view));
  }
  if (plan.empty()) throw std::runtime_error("this Windows cannot run a 64-bit driver");

  undo_steps_.clear();
  try {
    for (const auto& [view, slot] : plan) {
      copy_into(*view, sources.at(view->bits));
      if (view->registry->get(slot)) continue;
      view->registry->set(slot, file_name_);
      undo_steps_.emplace_back([registry = view->registry, name = slot] { registry->erase(name); });
    }
  } catch (const std::exception&) {
    for (; !undo_steps_.empty(); undo_steps_.pop_back()) {
      try {
        undo_steps_.back()();
      } catch (const std::exception& error) {
        say_(std::string{"could not undo a step: "} + error.what());
      }
    }
    for (const auto& step : plan) sweep(*step.first);
    throw;
  }

  for (const auto& [view, slot] : plan) {
    for (const std::string& other : own_slots(*view)) {
      if (other != slot) view->registry->erase(other);
    }
    sweep(*view);
    say_(title_of(*view) + path_text(file_in(*view)) + " is registered as " + slot);
  }
  for (const View& view : views_) {
    if (!sources.contains(view.bits)) say_(title_of(view) + "skipped, as no such DLL was found");
  }
}

void Installer::uninstall() {
  for (const View& view : views_) {
    const std::vector<std::string> slots = own_slots(view);
    for (const std::string& slot : slots) view.registry->erase(slot);
    // A DLL that is loaded can be renamed, though not deleted.
    const bool has_file = driver_bits(file_in(view)).has_value();
    if (has_file) fs::rename(file_in(view), unused_working_copy(file_in(view)));
    sweep(view);
    say_(title_of(view) + file_name_ +
         (has_file || !slots.empty() ? " is removed" : " was not installed"));
  }
}

bool Installer::status() {
  bool is_anywhere = false;
  bool is_broken = false;
  for (const View& view : views_) {
    const std::vector<std::string> slots = own_slots(view);
    const bool has_file = driver_bits(file_in(view)) == view.bits;
    const std::string file = path_text(file_in(view));
    if (slots.empty()) {
      say_(title_of(view) + (has_file ? file + " is there but not registered. Windows can drop a "
                                               "registration; run install again"
                                      : file_name_ + " is not installed"));
    } else if (has_file) {
      say_(title_of(view) + file + " is registered as " + slots.front());
    } else {
      say_(title_of(view) + slots.front() + " names " + file +
           ", which is missing or damaged; run install again");
    }
    is_anywhere = is_anywhere || has_file;
    is_broken = is_broken || has_file == slots.empty();
  }
  return is_anywhere && !is_broken;
}

fs::path Installer::file_in(const View& view) const {
  return view.folder / detail::path_from_text(file_name_);
}

std::vector<std::string> Installer::own_slots(const View& view) const {
  std::vector<std::string> slots;
  for (const char* const slot : all_slots) {
    if (to_lower(view.registry->get(slot).value_or("")) == to_lower(file_name_))
      slots.emplace_back(slot);
  }
  return slots;
}

std::string Installer::slot_to_use(const View& view) const {
  if (const auto slots = own_slots(view); !slots.empty()) return slots.front();
  std::string taken;
  for (std::size_t i = first_free_slot; i < all_slots.size(); ++i) {
    const std::optional<std::string> value = view.registry->get(all_slots[i]);
    if (!value) return all_slots[i];
    taken.append("\n  ").append(all_slots[i]).append(" = ").append(*value);
  }
  throw std::runtime_error("the MIDI driver slots for " + std::to_string(view.bits) +
                           "-bit programs are full. Uninstall one of these drivers first:" + taken);
}

void Installer::copy_into(const View& view, const fs::path& source) {
  const fs::path target = file_in(view);
  if (exists(target) && read_whole(target) == read_whole(source)) return;

  // A Wine prefix that runs only 64-bit programs has no folder for the others.
  std::error_code ignored;
  create_directories(view.folder, ignored);
  // Copied beside the target first, so that no program can load half a file.
  const fs::path fresh = unused_working_copy(target);
  fs::copy_file(source, fresh);
  if (exists(target)) {
    const fs::path old = unused_working_copy(target);
    fs::rename(target, old);
    undo_steps_.emplace_back([old, target] { fs::rename(old, target); });
  }
  fs::rename(fresh, target);
  undo_steps_.emplace_back([target] { fs::remove(target); });
}

void Installer::sweep(const View& view) {
  for (int number = 0; number < most_working_copies; ++number) {
    const fs::path file = working_copy(file_in(view), number);
    std::error_code error;
    fs::remove(file, error);
    if (exists(file, error)) leftovers_.push_back(file);
  }
}

}  // namespace mididrv::setup
