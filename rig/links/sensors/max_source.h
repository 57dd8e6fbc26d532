// Follows the I²C traffic of a MAX3010x: its register pointer, its settings and its FIFO.
#pragma once

#include "rig/links/i2c/i2c_decoder.h"
#include "rig/links/sensors/fifo_tracker.h"
#include "rig/links/sensors/max_registers.h"

namespace oxirig {

class MaxSource : public SensorSource {
 public:
  MaxSource(const Sensor& sensor, const std::map<std::string, size_t>& traces, double sample_rate_hz,
            const SourceMemory& memory);

  SensorSettings settings() const override;
  std::optional<double> nominal_rate_hz() const override { return nominal_rate_hz_; }
  bool undersampled() const override { return decoder_.undersampled(); }
  void remember(SourceMemory& memory) const override;

 private:
  void decode(const LogicBlock& block) override;
  void hear(const I2cMessage& message);
  void pass_time(double time_s);
  void count_lost(double samples);
  void written(unsigned address, uint8_t value);
  void was_read(unsigned address, uint8_t value);
  void status_read(uint8_t value);
  void pointers_read();
  void data_read(std::span<const uint8_t> bytes);
  void take_sample(const std::vector<std::optional<SampleField>>& words);
  void time_by_reading(double samples);
  void reconfigure(bool by_firmware);
  double working_rate_hz() const;

  size_t scl_;
  size_t sda_;
  I2cDecoder decoder_;
  MaxLayout layout_;
  ShadowRegisters registers_;
  MaxConfiguration chip_;
  std::optional<double> nominal_rate_hz_;
  std::optional<uint32_t> selected_;
  std::optional<uint32_t> part_id_;
  bool status_was_read_;
  bool flowing_;  ///< samples have been read since the chip was last set up

  FifoTracker fifo_;
  std::optional<double> now_s_;
  double number_ = 0;  ///< of the next sample
  std::vector<uint8_t> partial_;
  std::vector<uint8_t> last_sample_;
  std::optional<unsigned> read_pointer_;
  std::optional<unsigned> write_pointer_;  ///< while no data has been read since
  double write_pointer_s_ = 0;
  bool reads_pointers_ = false;
  std::optional<double> last_made_;
  std::optional<double> last_news_s_;
  bool stalled_ = false;
  double unsettled_samples_ = 0;  ///< still to come from before the last loss
  uint64_t broken_ = 0;
};

}  // namespace oxirig
