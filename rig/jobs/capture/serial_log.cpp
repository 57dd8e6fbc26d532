#include "rig/jobs/capture/serial_log.h"

#include <fmt/core.h>

#include <algorithm>

#include "rig/base/encoding.h"
#include "rig/base/files.h"
#include "rig/base/text.h"
#include "rig/frames/layout.h"

namespace oxirig {
namespace {

constexpr size_t kMaxLogBytes = size_t{64} << 20;

/// The rate that the board file gives for its frames of samples, if any.
std::optional<double> declared_sample_rate_hz(const Board& board) {
  for (const Setting& check : board.checks) {
    const std::string kind = lower(check.text_or("kind", ""));
    const auto rate = check.find(kind == "pleth" ? "rate" : "frame_rate");
    if (rate && (kind == "pleth" || kind == "link")) return board.resolve(*rate).quantity("Hz");
  }
  return std::nullopt;
}

/// A terminal may have saved a board's text as UTF-16, or with a byte-order mark.
std::string log_bytes(const std::string& file, const Protocol& uart) {
  std::string bytes = read_file(file, kMaxLogBytes);
  const bool marked =
      bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") || bytes.starts_with("\xEF\xBB\xBF");
  return marked && uart.layout->frames.empty() ? decode_text(bytes, file) : bytes;
}

/// Calls `take` on each frame, whose time is its offset in `bytes`.
FrameCounts walk_frames(std::string_view bytes, const Protocol& uart,
                        const std::function<void(const Frame&)>& take) {
  constexpr size_t kPieceBytes = 4096;
  const auto decoder = make_frame_decoder(uart);
  std::vector<UartByte> piece;
  std::vector<Frame> frames;
  for (size_t at = 0; at < bytes.size(); ++at) {
    piece.push_back({static_cast<double>(at), static_cast<unsigned char>(bytes[at])});
    if (piece.size() < kPieceBytes && at + 1 < bytes.size()) continue;
    decoder->feed(piece, frames);
    std::ranges::for_each(frames, take);
    piece.clear();
    frames.clear();
  }
  return decoder->counts();
}

bool carries(const Frame& frame, const std::optional<size_t>& field) {
  return field && frame.find(*field) != nullptr;
}

}  // namespace

std::optional<SerialLog> read_serial_log(const std::string& file, const Board& board, const Finger& finger) {
  std::error_code ignored;
  if (!board.uart || !std::filesystem::is_regular_file(file, ignored) ||
      std::filesystem::file_size(file, ignored) > kMaxLogBytes)
    return std::nullopt;
  const Protocol& uart = *board.uart;
  const std::string bytes = log_bytes(file, uart);
  const auto rate_hz = declared_sample_rate_hz(board);
  const auto sample = uart.field("sequence") ? uart.field("sequence") : uart.field("ir");
  const auto reading = uart.field("spo2") ? uart.field("spo2") : uart.field("pulse_rate");
  const auto pulse_rate = uart.field("pulse_rate");

  bool has_values = false;
  bool has_samples = false;
  const FrameCounts counts = walk_frames(bytes, uart, [&](const Frame& frame) {
    has_values = has_values || std::ranges::any_of(frame.values, [&](const FieldValue& value) {
                   return !uart.fields[value.field].is_text;
                 });
    has_samples = has_samples || !sample || carries(frame, sample);
  });
  if (!has_values || bytes.starts_with("PK\x03\x04") || 2 * counts.bad_bytes > bytes.size())
    return std::nullopt;

  const bool by_samples = rate_hz && has_samples;
  SerialLog log{.timed_by = by_samples ? "the rate of its frames in the board file"
                                       : "its readings, each taken to come when it is due"};
  size_t taken = 0;
  double last_beat_s = beat_s(finger);
  walk_frames(bytes, uart, [&](const Frame& frame) {
    const FieldValue* rate = pulse_rate ? frame.find(*pulse_rate) : nullptr;
    if (rate != nullptr && rate->valid && !finger.pulse_rate_bpm)
      last_beat_s = 60 / std::clamp(rate->number, 25.0, 300.0);
    if (by_samples ? sample && !carries(frame, sample) : !carries(frame, reading)) return;
    const auto offset = static_cast<size_t>(frame.time_s);
    log.bursts.push_back({log.seconds, bytes.substr(taken, offset - taken)});
    taken = offset;
    log.seconds += by_samples                      ? 1 / *rate_hz
                   : board.averaging.max_gap_s > 0 ? std::min(last_beat_s, 0.9 * board.averaging.max_gap_s)
                                                   : last_beat_s;
  });
  log.bursts.push_back({log.seconds, bytes.substr(taken)});
  return log;
}

}  // namespace oxirig
