#include "shim-winmm/setup/installer.hpp"

#include <cstring>
#include <map>
#include <system_error>

#include "support/basics.hpp"
#include "support/scratch.hpp"

namespace mididrv::test {
namespace {

using Values = std::map<std::string, std::string>;

const Values windows_values{{"midi", "wdmaud.drv"}, {"midi2", "other.dll"}};

struct FakeRegistry final : setup::Drivers32 {
  std::optional<std::string> get(const std::string& slot) override {
    return values.contains(slot) ? std::optional{values[slot]} : std::nullopt;
  }
  void set(const std::string& slot, const std::string& file_name) override {
    if (read_only) throw std::system_error(std::make_error_code(std::errc::permission_denied));
    values[slot] = file_name;
  }
  void erase(const std::string& slot) override { values.erase(slot); }

  Values values = windows_values;
  bool read_only = false;
};

/// Just enough of a DLL to have a machine type and two exported names.
std::string driver_image(int bits, std::string_view version) {
  std::string image(0x300, '\0');
  const auto put = [&](std::size_t offset, std::initializer_list<std::uint32_t> words) {
    std::memcpy(&image[offset], words.begin(), 4 * words.size());
  };
  image.replace(0, 2, "MZ");
  put(0x3C, {0x40, 0x4550, bits == 64 ? 0x1'8664U : 0x1'014CU, 0, 0, 0, 240});
  put(bits == 64 ? 0xC8 : 0xB8, {0x1000});
  put(0x148 + 12, {0x1000, 0x100, 0x200});
  put(0x200 + 24, {2, 0, 0x1028, 0, 0x1030, 0x1040});
  image.replace(0x230, 10, "DriverProc").replace(0x240, 10, "modMessage");
  return image.append(version);
}

struct Machine : Scratch {
  Machine() {
    for (const char* const folder : {"system32", "syswow64"}) create_directory(path / folder);
  }

  [[nodiscard]] setup::Sources package(std::string_view version) const {
    const auto x64 = file("zip/x64/a.dll", driver_image(64, version));
    const auto x86 = file("zip/x86/a.dll", driver_image(32, version));
    setup::Sources sources = setup::find_sources({path / "zip/a.dll"});
    CHECK(sources == setup::Sources{{32, x86}, {64, x64}});
    return sources;
  }

  [[nodiscard]] std::ptrdiff_t files_in(const char* folder) const {
    return std::distance(std::filesystem::directory_iterator{path / folder}, {});
  }

  std::shared_ptr<FakeRegistry> native = std::make_shared<FakeRegistry>();
  std::shared_ptr<FakeRegistry> wow = std::make_shared<FakeRegistry>();
  std::string said;
  setup::Installer installer{{{64, path / "system32", native}, {32, path / "syswow64", wow}},
                             "a.dll",
                             [this](const std::string& line) { said += line; }};
};

}  // namespace

TEST_CASE_FIXTURE(
    Machine,
    "LOAD-7 and LOAD-9 installing is safe to repeat, repairs, and touches only its own value") {
  CHECK_FALSE(installer.status());
  installer.install(package("1"));
  native->values["midi7"] = "A.DLL";
  installer.install(package("2"));
  Values expected = windows_values;
  expected["midi3"] = "a.dll";
  CHECK(native->values == expected);
  CHECK(read("syswow64/a.dll") == driver_image(32, "2"));
  CHECK(installer.status());

  wow->values.erase("midi3");
  CHECK_FALSE(installer.status());
  CHECK(contains(said, "there but not registered"));
  installer.install(package("2"));
  CHECK(wow->values == expected);

  installer.uninstall();
  installer.uninstall();
  CHECK(native->values == windows_values);
  CHECK(wow->values == windows_values);
  CHECK(files_in("system32") + files_in("syswow64") == 0);
}

TEST_CASE_FIXTURE(Machine, "an install that fails halfway is undone") {
  wow->read_only = true;
  const auto old = file("system32/a.dll", driver_image(64, "old"));
  CHECK_THROWS_AS(installer.install(package("new")), std::system_error);
  CHECK(native->values == windows_values);
  CHECK(read(old) == driver_image(64, "old"));
  CHECK(files_in("system32") + files_in("syswow64") == 1);
}

TEST_CASE_FIXTURE(Machine, "full slots are explained before anything changes") {
  for (char slot = '3'; slot <= '9'; ++slot) wow->values[std::string{"midi"} + slot] = "x.dll";
  CHECK_THROWS_WITH(installer.install(package("1")), doctest::Contains("32-bit programs are full"));
  CHECK(native->values == windows_values);
  CHECK(files_in("system32") == 0);
}

TEST_CASE_FIXTURE(Machine, "what is not a MIDI driver is neither installed, replaced nor removed") {
  CHECK_THROWS_WITH(std::ignore = setup::find_sources({file("b.dll", "MZ")}),
                    doctest::Contains("not a MIDI driver"));
  CHECK_THROWS_WITH(std::ignore = setup::find_sources({path / "c.dll"}),
                    doctest::Contains("not found"));
  CHECK_THROWS_WITH((setup::Installer{{}, "WDMAUD.drv", {}}), doctest::Contains("part of Windows"));
  const auto foreign = file("system32/a.dll", "something else");
  CHECK_THROWS_WITH(installer.install(package("1")), doctest::Contains("is not a MIDI driver"));
  installer.uninstall();
  CHECK(read(foreign) == "something else");
}

}  // namespace mididrv::test
