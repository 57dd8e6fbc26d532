// A protocol file, then after a zero byte what a device sends in it. Without a zero byte the file is its own
// input.
// Seeds: fixtures/protocols/*.toml
#include "rig/frames/frames.h"
#include "rig/settings/document.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const size_t end = bytes.find('\0');
  const Document document = parse_document("protocol", bytes.substr(0, end), "input");
  const Protocol protocol = parse_protocol(document.root["uart"]);
  const auto decoder = make_frame_decoder(protocol);
  std::vector<UartByte> characters;
  for (const char c : bytes.substr(end + 1)) characters.push_back({.value = static_cast<uint8_t>(c)});
  std::vector<Frame> frames;
  decoder->feed(characters, frames);
  decoder->finish(frames);
  insist(decoder->counts().bad_bytes <= characters.size());
  for (const Frame& frame : frames) {
    for (const FieldValue& value : frame.values) insist(value.field < protocol.fields.size());
  }
}
