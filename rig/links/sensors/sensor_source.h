// A sensor chip's bus as a source of frames: its raw samples, its settings, and what went wrong on the way.
// It shares no logic with the models of the chips, or one mistake would hide in both.
#pragma once

#include <optional>

#include "rig/config/board.h"
#include "rig/links/frame_sources.h"
#include "rig/links/sensors/rate_fit.h"

namespace oxirig {

inline constexpr const char* kBusSource = "bus";

/// The fields of its frames, which are timed at about when the chip took the sample. A colour that the
/// firmware does not read is left out.
enum SampleField : size_t {
  kRedField,
  kIrField,
  kSampleNumberField,  ///< only where samples queue in the chip, so that reading them says little of their
                       ///< time
  kLitRedField,        ///< with the ambient light still in it, where the firmware reads that too
  kLitIrField,
  kEarliestTimeField,  ///< where it is not known for how long the sample has queued
};

struct SensorEvent {
  enum class Kind {
    samples_lost,
    empty_read,
    read_broken_off,  ///< within a sample
    stall,            ///< the chip is set to sample, and does not
    restart,
    clipped,
    ambient_overflow,
    unacknowledged,
    stranger_unacknowledged,  ///< an address that the board file does not know
    broken_message,
    reconfigured,  ///< the samples after this cannot be set beside those before
    current_changed,
  };

  Kind kind = Kind::samples_lost;
  double time_s = 0;
  double count = 1;
  size_t before_frame = 0;  ///< its place among the frames of the same feed
};

/// One message or byte, as the analyzer saw it. What a bus does not have is 0.
struct BusTiming {
  double time_s = 0;
  double clock_hz = 0;
  double shortest_low_s = 0;
  double shortest_high_s = 0;
};

/// What the bus has shown of the chip, by the names of measurements: "configured_rate_hz", "part_id".
using SensorSettings = std::map<std::string, double>;

class SensorSource : public FrameSource {
 public:
  std::span<const Frame> feed_logic(const LogicBlock& block) final;
  const FrameCounts& counts() const final { return counts_; }

  /// Each is of the last block alone.
  std::span<const SensorEvent> events() const { return events_; }
  std::span<const BusTiming> timings() const { return timings_; }

  virtual SensorSettings settings() const = 0;
  /// The rate at which samples should come, by the bus or else by the board file.
  virtual std::optional<double> nominal_rate_hz() const = 0;
  /// How many samples the chip had made by when.
  const RateFit& rate() const { return rate_; }
  /// Why the bus cannot show the rate or lost samples; empty where it can.
  virtual std::string why_untimed() const { return ""; }
  virtual bool undersampled() const = 0;
  /// Messages or frames that the chip took part in.
  uint64_t exchanges() const { return exchanges_; }

 protected:
  SensorSource(const Sensor& sensor, double sample_rate_hz)
      : sensor_(sensor), sample_s_(1 / sample_rate_hz) {}

  virtual void decode(const LogicBlock& block) = 0;

  double seconds(uint64_t samples) const { return static_cast<double>(samples) * sample_s_; }
  std::optional<double> pinned(const std::string& name) const;
  void note(SensorEvent::Kind kind, double time_s, double count = 1);
  /// `values` name their colours as the datasheet does.
  void emit(double time_s, std::vector<FieldValue> values);
  /// Notes what kind of change lies between two states of the chip, if any. True if samples start afresh.
  bool note_change(const SensorSettings& before, const SensorSettings& after, double time_s);
  /// Exchanges the colours' settings, on a board that has its LEDs that way.
  SensorSettings by_true_colour(SensorSettings settings) const;

  const Sensor& sensor_;
  RateFit rate_;
  std::vector<BusTiming> timings_;
  uint64_t exchanges_ = 0;

 private:
  double sample_s_;
  FrameCounts counts_;
  std::vector<Frame> frames_;
  std::vector<SensorEvent> events_;
};

/// Null unless all of the bus is in `traces`, which maps roles to places in a block. `sensor` outlives it.
std::unique_ptr<SensorSource> make_sensor_source(const Sensor& sensor,
                                                 const std::map<std::string, size_t>& traces,
                                                 double sample_rate_hz, const SourceMemory& memory);

}  // namespace oxirig
