// SPI bytes from the edges of its clock, data and chip select.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "rig/signal/logic.h"

namespace oxirig {

/// Places in LogicBlock::traces. The chip select is low during a transfer.
struct SpiTraces {
  size_t clock = 0;
  size_t mosi = 0;
  std::optional<size_t> miso;
  std::optional<size_t> select;
};

/// Most significant bit first.
struct SpiByte {
  uint64_t end = 0;  ///< the sample of its last bit
  uint8_t mosi = 0;
  uint8_t miso = 0;
  uint64_t place = 0;    ///< in its transfer, from 0
  bool cut = false;      ///< the capture began within its transfer, so `place` says nothing
  uint64_t samples = 0;  ///< that seven periods of its clock took
};

/// A capture that begins within a transfer is aligned by the end of that transfer, or without a chip select
/// by the first pause of the clock.
class SpiDecoder {
 public:
  using Listener = std::function<void(const SpiByte& byte)>;

  /// `mode` is 0 to 3: twice the clock's idle level, plus its phase.
  SpiDecoder(const SpiTraces& traces, int mode, Listener listener);

  void feed(const LogicBlock& block);
  /// At the end of a capture: gives the bytes that were held back for want of an alignment.
  void finish();

  /// Times that the device was selected and clocked. Without a chip select, the whole capture is one.
  uint64_t transfers() const { return transfers_; }
  /// Transfers that end within a byte.
  uint64_t broken() const { return broken_; }
  /// Transfers that began with the clock at the level at which this mode does not rest.
  uint64_t wrong_idle_levels() const { return wrong_idle_levels_; }
  /// The clock has too few samples in a period for any byte to be trusted.
  bool undersampled() const;

 private:
  struct Bit {
    uint64_t at = 0;
    bool mosi = false;
    bool miso = false;
  };

  void select_edge(bool clock_level);
  void clock_in(const Bit& bit);
  void shift(const Bit& bit, bool cut);
  void release_held(bool aligned_by_end);

  SpiTraces traces_;
  bool rests_high_;
  bool reads_on_rise_;
  Listener listener_;
  std::optional<uint64_t> begin_;
  bool selected_ = true;
  bool aligned_ = false;
  std::vector<Bit> held_;
  bool clocked_ = false;  ///< since it was selected
  bool first_is_cut_ = false;
  unsigned bits_ = 0;
  uint64_t byte_began_ = 0;
  uint64_t last_bit_at_ = 0;
  SpiByte byte_;

  uint64_t transfers_ = 0;
  uint64_t broken_ = 0;
  uint64_t wrong_idle_levels_ = 0;
  uint64_t periods_ = 0;
  uint64_t short_periods_ = 0;
};

}  // namespace oxirig
