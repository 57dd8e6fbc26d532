// Follows the SPI traffic of an AFE44x0. It has no FIFO: each result is there for one period.
#pragma once

#include <array>
#include <deque>

#include "rig/links/sensors/afe_registers.h"
#include "rig/links/spi/spi_decoder.h"

namespace oxirig {

class AfeSource : public SensorSource {
 public:
  AfeSource(const Sensor& sensor, const std::map<std::string, size_t>& traces, double sample_rate_hz,
            const SourceMemory& memory);

  SensorSettings settings() const override { return by_true_colour(settings_); }
  std::optional<double> nominal_rate_hz() const override;
  std::string why_untimed() const override;
  bool undersampled() const override { return decoder_.undersampled(); }
  void remember(SourceMemory& memory) const override;

 private:
  /// Registers 2A to 2F, as read one after another.
  using Results = std::array<std::optional<double>, 6>;

  void decode(const LogicBlock& block) override;
  void hear(const SpiByte& byte);
  void written(unsigned address, uint32_t value, double time_s);
  void result_read(size_t result, uint32_t word, double time_s);
  void end_round();
  double periods_since_last_round();
  void time_ready_pulses(const Trace& trace);
  void note_stall();
  double period_s() const;

  std::optional<size_t> ready_trace_;
  SpiDecoder decoder_;
  ShadowRegisters registers_;
  SensorSettings settings_;
  std::optional<bool> reading_;  ///< SPI_READ, which is all that tells a read from a write
  bool flowing_;
  uint32_t mosi_ = 0;
  uint32_t miso_ = 0;
  uint64_t broken_ = 0;

  Results round_;
  Results last_results_;
  std::optional<double> round_s_;
  std::optional<double> last_round_s_;
  double last_read_s_ = 0;
  double lost_in_silence_ = 0;  ///< counted already, since the last round
  double number_ = 0;
  double rounds_ = 0;
  double single_steps_ = 0;
  std::deque<double> first_gaps_s_;
  std::optional<double> last_ready_s_;
  double ready_number_ = 0;
  double ready_pulses_ = 0;
  bool stalled_ = false;
};

}  // namespace oxirig
