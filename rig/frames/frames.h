// A board's UART output: its declared layout, and the decoder that turns characters into named values.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rig/settings/document.h"
#include "rig/signal/uart.h"

namespace oxirig {

/// Fields are named freely. These names mean something to the checks: `sequence`, `red`, `ir`, `spo2`,
/// `pulse_rate` and `version`.
struct FieldInfo {
  std::string name;
  /// The number of values that the field runs through before it wraps to 0; 0 where that is not known.
  double modulus = 0;
  bool is_text = false;  ///< its value is Frame::text
};

struct FieldValue {
  size_t field = 0;   ///< its place in Protocol::fields
  bool valid = true;  ///< false for an invalid marker, whose `number` means nothing
  double number = 0;
};

struct Frame {
  double time_s = 0;  ///< of its first character
  std::vector<FieldValue> values;
  std::string text;  ///< the value of its text field, such as `version`, if it has one

  size_t kind = 0;  ///< its place in Protocol::kinds

  const FieldValue* find(size_t field) const {
    for (const FieldValue& value : values) {
      if (value.field == field) return &value;
    }
    return nullptr;
  }
};

/// One [[uart.line]] or [[uart.frame]].
struct FrameKind {
  std::string name;  ///< or else its pattern, or its bytes
  Place place;
  bool is_borrowed = false;    ///< from a protocol file, which lists all that a device might send
  int generation = 0;          ///< as Setting::generation()
  std::vector<size_t> fields;  ///< that it can carry
};

struct FrameLayout;

/// Everything about a board's serial link.
struct Protocol {
  UartSettings line;
  std::string start_bytes;  ///< sent after power-up, to a device that is silent until asked
  std::string stop_bytes;
  std::string keep_alive_bytes;
  double keep_alive_s = 0;
  std::vector<FieldInfo> fields;  ///< of all kinds of frame together
  std::shared_ptr<const FrameLayout> layout;
  std::vector<SourceFile> sources;  ///< the protocol files that it was read from, if any
  std::vector<FrameKind> kinds;     ///< the lines, and then the binary frames

  std::optional<size_t> field(std::string_view name) const;
};

/// Reads a board file's [uart] table, which describes the frames or names a `protocol` file that does.
Protocol parse_protocol(const Setting& uart);

struct FrameCounts {
  uint64_t frames = 0;
  /// Damaged lines, or runs of bytes that fit no frame, since the first good frame. What comes before that
  /// is a capture that began in mid-frame, and an unfinished frame at the end is not counted either.
  uint64_t malformed = 0;
  std::optional<double> first_malformed_s;
  uint64_t bad_bytes = 0;    ///< every byte skipped, from the very start
  std::string unknown_line;  ///< the latest line of plain text that fits no pattern
  uint64_t kinds_seen = 0;   ///< a bit for each of the first 64 of Protocol::kinds
};

/// Finds frames in a stream of any chunking, in bounded memory, and resynchronises after damage.
class FrameDecoder {
 public:
  virtual ~FrameDecoder() = default;
  virtual void feed(std::span<const UartByte> bytes, std::vector<Frame>& frames) = 0;
  /// For the end of a stored file: what is left over becomes frames or bad bytes.
  virtual void finish(std::vector<Frame>& frames) = 0;
  virtual const FrameCounts& counts() const = 0;
};

std::unique_ptr<FrameDecoder> make_frame_decoder(const Protocol& protocol);

}  // namespace oxirig
