// One libsigrok session, whose packets go to the driver as blocks of edges.
#pragma once

#include "drivers/logic/sigrok/sigrok_device.h"

namespace oxirig {

struct StreamRequest {
  uint64_t rate_hz = 0;
  uint64_t samples = 0;  ///< for a device that cannot stream
  uint64_t decimation = 1;
  std::vector<sr_channel*> channels;
};

/// Returns once the driver has closed `socket`, or has been told why the capture is over.
/// Throws RigError if it cannot start.
void stream_blocks(SigrokDevice& device, SigrokLog& log, const StreamRequest& request, int socket);

}  // namespace oxirig
