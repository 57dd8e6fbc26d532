#include "rig/sequencer/spool.h"

namespace oxirig {
namespace {

constexpr double kHalfS = 30;

template <class T>
bool put(std::FILE* file, const T& value) {
  return std::fwrite(&value, sizeof value, 1, file) == 1;
}

template <class T>
bool put(std::FILE* file, const std::vector<T>& values) {
  return put(file, values.size()) &&
         (values.empty() || std::fwrite(values.data(), sizeof(T), values.size(), file) == values.size());
}

template <class T>
bool get(std::FILE* file, T& value) {
  return std::fread(&value, sizeof value, 1, file) == 1;
}

template <class T>
bool get(std::FILE* file, std::vector<T>& values) {
  size_t count = 0;
  if (!get(file, count)) return false;
  values.resize(count);
  return count == 0 || std::fread(values.data(), sizeof(T), count, file) == count;
}

/// Calls `field` on each part of a block, in the order of the file, for as long as it succeeds.
template <class Block, class Field>
bool each_part(Block& block, Field field) {
  bool good = field(block.begin) && field(block.end);
  for (auto& trace : block.traces) good = good && field(trace.initial) && field(trace.edges);
  for (auto& trace : block.analog) good = good && field(trace.first_index) && field(trace.values);
  return good;
}

}  // namespace

void Spool::add(const Parcel& parcel) {
  Half& newer = halves_[1];
  if (newer.file && parcel.begin_s - newer.begin_s > (held_ ? 2 : 1) * kHalfS) {
    if (held_) return;
    halves_[0] = std::move(newer);
    newer = {};
  }
  if (!newer.file && !damaged_) {
    newer.file.reset(std::tmpfile());
    newer.begin_s = parcel.begin_s;
  }
  damaged_ = damaged_ || !newer.file;
  for (const LogicBlock& block : parcel.blocks) {
    damaged_ = damaged_ || !each_part(block, [&](const auto& part) { return put(newer.file.get(), part); });
  }
  if (!damaged_) newer.bytes.insert(newer.bytes.end(), parcel.bytes.begin(), parcel.bytes.end());
}

void Spool::rewind() {
  for (Half& half : halves_)
    damaged_ = damaged_ || (half.file && std::fseek(half.file.get(), 0, SEEK_SET) != 0);
  if (damaged_) throw RigError("the folder for temporary files is full or closed");
  reading_ = 0;
}

std::vector<TimedBytes> Spool::port_bytes() const {
  std::vector<TimedBytes> bytes = halves_[0].bytes;
  bytes.insert(bytes.end(), halves_[1].bytes.begin(), halves_[1].bytes.end());
  return bytes;
}

bool Spool::next(LogicBlock& block) {
  block.traces.resize(info_.channels.size());
  block.analog.resize(info_.analog_channels.size());
  for (; reading_ < halves_.size(); ++reading_) {
    std::FILE* file = halves_[reading_].file.get();
    if (file != nullptr && each_part(block, [&](auto& part) { return get(file, part); })) return true;
  }
  return false;
}

}  // namespace oxirig
