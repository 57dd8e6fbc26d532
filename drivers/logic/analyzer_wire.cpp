#include "drivers/logic/analyzer_wire.h"

#include <cstring>

#include "drivers/commands/descriptor.h"
#include "rig/base/errors.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kMessageHeader = 1 + sizeof(uint32_t);

template <class Value>
void put_raw(std::string& bytes, const Value* values, size_t count = 1) {
  if (count > 0) bytes.append(reinterpret_cast<const char*>(values), count * sizeof(Value));
}

/// Seven bits a byte, the lowest first.
void put_number(std::string& bytes, uint64_t number) {
  for (; number >= 0x80; number >>= 7) bytes.push_back(static_cast<char>(number | 0x80));
  bytes.push_back(static_cast<char>(number));
}

class PayloadReader {
 public:
  explicit PayloadReader(std::string_view bytes) : bytes_(bytes) {}

  template <class Value>
  void raw(Value* values, size_t count = 1) {
    need(count * sizeof(Value));
    if (count > 0) std::memcpy(values, bytes_.data(), count * sizeof(Value));
    bytes_.remove_prefix(count * sizeof(Value));
  }

  uint64_t number() {
    uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
      need(1);
      const auto byte = static_cast<uint8_t>(bytes_.front());
      bytes_.remove_prefix(1);
      number |= uint64_t{byte & 0x7FU} << (shift & 63);
      if (byte < 0x80) return number;
    }
  }

  /// Of things that take at least a byte each.
  size_t count() {
    const size_t count = number();
    need(count);
    return count;
  }

 private:
  void need(size_t count) const {
    if (count > bytes_.size()) throw RigError("the analyzer's process sent a damaged block.");
  }

  std::string_view bytes_;
};

}  // namespace

AnalyzerMessage AnalyzerMessage::of(AnalyzerWord word, const std::vector<std::string>& fields) {
  return {word, join(fields, std::string_view("\0", 1))};
}

std::vector<std::string> AnalyzerMessage::fields() const {
  const auto parts = split(payload, '\0');
  return {parts.begin(), parts.end()};
}

bool send_message(int socket, const AnalyzerMessage& message) {
  const auto size = static_cast<uint32_t>(message.payload.size());
  std::string bytes(1, static_cast<char>(message.word));
  put_raw(bytes, &size);
  return write_all(socket, bytes += message.payload);
}

std::optional<AnalyzerMessage> take_message(std::string& bytes) {
  if (bytes.size() < kMessageHeader) return std::nullopt;
  uint32_t size = 0;
  std::memcpy(&size, &bytes[1], sizeof size);
  if (bytes.size() < kMessageHeader + size) return std::nullopt;
  AnalyzerMessage message{static_cast<AnalyzerWord>(bytes[0]), bytes.substr(kMessageHeader, size)};
  bytes.erase(0, kMessageHeader + size);
  return message;
}

std::string encode_block(const LogicBlock& block, double arrived_s) {
  std::string bytes;
  const BlockHeading heading{arrived_s, block.begin, block.end};
  put_raw(bytes, &heading);
  put_number(bytes, block.traces.size());
  for (const Trace& trace : block.traces) {
    put_number(bytes, trace.initial ? 1 : 0);
    put_number(bytes, trace.edges.size());
    uint64_t last = block.begin;
    for (const uint64_t edge : trace.edges) put_number(bytes, edge - std::exchange(last, edge));
  }
  put_number(bytes, block.analog.size());
  for (const AnalogTrace& trace : block.analog) {
    put_number(bytes, trace.first_index);
    put_number(bytes, trace.values.size());
    put_raw(bytes, trace.values.data(), trace.values.size());
  }
  return bytes;
}

BlockHeading decode_heading(std::string_view payload) {
  BlockHeading heading;
  PayloadReader(payload).raw(&heading);
  return heading;
}

void decode_block(std::string_view payload, LogicBlock& block) {
  PayloadReader reader(payload);
  BlockHeading heading;
  reader.raw(&heading);
  block.begin = heading.begin;
  block.end = heading.end;
  block.traces.resize(reader.count());
  for (Trace& trace : block.traces) {
    trace.initial = reader.number() != 0;
    trace.edges.resize(reader.count());
    uint64_t last = block.begin;
    for (uint64_t& edge : trace.edges) edge = last += reader.number();
  }
  block.analog.resize(reader.count());
  for (AnalogTrace& trace : block.analog) {
    trace.first_index = reader.number();
    trace.values.resize(reader.count());
    reader.raw(trace.values.data(), trace.values.size());
  }
}

}  // namespace oxirig
