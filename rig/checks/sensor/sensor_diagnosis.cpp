#include "rig/checks/sensor/sensor_diagnosis.h"

#include <fmt/core.h>

#include <cmath>

#include "rig/checks/judge.h"
#include "rig/checks/uart/pleth_readings.h"

namespace oxirig {
namespace {

class SensorDiagnosis {
 public:
  SensorDiagnosis(const StepRecord& step, const Board& board)
      : step_(step), is_(step), board_(board), sensor_(*board.sensor) {}

  /// Each group is a reason to doubt what the later ones rest on, and so comes before them.
  std::vector<RankedCause> causes() {
    of_the_bus();
    of_the_setup();
    if (std::isnan(is_.value("samples_read"))) {
      without_samples();
      return causes_;
    }
    of_the_flow();
    if (!of_the_levels() && !is_.broken("samples_lost") && !is_.broken("empty_reads")) of_the_pulse();
    of_the_firmware();
    return causes_;
  }

 private:
  void add(int rank, const char* id, std::string sentence) {
    causes_.push_back({rank, {id, std::move(sentence)}});
  }
  bool low(const char* name) const { return is_.broken(name) && !is_.high(name); }

  void of_the_bus() {
    if (is_.broken("unacknowledged")) {
      add(10, "no-acknowledge",
          fmt::format("A device on the bus fails to acknowledge {:.0f} of this step's messages. Check the "
                      "soldering and the supplies of the sensor at 0x{:02X}{}.",
                      is_.value("unacknowledged"), sensor_.address,
                      sensor_.other_addresses.empty() ? "" : ", and of the other devices"));
    }
    if (is_.broken("bus_errors"))
      add(11, "bus-damage",
          "Messages on the sensor's bus end within a byte. Check the bus's lines and pull-ups, and for "
          "interference.");
    if (is_.broken("bus_clock_hz") || is_.broken("scl_low_min_us") || is_.broken("scl_high_min_us")) {
      add(16, "bus-timing",
          fmt::format("The bus's clock, at {}, has timing that the chip is not specified for. Check the "
                      "firmware's bus speed, and the pull-ups.",
                      format_si(is_.value("bus_clock_hz"), "Hz")));
    }
  }

  void of_the_setup() {
    if (is_.broken("part_id")) {
      add(9, "wrong-part",
          fmt::format(
              "The chip gives 0x{:02X} as its part ID, which a {} does not. Check which part is fitted.",
              std::lround(is_.value("part_id")), sensor_.chip));
    }
    if (is_.broken("config_mismatches")) {
      add(12, "configuration",
          fmt::format("The firmware sets the chip up otherwise than the board file says: {}.",
                      step_.find("config_mismatches")->note));
    }
    if (is_.value("sample_slots") == 1 && (is_.failed("ratio") || is_.failed("empty_reads")))
      add(12, "one-slot",
          "The firmware sets the chip to sample one colour only, so there is no R. Check the chip's mode.");
    if (is_.broken("phase_overlaps")) {
      add(12, "phase-overlap",
          "The firmware's timing registers make phases overlap, or sample a colour while its LED is off. The "
          "chip does not check them: go through the table of times.");
    }
    if (is_.broken("sensor_restarts"))
      add(13, "sensor-restart",
          "The sensor, or the whole board, starts afresh in mid-run. Check the supplies, and the firmware's "
          "watchdog.");
  }

  void without_samples() {
    if (!std::isnan(is_.value("bus_clock_hz"))) {
      add(14, "no-samples",
          "The firmware talks to the sensor, but reads no sample. Either the chip makes none, its interrupt "
          "line is open, or the firmware has stopped or missed a full FIFO.");
    } else if (is_.value("strangers_unacknowledged") > 0) {
      add(14, "wrong-address",
          fmt::format("The firmware calls only on addresses that nothing answers, and never on the sensor's, "
                      "0x{:02X}. Check the address.",
                      sensor_.address));
    } else if (!std::isnan(is_.value("part_id")) && std::isnan(is_.value("configured_rate_hz"))) {
      add(14, "gave-up",
          fmt::format("The firmware read the chip's part ID, 0x{:02X}, and never set it up. Check that it is "
                      "written for a {}.",
                      std::lround(is_.value("part_id")), sensor_.chip));
    } else {
      add(14, "bus-silent",
          "There is no traffic with the sensor. Check the bus for a short or a missing pull-up, that the "
          "firmware runs and has found its chip, and that it does not wait for a key, or for a chip that is "
          "not soldered.");
    }
  }

  void of_the_flow() {
    if (is_.broken("sensor_stalls"))
      add(14, "sensor-stall",
          "The chip stops making samples while it is set to. Check its supplies and its clock.");
    const bool lost = is_.broken("samples_lost");
    if (lost && is_.value("reads_broken_off") > 0) {
      add(16, "read-broken-off",
          "The firmware breaks off its reads within a sample, and so loses it. Read whole samples; Arduino's "
          "Wire takes at most 32 bytes at a time.");
    } else if (lost && is_.broken("empty_reads")) {
      add(16, "out-of-step",
          "The firmware both reads samples that are not there and loses others. Check how it counts those "
          "that wait, as where the FIFO's pointers wrap.");
    } else if (lost) {
      add(18, "samples-lost",
          fmt::format("The firmware does not read the chip in time: {:.0f} samples are lost {}. Look for a "
                      "delay or a long calculation in its loop{}.",
                      is_.value("samples_lost"),
                      sensor_.on_spi ? "before the next replaces them" : "to a full FIFO",
                      sensor_.on_spi ? ", and read at each ADC_RDY" : ""));
    }
    if (is_.broken("empty_reads") && !lost)
      add(17, "empty-reads",
          "The firmware reads the chip when it has no new sample. Pace the reads by the chip, and not by a "
          "delay.");
    if (is_.broken("sample_rate_hz")) {
      add(lost ? 19 : 17, "sensor-clock",
          fmt::format("Samples come at {:.2f} Hz, {:+.1f} % from what the chip is set to. Check the chip's "
                      "clock, and that the firmware reads at the chip's pace.",
                      is_.value("sample_rate_hz"),
                      100 * (is_.value("sample_rate_hz") / is_.expected("sample_rate_hz") - 1)));
    }
  }

  /// True if the light is too wrong for its pulse to mean anything.
  bool of_the_levels() {
    const size_t before = causes_.size();
    const bool red_dark = low("red_count_min");
    const bool ir_dark = low("ir_count_min");
    if (is_.failed("red_count_min") != is_.failed("ir_count_min") && !red_dark && !ir_dark &&
        !is_.high("red_count_min") && !is_.high("ir_count_min")) {
      add(20, "one-colour",
          "The firmware reads only one of the two colours, so there is no R. Check the chip's mode.");
    } else if (is_.value("red_current_ma") == 0 || is_.value("ir_current_ma") == 0) {
      add(20, "led-off",
          fmt::format("The firmware leaves the current of the {} LED at 0. Check its set-up of the chip.",
                      is_.value("red_current_ma") == 0 ? "red" : "infrared"));
    } else if (is_.broken("clipped_samples") || is_.high("red_count_max") || is_.high("ir_count_max")) {
      add(21, "too-bright",
          "The samples reach the top of their range. Check for light that leaks round the finger, and the "
          "LED current and range that the firmware sets.");
    } else if (red_dark && ir_dark) {
      add(22, "too-dark",
          "Both colours are far too weak. Check the LEDs' supply, the photodiode and its window, and that "
          "the finger is seated.");
    } else if (red_dark || low("colour_balance")) {
      add(22, "red-led",
          "Red is far too weak for its current, while infrared is right. Check the red LED and its driver.");
    } else if (ir_dark || is_.high("colour_balance")) {
      add(22, "ir-led",
          "Infrared is far too weak for its current, while red is right. Check the infrared LED and its "
          "driver.");
    }
    if (is_.broken("ambient_overflows"))
      add(20, "ambient", "The chip has more ambient light than it can cancel. Check the shielding.");
    return causes_.size() > before;
  }

  void of_the_pulse() {
    for (RankedCause& found : diagnose_pleth(step_)) {
      if (found.cause.id == "leds-swapped") {
        found.cause.sentence = fmt::format(
            "The chip's own samples give R = {:.2f}, the inverse of the {:.2f} that the stimulus asks. Its "
            "red and infrared LEDs are exchanged, as in many clones; the firmware is not the cause. Replace "
            "the part, or exchange the colours in the firmware and set colours_exchanged in [sensor].",
            is_.value("ratio"), is_.expected("ratio"));
      }
      causes_.push_back(std::move(found));
    }
  }

  void of_the_firmware() {
    const double ratio = is_.value("ratio");
    const double inverted = std::min(100.0, board_.curve.spo2(1 / ratio));
    const bool reads_inverted = is_.failed("reported_spo2") && !is_.failed("ratio") &&
                                std::abs(ratio - 1) > 0.15 &&
                                std::abs(is_.value("reported_spo2") - inverted) < 3 && inverted < 100;
    if (is_.broken("samples_exchanged") || reads_inverted) {
      add(28, "colours-exchanged",
          "The chip's samples are right, but the firmware takes red for infrared. Check the order in which "
          "it reads them.");
    }
    if (is_.broken("samples_dropped")) {
      // Pairs that are split can hide a few samples from the matching.
      const bool by_splitting =
          is_.broken("samples_split") && is_.value("samples_dropped") < 0.1 * is_.value("samples_read");
      add(by_splitting ? 27 : 25, "samples-dropped",
          fmt::format("The firmware drops samples: {:.0f} of the {:.0f} that it reads from the chip never "
                      "reach its output. A pulse rate that is counted in samples then comes out too high.",
                      is_.value("samples_dropped"), is_.value("samples_read")));
    }
    const double speed = is_.value("reported_pulse_rate_bpm") / is_.value("pulse_rate_bpm");
    if (is_.broken("reported_pulse_rate_bpm") && (speed < 0.8 || speed > 1.25) &&
        is_.value("sample_rate_hz") > 0)
      add(90, "assumed-rate",
          fmt::format("The chip delivers {:.0f} samples a second, after its averaging. Check that the "
                      "firmware counts on that rate.",
                      is_.value("sample_rate_hz")));
    if (is_.broken("samples_split"))
      add(26, "samples-split",
          "The firmware pairs a red sample with the infrared one of another instant, so its R follows the "
          "phase of the pulse. Take both from one read.");
    if (is_.broken("samples_truncated"))
      add(27, "truncation",
          "The firmware keeps only the low 16 bits of each sample, and so goes wrong where the light crosses "
          "a multiple of 65536. Use a wider type.");
    if (is_.failed("samples_wrong")) {
      add(46, "samples-wrong",
          "Samples on the UART are not those that the chip gave. Check how the firmware puts their bytes "
          "together. If it filters them on purpose, set red = false and ir = false in the sensor check.");
    }
  }

  const StepRecord& step_;
  Symptoms is_;
  const Board& board_;
  const Sensor& sensor_;
  std::vector<RankedCause> causes_;
};

}  // namespace

std::vector<RankedCause> diagnose_sensor(const StepRecord& step, const Board& board) {
  // Where the bus was not seen, as in a serial log, it has nothing to say.
  const Symptoms is(step);
  if (std::isnan(is.value("samples_read")) && !is.failed("samples_read") && !is.failed("ratio") &&
      !is.failed("sample_rate_hz"))
    return {};
  return SensorDiagnosis(step, board).causes();
}

}  // namespace oxirig
