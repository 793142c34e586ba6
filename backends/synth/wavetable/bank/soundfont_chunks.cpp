#include "soundfont_chunks.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <string_view>

namespace mididrv::synth::detail {
namespace {

using FileBytes = std::span<const std::byte>;
using ChunkMap = std::map<std::string_view, FileBytes>;

constexpr std::size_t chunk_head_bytes = 8;
constexpr std::size_t sample_header_bytes = 46;
// Far above what a real bank has. It keeps a file of empty chunks from taking long.
constexpr std::size_t most_chunks_in_a_list = 1024;
// Records are found by 16-bit indices, and each table ends in one more.
constexpr std::size_t most_records = 65'537;

std::string_view tag_at(FileBytes bytes, std::size_t offset) noexcept {
  if (bytes.size() < offset + 4) return {};
  return {reinterpret_cast<const char*>(&bytes[offset]), 4};
}

/// The chunks in `list`, each LIST under its own type. One that is cut off has what is there.
ChunkMap chunks_of(FileBytes list, std::size_t most_missing_bytes = SIZE_MAX) {
  ChunkMap chunks;
  for (std::size_t n = 0; n < most_chunks_in_a_list && list.size() >= chunk_head_bytes; ++n) {
    const std::string_view tag = tag_at(list, 0);
    const auto stated = RecordTable{list}.field<std::uint32_t>(0, 4);
    list = list.subspan(chunk_head_bytes);
    const FileBytes body = list.first(std::min<std::size_t>(stated, list.size()));
    if (stated - body.size() > most_missing_bytes)
      throw SoundFontError("it is cut short or damaged");
    if (tag == "LIST" && body.size() >= 4) {
      chunks.emplace(tag_at(body, 0), body.subspan(4));
    } else {
      chunks.emplace(tag, body);
    }
    list = list.subspan(body.size());
    // An odd chunk should be padded, but not every editor does that. No tag starts with zero.
    if (!list.empty() && list[0] == std::byte{0}) list = list.subspan(1);
  }
  return chunks;
}

FileBytes required(const ChunkMap& chunks, std::string_view tag) {
  const auto found = chunks.find(tag);
  if (found != chunks.end()) return found->second;
  throw SoundFontError("it is cut short or damaged: the '" + std::string{tag} +
                       "' chunk cannot be found");
}

FileBytes optional_chunk(const ChunkMap& chunks, std::string_view tag) {
  const auto found = chunks.find(tag);
  return found != chunks.end() ? found->second : FileBytes{};
}

RecordTable table(const ChunkMap& chunks, std::string_view tag, std::size_t record_size) {
  const bool may_be_absent = tag == "pmod" || tag == "imod";
  const RecordTable found{may_be_absent ? optional_chunk(chunks, tag) : required(chunks, tag),
                          record_size};
  if (found.size() <= most_records) return found;
  throw SoundFontError("its '" + std::string{tag} + "' chunk is over the limit of 65536 records");
}

void check_kind_of_file(FileBytes file) {
  const std::string_view form = tag_at(file, 0) == "RIFF" ? tag_at(file, 8) : "";
  if (form == "DLS ") throw SoundFontError("it is a DLS bank, which is not supported");
  if (form != "sfbk") throw SoundFontError("it is not a SoundFont 2 file");
}

}  // namespace

SoundFontChunks find_chunks(FileBytes file) {
  check_kind_of_file(file);
  // The length in the RIFF header is often wrong, and nothing needs it.
  const ChunkMap lists = chunks_of(file.subspan(12));

  const RecordTable version{optional_chunk(chunks_of(optional_chunk(lists, "INFO")), "ifil"), 4};
  const int major_version = version.size() > 0 ? version.field<std::uint16_t>(0, 0) : 2;
  if (major_version == 1) throw SoundFontError("it is a SoundFont 1 bank, which is not supported");
  if (major_version == 3)
    throw SoundFontError("it is a compressed SF3 bank, which is not supported");

  const ChunkMap samples = chunks_of(required(lists, "sdta"));
  SampleData data{required(samples, "smpl"), optional_chunk(samples, "sm24")};
  const bool is_before_24_bits = version.size() > 0 && version.field<std::uint16_t>(0, 2) < 4;
  if (is_before_24_bits || data.low_bytes.size() < data.size()) data.low_bytes = {};

  // Losing more than the closing record would silently lose instruments.
  const ChunkMap tables = chunks_of(required(lists, "pdta"), sample_header_bytes);
  return {.data = data,
          .presets = {table(tables, "phdr", 38), table(tables, "pbag", 4),
                      table(tables, "pmod", 10), table(tables, "pgen", 4)},
          .instruments = {table(tables, "inst", 22), table(tables, "ibag", 4),
                          table(tables, "imod", 10), table(tables, "igen", 4)},
          .sample_headers = table(tables, "shdr", sample_header_bytes)};
}

}  // namespace mididrv::synth::detail
