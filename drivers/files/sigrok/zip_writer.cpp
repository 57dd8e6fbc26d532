// libzip writes nothing until it closes an archive. So members are deflated as they come, by ISA-L, which
// keeps up with any analyzer, and wait in a nameless file beside the archive.
#include "drivers/files/sigrok/zip_writer.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <unistd.h>
#include <zip.h>

#include <cstdio>
#include <cstring>
#include <deque>
#include <vector>

#include "rig/base/errors.h"

namespace oxirig {
namespace {

struct SpooledMember {
  int descriptor = -1;
  uint64_t offset = 0;
  uint64_t packed_size = 0;
  uint64_t size = 0;
  uint32_t crc = 0;
  uint64_t done = 0;
};

/// Gives libzip a member that is deflated already, which it then copies as it is.
zip_int64_t serve_spooled(void* user, void* data, zip_uint64_t length, zip_source_cmd_t command) {
  SpooledMember& member = *static_cast<SpooledMember*>(user);
  switch (command) {
    case ZIP_SOURCE_OPEN:
      member.done = 0;
      return 0;
    case ZIP_SOURCE_READ: {
      const ssize_t count = pread(member.descriptor, data, std::min(length, member.packed_size - member.done),
                                  static_cast<off_t>(member.offset + member.done));
      if (count > 0) member.done += static_cast<uint64_t>(count);
      return count;
    }
    case ZIP_SOURCE_STAT: {
      auto* stat = static_cast<zip_stat_t*>(data);
      zip_stat_init(stat);
      stat->valid = ZIP_STAT_SIZE | ZIP_STAT_COMP_SIZE | ZIP_STAT_COMP_METHOD | ZIP_STAT_CRC;
      stat->size = member.size;
      stat->comp_size = member.packed_size;
      stat->comp_method = ZIP_CM_DEFLATE;
      stat->crc = member.crc;
      return sizeof(zip_stat_t);
    }
    case ZIP_SOURCE_ERROR: {
      zip_error_t error;
      zip_error_init_with_code(&error, ZIP_ER_READ);
      return zip_error_to_data(&error, data, length);
    }
    case ZIP_SOURCE_SUPPORTS:
      return ZIP_SOURCE_SUPPORTS_READABLE;
    default:
      return 0;
  }
}

}  // namespace

struct ZipWriter::State {
  [[noreturn]] void fail(std::string_view reason) const {
    throw RigError(fmt::format("cannot write {}: {}. Check the folder's permissions and free space.",
                               shown_name, reason));
  }

  size_t deflate(std::span<const std::byte> content) {
    packed.resize(std::max(packed.size(), content.size() + content.size() / 64 + 1024));
    isal_deflate_stateless_init(&deflater);
    deflater.level = 1;
    deflater.level_buf = level_buffer.data();
    deflater.level_buf_size = static_cast<uint32_t>(level_buffer.size());
    // ISA-L does not write through it.
    deflater.next_in = const_cast<uint8_t*>(reinterpret_cast<const uint8_t*>(content.data()));
    deflater.avail_in = static_cast<uint32_t>(content.size());
    deflater.next_out = packed.data();
    deflater.avail_out = static_cast<uint32_t>(packed.size());
    deflater.end_of_stream = 1;
    if (isal_deflate_stateless(&deflater) != COMP_OK) fail("deflation failed");
    return deflater.total_out;
  }

  std::string shown_name;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> spool{nullptr, std::fclose};
  uint64_t spooled = 0;
  std::deque<SpooledMember> members;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive{nullptr, zip_discard};
  isal_zstream deflater{};
  std::vector<uint8_t> level_buffer = std::vector<uint8_t>(ISAL_DEF_LVL1_DEFAULT);
  std::vector<uint8_t> packed;
};

ZipWriter::ZipWriter(const std::filesystem::path& path, const std::string& shown_name)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.shown_name = shown_name;
  state.spool.reset(std::fopen(path.c_str(), "w+bxe"));
  if (!state.spool || unlink(path.c_str()) != 0) state.fail(std::strerror(errno));
  int code = 0;
  state.archive.reset(zip_open(path.c_str(), ZIP_CREATE | ZIP_EXCL, &code));
  if (!state.archive) state.fail(fmt::format("libzip error {}", code));
}

ZipWriter::~ZipWriter() = default;

void ZipWriter::add(const std::string& name, std::span<const std::byte> content) {
  State& state = *state_;
  const size_t packed_size = state.deflate(content);
  if (std::fwrite(state.packed.data(), packed_size, 1, state.spool.get()) != 1)
    state.fail(std::strerror(errno));
  const uint32_t crc = crc32_gzip_refl(0, reinterpret_cast<const uint8_t*>(content.data()), content.size());
  state.members.push_back({fileno(state.spool.get()), state.spooled, packed_size, content.size(), crc});
  state.spooled += packed_size;
  std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> source(
      zip_source_function(state.archive.get(), serve_spooled, &state.members.back()), zip_source_free);
  if (!source || zip_file_add(state.archive.get(), name.c_str(), source.get(), ZIP_FL_ENC_UTF_8) < 0) {
    state.fail(fmt::format("{}: {}", name, zip_strerror(state.archive.get())));
  }
  std::ignore = source.release();  // the archive owns it now
}

void ZipWriter::close() {
  State& state = *state_;
  if (std::fflush(state.spool.get()) != 0) state.fail(std::strerror(errno));
  if (zip_close(state.archive.get()) != 0) state.fail(zip_strerror(state.archive.get()));
  std::ignore = state.archive.release();
}

}  // namespace oxirig
