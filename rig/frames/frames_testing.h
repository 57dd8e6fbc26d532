// What the tests of frames share.
#pragma once

#include <fmt/core.h>

#include <sstream>

#include "rig/frames/frames.h"
#include "rig/testing/testing.h"

namespace oxirig::test {

inline Protocol protocol_from(const std::string& toml) {
  return parse_protocol(parse_document("board", "[uart]\nbaud = 9600\n" + toml, "b.toml").root["uart"]);
}

inline std::string from_hex(const std::string& text) {
  std::istringstream in(text);
  std::string bytes;
  for (unsigned byte = 0; in >> std::hex >> byte;) bytes += static_cast<char>(byte);
  return bytes;
}

/// One character a second.
inline std::vector<UartByte> characters(const std::string& bytes) {
  std::vector<UartByte> result;
  for (const char c : bytes) result.push_back({static_cast<double>(result.size()), static_cast<uint8_t>(c)});
  return result;
}

struct Decoded {
  std::vector<std::string> frames;  ///< each as "name=value ...", with - for an invalid value
  FrameCounts counts;
};

/// Shows the fields in `only`, or all of them.
inline Decoded decode(const Protocol& protocol, std::span<const UartByte> bytes,
                      const std::vector<std::string>& only = {}, size_t chunk = 7) {
  const auto decoder = make_frame_decoder(protocol);
  std::vector<Frame> frames;
  for (size_t at = 0; at < bytes.size(); at += chunk) {
    decoder->feed(bytes.subspan(at, std::min(chunk, bytes.size() - at)), frames);
  }
  decoder->finish(frames);
  std::vector<std::string> names = only;
  for (size_t i = 0; only.empty() && i < protocol.fields.size(); ++i)
    names.push_back(protocol.fields[i].name);
  Decoded decoded{.counts = decoder->counts()};
  for (const Frame& frame : frames) {
    std::string text;
    for (const std::string& name : names) {
      const FieldValue* value = frame.find(protocol.field(name).value());
      if (value != nullptr)
        text += fmt::format(" {}={}", name, value->valid ? fmt::format("{:g}", value->number) : "-");
    }
    if (only.empty() && !frame.text.empty()) text += " '" + frame.text + "'";
    decoded.frames.push_back(text.empty() ? text : text.substr(1));
  }
  return decoded;
}

}  // namespace oxirig::test
