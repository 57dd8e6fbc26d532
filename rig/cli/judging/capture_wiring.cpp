#include "rig/cli/judging/capture_wiring.h"

#include "rig/jobs/capture/pin_channels.h"

namespace oxirig {

std::map<std::string, std::string> channels_for(const Board& board, const CaptureInfo& info,
                                                const Arguments& arguments) {
  return pin_channels(board, info, arguments.all("--channel"), arguments.text("CAPTURE"));
}

std::vector<std::string> unfound_pins(const Board& board, const Conditions& conditions,
                                      const Arguments& arguments) {
  return unfound_pin_warnings(board, conditions, arguments.all("--channel"));
}

}  // namespace oxirig
