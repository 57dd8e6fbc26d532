// libzip reads the directory. Its inflation, by zlib, would take most of the time of an analysis, so that is
// left to libdeflate, and to ISA-L for a member too large to hold.
#include "drivers/files/sigrok/zip_reader.h"

#include <fmt/core.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <zip.h>

#include <algorithm>

#include "drivers/files/capture_limits.h"
#include "rig/base/errors.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr size_t kInflatePieceBytes = 256 << 10;

std::string zip_error_text(int code) {
  zip_error_t error;
  zip_error_init_with_code(&error, code);
  std::string text = zip_error_strerror(&error);
  zip_error_fini(&error);
  return text;
}

}  // namespace

ZipArchive::ZipArchive(const std::filesystem::path& path)
    : file_(path.string()), handle_(nullptr, zip_discard) {
  int code = 0;
  handle_.reset(zip_open(path.c_str(), ZIP_RDONLY, &code));
  if (!handle_) {
    damaged(code == ZIP_ER_NOZIP ? "the archive's directory is missing, so its end was probably cut off"
                                 : lower(zip_error_text(code)));
  }
  const auto count = static_cast<uint64_t>(zip_get_num_entries(handle(), 0));
  if (count > kMaxArchiveMembers) {
    throw InputError({file_}, fmt::format("it has more than the limit of {} members. Save a shorter capture.",
                                          kMaxArchiveMembers));
  }
  std::error_code ignored;
  uint64_t packed_left = std::filesystem::file_size(path, ignored);
  uint64_t inflated_left = kMaxInflatedBytes;
  for (uint64_t index = 0; index < count; ++index) {
    zip_stat_t stat;
    if (zip_stat_index(handle(), index, 0, &stat) != 0) damaged(lower(zip_strerror(handle())));
    if (stat.size > inflated_left) {
      throw InputError({file_},
                       fmt::format("it inflates to more than the limit of {} GiB. Save a shorter capture.",
                                   kMaxInflatedBytes >> 30));
    }
    // Members that share their bytes are how a small archive inflates without end.
    if (stat.comp_size > packed_left) damaged("its members claim more bytes than the file has");
    if (stat.comp_method != ZIP_CM_DEFLATE && stat.comp_method != ZIP_CM_STORE) {
      damaged(fmt::format("'{}' is packed by a method that sigrok does not use", printable(stat.name)));
    }
    packed_left -= stat.comp_size;
    inflated_left -= stat.size;
    const ZipMember member{stat.name,      index,    stat.size,
                           stat.comp_size, stat.crc, stat.comp_method == ZIP_CM_DEFLATE};
    if (!members_.emplace(member.name, member).second) {
      damaged(fmt::format("it holds '{}' twice", printable(member.name)));
    }
  }
}

void ZipArchive::check_directory() const {
  const std::unique_ptr<zip, void (*)(zip*)> checked(
      zip_open(file_.c_str(), ZIP_RDONLY | ZIP_CHECKCONS, nullptr), zip_discard);
  if (!checked) damaged("the archive's directory disagrees with its members");
}

void ZipArchive::damaged(const std::string& how) const {
  throw InputError({file_}, fmt::format("this capture is damaged: {}. Copy or record it again.", how));
}

std::optional<std::string> ZipArchive::text(const std::string& name, size_t max_bytes) const {
  const auto found = members_.find(name);
  if (found == members_.end()) return std::nullopt;
  if (found->second.size > max_bytes) {
    damaged(fmt::format("'{}' is longer than the limit of {} bytes", printable(name), max_bytes));
  }
  ZipStream stream(*this, {found->second}, max_bytes);
  std::string content;
  for (auto piece = stream.read(SIZE_MAX); !piece.empty(); piece = stream.read(SIZE_MAX)) {
    content.append(piece.begin(), piece.end());
  }
  return content;
}

struct ZipStream::State {
  const ZipMember& member() const { return members[next_member - 1]; }

  [[noreturn]] void damaged(std::string_view how) const {
    archive.damaged(fmt::format("'{}' {}", printable(member().name), how));
  }

  void open_next() {
    ++next_member;
    file.reset(zip_fopen_index(archive.handle(), member().index, member().deflated ? ZIP_FL_COMPRESSED : 0));
    if (!file) damaged(fmt::format("cannot be opened ({})", zip_strerror(archive.handle())));
    produced = 0;
    crc = 0;
    in_pieces = member().size > whole_bytes || member().packed_size > 2 * whole_bytes;
    if (member().deflated && in_pieces) {
      if (!inflater) inflater = std::make_unique<inflate_state>();
      isal_inflate_init(inflater.get());
    }
  }

  size_t read_file_into(std::vector<uint8_t>& buffer, size_t size) const {
    if (buffer.size() < std::max<size_t>(size, 1)) buffer.resize(std::max<size_t>(size, 1));
    const zip_int64_t count = zip_fread(file.get(), buffer.data(), size);
    if (count < 0) damaged(fmt::format("cannot be read ({})", zip_file_strerror(file.get())));
    return static_cast<size_t>(count);
  }

  size_t inflate_whole() {
    const size_t packed_size = read_file_into(packed, member().packed_size);
    if (inflated.size() <= member().size) inflated.resize(member().size + 1);
    if (!decompressor) decompressor.reset(libdeflate_alloc_decompressor());
    if (!decompressor) throw std::bad_alloc();
    size_t size = 0;
    const auto result = libdeflate_deflate_decompress(decompressor.get(), packed.data(), packed_size,
                                                      inflated.data(), member().size, &size);
    if (result == LIBDEFLATE_INSUFFICIENT_SPACE) damaged("inflates to more than its stated length");
    if (result != LIBDEFLATE_SUCCESS) damaged("does not inflate");
    return size;
  }

  size_t inflate_piece() {
    if (inflated.size() < kInflatePieceBytes) inflated.resize(kInflatePieceBytes);
    inflater->next_out = inflated.data();
    inflater->avail_out = kInflatePieceBytes;
    while (inflater->avail_out > 0 && inflater->block_state != ISAL_BLOCK_FINISH) {
      if (inflater->avail_in == 0) {
        inflater->avail_in = static_cast<uint32_t>(read_file_into(packed, kInflatePieceBytes));
        inflater->next_in = packed.data();
      }
      const auto before = std::pair(inflater->avail_in, inflater->avail_out);
      if (isal_inflate(inflater.get()) != ISAL_DECOMP_OK) damaged("does not inflate");
      const bool stuck = before == std::pair(inflater->avail_in, inflater->avail_out);
      if (stuck && inflater->block_state != ISAL_BLOCK_FINISH) damaged("ends early");
    }
    return kInflatePieceBytes - inflater->avail_out;
  }

  void fill() {
    size_t size = 0;
    bool last = true;
    if (!member().deflated) {
      size = read_file_into(inflated, kInflatePieceBytes);
      last = size == 0;
    } else if (in_pieces) {
      size = inflate_piece();
      last = inflater->block_state == ISAL_BLOCK_FINISH;
    } else {
      size = inflate_whole();
    }
    ready = std::span(inflated).first(size);
    produced += size;
    crc = crc32_gzip_refl(crc, ready.data(), size);
    if (produced > member().size) damaged("inflates to more than its stated length");
    if (!last) return;
    if (produced < member().size) damaged("ends early");
    if (crc != member().crc) damaged("fails its CRC");
    file.reset();
  }

  const ZipArchive& archive;
  std::vector<ZipMember> members;
  size_t whole_bytes;

  size_t next_member = 0;
  std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file{nullptr, zip_fclose};
  std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> decompressor{
      nullptr, libdeflate_free_decompressor};
  std::unique_ptr<inflate_state> inflater;
  bool in_pieces = false;
  uint64_t produced = 0;
  uint32_t crc = 0;
  std::vector<uint8_t> packed;
  std::vector<uint8_t> inflated;
  std::span<const uint8_t> ready;
};

ZipStream::ZipStream(const ZipArchive& archive, std::vector<ZipMember> members, size_t whole_bytes)
    : state_(new State{archive, std::move(members), whole_bytes}) {}
ZipStream::ZipStream(ZipStream&&) noexcept = default;
ZipStream::~ZipStream() = default;

std::span<const uint8_t> ZipStream::read(size_t max_bytes) {
  State& state = *state_;
  while (state.ready.empty()) {
    if (!state.file && state.next_member == state.members.size()) return {};
    if (!state.file) state.open_next();
    state.fill();
  }
  const auto piece = state.ready.first(std::min(max_bytes, state.ready.size()));
  state.ready = state.ready.subspan(piece.size());
  return piece;
}

uint64_t ZipStream::size() const {
  uint64_t size = 0;
  for (const ZipMember& member : state_->members) size += member.size;
  return size;
}

}  // namespace oxirig
