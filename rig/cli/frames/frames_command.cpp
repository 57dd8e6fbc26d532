#include "rig/cli/frames/frames_command.h"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "rig/cli/frames/frame_listing.h"
#include "rig/frames/protocol_file.h"

namespace oxirig {
namespace {

Protocol chosen_protocol(const Arguments& arguments) {
  if (arguments.has("--protocol") == arguments.has("--board")) {
    throw InputError("say how to read the bytes, with either --protocol P (such as bci) or --board B.");
  }
  if (arguments.has("--protocol")) return load_protocol(arguments.text("--protocol"));
  const Document document = load_document("board", arguments.text("--board"));
  return parse_protocol(document.root["uart"]);
}

[[noreturn]] void refuse_unreadable(const std::string& path) {
  throw InputError({path}, fmt::format("cannot be read ({}). Give a file of raw serial bytes.",
                                       std::generic_category().message(errno)));
}

/// Returns the number of bytes in the file.
uint64_t decode_file(const std::string& path, FrameDecoder& decoder, FrameListing& listing) {
  const bool piped = path == "-";
  const std::unique_ptr<FILE, int (*)(FILE*)> owned(piped ? nullptr : std::fopen(path.c_str(), "rb"),
                                                    std::fclose);
  FILE* file = piped ? stdin : owned.get();
  if (file == nullptr) refuse_unreadable(path);
  if (std::error_code ignored; std::filesystem::is_character_file(path, ignored) && path != "/dev/stdin")
    throw InputError({path}, "this is a device, which never ends. Log it to a file first.");
  std::array<uint8_t, 4096> buffer{};
  std::vector<UartByte> bytes;
  std::vector<Frame> frames;
  uint64_t offset = 0;
  for (size_t size = 1; size > 0; frames.clear(), bytes.clear()) {
    size = std::fread(buffer.data(), 1, buffer.size(), file);
    if (std::ferror(file) != 0) refuse_unreadable(path);
    // A terminal that saves its log as text may put a byte-order mark first.
    const size_t mark =
        offset == 0 && size > 3 && buffer[0] == 0xEF && buffer[1] == 0xBB && buffer[2] == 0xBF ? 3 : 0;
    offset += mark;
    for (size_t i = mark; i < size; ++i) bytes.push_back({static_cast<double>(offset++), buffer[i]});
    decoder.feed(bytes, frames);
    if (size == 0) decoder.finish(frames);
    for (const Frame& frame : frames) listing.add(frame);
  }
  return offset;
}

int run_frames(const Arguments& arguments) {
  const Protocol protocol = chosen_protocol(arguments);
  const std::string path = arguments.text("FILE");
  const auto decoder = make_frame_decoder(protocol);
  FrameListing listing(protocol, arguments.json());
  const uint64_t size = decode_file(path, *decoder, listing);
  if (size == 0) {
    throw InputError({path}, protocol.start_bytes.empty()
                                 ? "is empty. Check the port and the wiring, and log again."
                                 : "is empty. This device is silent until it gets the protocol's start "
                                   "bytes; send them, and log again.");
  }
  listing.finish(decoder->counts());
  if (decoder->counts().bad_bytes > size / 2) {
    fmt::print(stderr,
               "warning: most of the bytes fit no frame. Check the protocol, and that the file is a raw log, "
               "not a capture, a hex dump or UTF-16 text, made at {:g} baud.\n",
               protocol.line.baud);
  }
  return 0;
}

}  // namespace

Command frames_command() {
  return {
      .name = "frames",
      .summary = "Decode raw serial bytes from an oximeter",
      .details =
          "Shipped protocols: bci, contec-5, contec-v7, nonin-1, nonin-2, nonin-7, protocentral,\n"
          "protocentral-swapped, max3010x, masimo and nellcor. An invalid value is shown as - or null.\n\n"
          "  oxirig frames night.bin --protocol contec-v7\n"
          "  oxirig frames log.txt --board my-board.toml --json",
      .options = {{"FILE", "", "The bytes as they came from the port; - for standard input", true},
                  {"--protocol", "P", "A shipped protocol, or the path of a protocol file"},
                  {"--board", "B", "Use the [uart] table of this board instead"}},
      .run = run_frames};
}

}  // namespace oxirig
