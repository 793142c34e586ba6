#include "mididrv/winmm/adapter.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <tuple>

#include "mididrv/internal/driver_access.hpp"
#include "support/allocations.hpp"
#include "support/rig.hpp"

// Structures are written here as raw words, from the offsets that Windows documents, so that a
// mistake in the adapter's own declarations cannot hide.

namespace mididrv::test {
namespace {

using winmm::ClientCall;
using winmm::Modm;
using Word = std::uintptr_t;

constexpr Word by_function = 0x3'0000;
constexpr Word cooked = 2;
constexpr Word short_header_size = sizeof(void*) == 8 ? 44 : 28;
constexpr Word get_property = 0x4000'0000;
constexpr Word set_property = 0x8000'0000;

template <typename T>
Word address_of(T& object) {
  return reinterpret_cast<Word>(&object);
}

struct CacheSpy final : RecordingSink {
  using RecordingSink::RecordingSink;
  bool cache_patches(const CacheRequest& request, PatchSet& patches) override {
    last = request;
    last_patches = patches;
    return true;
  }
  CacheRequest last;
  PatchSet last_patches{};
};

struct Shim {
  static DeviceInfo synth_info() {
    DeviceInfo info = RecordingSink::synth();
    info.name = "123456789012345678901234567890🎹";
    info.caches_patches = true;
    info.channel_mask = 0x1234;
    info.version_major = 2;
    info.version_minor = 3;
    return info;
  }

  Result send(Modm message, Word first = 0, Word second = 0) const {
    return Result{adapter.mod_message({device, message, user, first, second})};
  }

  Result open(Word flags, Word callback = 0xCA11) {
    // hMidi, dwCallback, dwInstance and dnDevNode, then cIds and two pairs of ids.
    std::array<Word, 9> descriptor{0x111, callback, 0x222, 0};
    const std::array<std::uint32_t, 5> ids{2, 7, 99, 8, 99};
    std::memcpy(&descriptor[4], ids.data(), sizeof ids);
    return Result{
        adapter.mod_message({device, Modm::Open, address_of(user), address_of(descriptor), flags})};
  }

  std::uint32_t device = 0;
  Word user = 0;
  std::vector<ClientCall> calls;
  std::vector<Word> users_seen;
  ManualClock clock;
  std::shared_ptr<CacheSpy> synth = std::make_shared<CacheSpy>(synth_info());
  Driver driver{
      {{synth}, {.sink = std::make_shared<RecordingSink>(), .streams = false}}, {}, clock};
  winmm::Adapter adapter{&driver, [this](const ClientCall& call) {
                           calls.push_back(call);
                           users_seen.push_back(user);
                         }};
};

}  // namespace

TEST_CASE_FIXTURE(Shim, "GEN-1 and GEN-3 OPEN fills the slot, and unused parameters are ignored") {
  REQUIRE(open(by_function) == Result::Ok);
  CHECK(user != 0);
  CHECK(users_seen == std::vector{user});
  CHECK(send(Modm::Data, ~Word{0xFFFF} | 0x05C0, 123) == Result::Ok);
  for (const Modm message : {Modm::Pause, Modm::Restart, Modm::Stop, Modm::Reset, Modm::Close}) {
    CHECK(send(message, 1, 1) == Result::Ok);
  }
  CHECK(synth->take_hex().front() == "C0 05");
}

TEST_CASE("GEN-5 and CAPS-1 a driver that failed to load has no devices and is not enabled") {
  const winmm::Adapter adapter(nullptr, {});
  CHECK(adapter.mod_message({.message = Modm::GetNumDevs}) == 0);
  CHECK(adapter.mod_message({.device = 9, .message = Modm::Open}) == 3);
  CHECK(adapter.mod_message({.message = Modm{100}}) == 8);
}

TEST_CASE_FIXTURE(Shim, "GEN-6 any other message gives NOTSUPPORTED, whatever else is wrong") {
  device = 9;
  for (const std::uint32_t message : {0U, 15U, 16U, 22U, 100U, 101U, 0x80CU, 0x2000U, 0x4768U}) {
    CHECK(send(Modm{message}) == Result::NotSupported);
  }
}

TEST_CASE_FIXTURE(Shim,
                  "GEN-8 the device, the instance and its mode are checked before arguments") {
  REQUIRE(open(0) == Result::Ok);
  for (const Modm message : {Modm::StrmData, Modm::GetPos, Modm::Properties}) {
    CHECK(send(message) == Result::BadOpenMode);
  }
  const auto every_message_gives = [&](Result expected) {
    for (std::uint32_t message = 4; message <= 21; message += message == 14 ? 3 : 1) {
      CHECK(send(Modm{message}) == expected);
    }
  };
  ++user;
  every_message_gives(Result::InvalidHandle);
  device = 2;
  every_message_gives(Result::BadDeviceId);
  CHECK(send(Modm::Open) == Result::BadDeviceId);
  CHECK(send(Modm::GetDevCaps) == Result::BadDeviceId);
}

TEST_CASE_FIXTURE(Shim, "CAPS-1 GETNUMDEVS gives the count, whatever the device id") {
  CHECK(adapter.mod_message({.device = 77, .message = Modm::GetNumDevs, .user = 5}) == 2);
}

TEST_CASE_FIXTURE(Shim, "CAPS-2 and CAPS-3 GETDEVCAPS fills at most 132 bytes of a plain buffer") {
  for (const std::ptrdiff_t size : {0, 1, 84, 132, 200}) {
    std::array<std::uint8_t, 200> buffer{};
    buffer.fill(0xEE);
    CHECK(send(Modm::GetDevCaps, address_of(buffer), static_cast<Word>(size)) == Result::Ok);
    CHECK(std::ranges::find(buffer, 0xEE) - buffer.begin() == std::min<std::ptrdiff_t>(size, 132));
  }
  CHECK(send(Modm::GetDevCaps, 0, 0) == Result::Ok);
  CHECK(send(Modm::GetDevCaps, 0, 84) == Result::InvalidParameter);
}

TEST_CASE_FIXTURE(Shim,
                  "CAPS-4 and CAPS-5 the capabilities, with the name cut between characters") {
  std::array<char16_t, 66> caps{};
  caps.fill(u'?');
  REQUIRE(send(Modm::GetDevCaps, address_of(caps), 132) == Result::Ok);
  std::u16string expected{0xFFFF, 0xFFFF, 0x0203, 0};
  expected += u"123456789012345678901234567890";
  expected += {0, 0, 7, 32, 32, 0x1234, 15};
  expected.resize(66);
  CHECK((std::u16string{caps.begin(), caps.end()} == expected));

  device = 1;
  REQUIRE(send(Modm::GetDevCaps, address_of(caps), 132) == Result::Ok);
  CHECK((std::u16string{&caps[36], 6} == std::u16string{1, 0, 0, 0xFFFF, 0, 0}));
}

TEST_CASE_FIXTURE(Shim, "OPEN-1 OPEN checks its pointers, the callback type and the mode") {
  CHECK(send(Modm::Open, address_of(user)) == Result::InvalidParameter);
  CHECK(adapter.mod_message({0, Modm::Open, address_of(user)}) == 11);
  for (const Word type : {0x4'0000U, 0x6'0000U, 0x7'0000U})
    CHECK(open(type) == Result::InvalidFlag);
  device = 1;
  CHECK(open(cooked) == Result::NotSupported);
  CHECK(user == 0);
  CHECK(open(0xFFF8'FFFD) == Result::Ok);
}

TEST_CASE_FIXTURE(Shim, "OPEN-3 the stream ids are copied from the descriptor") {
  REQUIRE(open(cooked) == Result::Ok);
  std::array<std::uint32_t, 9> events{0, 7, 0x01C0, 0, 99, 0x02C0, 0, 8, 0x03C0};
  BufferHeader header = BufferHeader::over({reinterpret_cast<std::uint8_t*>(events.data()), 36});
  CHECK(send(Modm::Prepare, address_of(header), sizeof header) == Result::Ok);
  CHECK(send(Modm::StrmData, address_of(header), sizeof header) == Result::Ok);
  CHECK(send(Modm::Restart) == Result::Ok);
  CHECK(joined(synth->take_hex()) == "C0 01, C0 03");
}

TEST_CASE_FIXTURE(Shim, "OPEN-5 a zero callback, or no callback type, is told nothing") {
  CHECK(open(by_function, 0) == Result::Ok);
  CHECK(send(Modm::Close) == Result::Ok);
  CHECK(open(0) == Result::Ok);
  CHECK(calls.empty());
}

TEST_CASE_FIXTURE(Shim,
                  "CB-1 and CB-2 each callback type gets the client's own values and the header") {
  for (const std::uint32_t type : {1U, 2U, 3U, 5U}) {
    calls.clear();
    const Bytes bytes = hex(gm_on);
    BufferHeader header = BufferHeader::over(bytes);
    REQUIRE(open(type << 16U) == Result::Ok);
    CHECK(send(Modm::Prepare, address_of(header), sizeof header) == Result::Ok);
    CHECK(send(Modm::LongData, address_of(header), sizeof header) == Result::Ok);
    CHECK(send(Modm::Close) == Result::Ok);

    std::vector<std::pair<std::uint32_t, Word>> messages;
    for (const ClientCall& call : calls) {
      CHECK(std::tie(call.callback, call.type, call.handle, call.instance) ==
            std::tuple{0xCA11U, type, 0x111U, 0x222U});
      messages.emplace_back(static_cast<std::uint32_t>(call.message), call.header);
    }
    CHECK(messages == decltype(messages){{0x3C7, 0}, {0x3C9, address_of(header)}, {0x3C8, 0}});
  }
}

TEST_CASE_FIXTURE(Shim, "HDR-1 a header may be short and misaligned, but not shorter or null") {
  REQUIRE(open(cooked) == Result::Ok);
  const BufferHeader model = BufferHeader::over({});
  Bytes memory(1 + short_header_size);
  std::memcpy(&memory[1], &model, short_header_size);
  for (const Modm message : {Modm::Prepare, Modm::LongData, Modm::StrmData, Modm::Unprepare}) {
    CHECK(send(message, 0, sizeof model) == Result::InvalidParameter);
    CHECK(send(message, address_of(memory[1]), short_header_size - 1) == Result::InvalidParameter);
    CHECK(send(message, address_of(memory[1]), short_header_size) == Result::Ok);
    CHECK(send(Modm::Stop) == Result::Ok);
  }
  CHECK(sizeof model == (sizeof(void*) == 8 ? 112 : 64));
}

TEST_CASE_FIXTURE(Shim, "PROP-1 PROPERTIES takes one action, one property and a whole structure") {
  REQUIRE(open(cooked) == Result::Ok);
  std::array<std::uint32_t, 2> property{7, 96};
  CHECK(send(Modm::Properties, address_of(property), get_property | 1) == Result::InvalidParameter);
  CHECK(send(Modm::Properties, 0, get_property | 1) == Result::InvalidParameter);
  property[0] = 12;
  for (const Word flags :
       {Word{1}, get_property, get_property | 3, get_property | set_property | 1}) {
    CHECK(send(Modm::Properties, address_of(property), flags) == Result::InvalidParameter);
  }

  SUBCASE("PROP-2 GET writes only the value, and PROP-4 SET keeps 16 bits of a division") {
    for (const auto& [which, kept] : {std::pair{1U, 0x0060U}, {2U, 0x12'0060U}}) {
      property[1] = 0x12'0060;
      CHECK(send(Modm::Properties, address_of(property), set_property | which) == Result::Ok);
      property[1] = 0;
      CHECK(send(Modm::Properties, address_of(property), get_property | which) == Result::Ok);
      CHECK(property == std::array{12U, kept});
    }
  }
}

TEST_CASE_FIXTURE(Shim, "POS-1 GETPOS needs a whole MMTIME, and answers in it") {
  REQUIRE(open(cooked) == Result::Ok);
  std::array<std::uint32_t, 3> time{4, 9, 9};
  CHECK(send(Modm::GetPos, 0, 12) == Result::InvalidParameter);
  CHECK(send(Modm::GetPos, address_of(time), 11) == Result::InvalidParameter);
  CHECK(send(Modm::GetPos, address_of(time), 12) == Result::Ok);
  CHECK(time == std::array{1U, 0U, 9U});

  std::array<std::uint32_t, 2> division{8, 0xE304};
  CHECK(send(Modm::Properties, address_of(division), set_property | 1) == Result::Ok);
  time = {8, 9, 0xFFFF'FFFF};
  CHECK(send(Modm::GetPos, address_of(time), 12) == Result::Ok);
  CHECK(time == std::array{8U, 0U, 29U});
}

TEST_CASE_FIXTURE(
    Shim, "VOL-2 GETVOLUME writes 32 bits, and checks its pointer before the device's support") {
  std::array<std::uint32_t, 2> level{0, 9};
  CHECK(send(Modm::SetVolume, 0x1234'5678) == Result::Ok);
  CHECK(send(Modm::GetVolume, address_of(level)) == Result::Ok);
  CHECK(level == std::array{0x1234'5678U, 9U});
  device = 1;
  CHECK(send(Modm::GetVolume, 0) == Result::InvalidParameter);
  CHECK(send(Modm::GetVolume, address_of(level)) == Result::NotSupported);
}

TEST_CASE_FIXTURE(Shim,
                  "CACHE-1 and CACHE-2 the array, the operation and the bank reach the sink") {
  REQUIRE(open(0) == Result::Ok);
  PatchSet patches{};
  patches[127] = 0x8001;
  CHECK(send(Modm::CachePatches, 0, 9) == Result::InvalidParameter);
  CHECK(send(Modm::CacheDrumPatches, address_of(patches), 0x0008'0004) == Result::Ok);
  CHECK(synth->last.operation == CacheOperation::Unload);
  CHECK(synth->last.drums);
  CHECK(synth->last.bank == 8);
  CHECK(synth->last_patches[127] == 0x8001);
  CHECK(patches == PatchSet{});

  device = 1;
  REQUIRE(open(0) == Result::Ok);
  CHECK(send(Modm::CachePatches, 0, 1) == Result::NotSupported);
}

TEST_CASE_FIXTURE(Shim, "GEN-9 an allocation that fails in the adapter gives NOMEM") {
  Result result = Result::Ok;
  {
    const AllocationWatch watch(0);
    result = open(cooked | by_function);
  }
  CHECK(result == Result::NoMemory);
  CHECK(open(cooked) == Result::Ok);
}

}  // namespace mididrv::test
