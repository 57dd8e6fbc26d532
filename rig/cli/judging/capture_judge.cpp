#include "rig/cli/judging/capture_judge.h"

#include <fmt/core.h>

#include "drivers/files/capture_limits.h"
#include "rig/base/text.h"
#include "rig/cli/captures/capture_arguments.h"
#include "rig/jobs/capture/capture_judge.h"

namespace oxirig {

Record judge_capture(const Toolkit& toolkit, const Arguments& arguments) {
  const auto spo2 = arguments.quantity("--spo2", "%", 0, 100);
  if (spo2 > 0 && spo2 <= 1) throw InputError(fmt::format("--spo2 is in percent. Give {:g}.", 100 * *spo2));
  return judge_capture(
      toolkit.checks,
      {.file = arguments.text("CAPTURE"),
       .options = capture_options(arguments),
       .board = arguments.text("--board"),
       .plan = arguments.has("--plan") ? std::optional(arguments.text("--plan")) : std::nullopt,
       .channels = arguments.all("--channel"),
       .spo2 = spo2,
       .pulse_rate_bpm = arguments.quantity("--hr", "bpm", 10, 600),
       .from_s = arguments.quantity("--from", "s", 0, kMaxCaptureSeconds),
       .to_s = arguments.quantity("--to", "s", 0, kMaxCaptureSeconds),
       .serial = std::string(trim(arguments.text("--serial"))),
       .abort = &abort_on_signals()});
}

}  // namespace oxirig
