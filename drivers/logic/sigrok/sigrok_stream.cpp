#include "drivers/logic/sigrok/sigrok_stream.h"

#include <fmt/core.h>
#include <glib-unix.h>

#include <algorithm>

#include "drivers/logic/analyzer_wire.h"
#include "drivers/logic/block_builder.h"
#include "rig/base/errors.h"
#include "rig/instruments/instruments.h"

namespace oxirig {
namespace {

/// Packets are gathered into blocks of at least this length, as some drivers send a few samples at a time.
constexpr double kShortestBlockS = 0.001;
constexpr size_t kScanBytes = 1 << 18;

std::vector<sr_channel*> of_type(std::vector<sr_channel*> channels, int type) {
  std::erase_if(channels, [&](const sr_channel* channel) { return channel->type != type; });
  return channels;
}

std::vector<unsigned> bits_of(const std::vector<sr_channel*>& channels) {
  std::vector<unsigned> bits;
  for (const sr_channel* channel : of_type(channels, SR_CHANNEL_LOGIC)) bits.push_back(channel->index);
  return bits;
}

class PacketSink {
 public:
  PacketSink(const StreamRequest& request, SigrokLog& log, int socket)
      : rate_hz_(static_cast<double>(request.rate_hz)),
        analog_(of_type(request.channels, SR_CHANNEL_ANALOG)),
        builder_(bits_of(request.channels), analog_.size(), request.decimation),
        log_(log),
        socket_(socket) {}

  /// Nothing may be thrown through libsigrok.
  void take(const sr_datafeed_packet& packet) noexcept {
    if (ended_) return;
    arrived_s_ = SteadyClock().now_s();
    try {
      if (packet.type == SR_DF_LOGIC) take_logic(*static_cast<const sr_datafeed_logic*>(packet.payload));
      if (packet.type == SR_DF_ANALOG) take_analog(*static_cast<const sr_datafeed_analog*>(packet.payload));
      if (packet.type == SR_DF_FRAME_END) end("gives separate frames with gaps between them, not a stream");
      if (packet.type == SR_DF_END) end("stopped by itself, as when it is unplugged or cannot keep up");
    } catch (const std::exception& error) {
      end(error.what());
    }
  }

 private:
  void take_logic(const sr_datafeed_logic& logic) {
    const std::span bytes(static_cast<const uint8_t*>(logic.data), logic.length);
    for (size_t at = 0; at < bytes.size(); at += kScanBytes) {
      builder_.add_logic(bytes.subspan(at, std::min(kScanBytes, bytes.size() - at)), logic.unitsize);
      send(kShortestBlockS);
    }
  }

  /// The values of several channels come interleaved.
  void take_analog(const sr_datafeed_analog& analog) {
    const size_t stride = g_slist_length(analog.meaning->channels);
    std::vector<float> all(stride * analog.num_samples);
    if (all.empty()) return;
    if (sr_analog_to_float(&analog, all.data()) != SR_OK)
      throw RigError("sent analog values in an unknown form");
    std::vector<float> volts(analog.num_samples);
    for (size_t place = 0; place < analog_.size(); ++place) {
      const int column = g_slist_index(analog.meaning->channels, analog_[place]);
      if (column < 0) continue;
      for (size_t i = 0; i < volts.size(); ++i) volts[i] = all[i * stride + column];
      builder_.add_analog(place, volts);
    }
    send(kShortestBlockS);
  }

  void send(double shortest_s) {
    const uint64_t ready = builder_.ready();
    if (ready == 0 || static_cast<double>(ready) < shortest_s * rate_hz_) return;
    sent_ += ready;
    send_message(socket_, {AnalyzerWord::block, encode_block(builder_.take(ready), arrived_s_)});
  }

  /// At once, from within the callback: after a TCP device has closed, its driver never returns.
  void end(const std::string& why) {
    ended_ = true;
    send(0);
    send_message(socket_,
                 {AnalyzerWord::failed, fmt::format("{}, after {:.3f} s of capture{}", why,
                                                    static_cast<double>(sent_) / rate_hz_, log_.reasons())});
  }

  double rate_hz_;
  std::vector<sr_channel*> analog_;
  BlockBuilder builder_;
  SigrokLog& log_;
  int socket_;
  double arrived_s_ = 0;
  uint64_t sent_ = 0;
  bool ended_ = false;
};

void choose_channels(SigrokDevice& device, const StreamRequest& request) {
  // Others are off, since on an FX2 one channel from 8 up doubles the bytes on the bus. But the demo driver
  // blanks every logic channel beyond the number that are on.
  const bool is_demo = std::string_view(sr_dev_inst_driver_get(device.get())->name) == "demo";
  for (sr_channel* channel : device.channels()) {
    const bool on =
        std::ranges::count(request.channels, channel) > 0 || (is_demo && channel->type == SR_CHANNEL_LOGIC);
    sr_dev_channel_enable(channel, on ? TRUE : FALSE);
  }
  if (!device.continuous()) {
    if (!device.set(SR_CONF_LIMIT_SAMPLES, own(g_variant_new_uint64(request.samples))))
      throw RigError(fmt::format("cannot hold {} samples", request.samples));
  } else if ((sr_dev_config_capabilities_list(device.get(), nullptr, SR_CONF_CONTINUOUS) & SR_CONF_SET) !=
             0) {
    device.set(SR_CONF_CONTINUOUS, own(g_variant_new_boolean(TRUE)));
  }
}

}  // namespace

void stream_blocks(SigrokDevice& device, SigrokLog& log, const StreamRequest& request, int socket) {
  choose_channels(device, request);
  PacketSink sink(request, log, socket);
  sr_session* made = nullptr;
  if (sr_session_new(device.context(), &made) != SR_OK) throw RigError("got no session" + log.reasons());
  const std::unique_ptr<sr_session, decltype(&sr_session_destroy)> session(made, sr_session_destroy);
  const auto feed = [](const sr_dev_inst*, const sr_datafeed_packet* packet, void* self) {
    static_cast<PacketSink*>(self)->take(*packet);
  };
  if (sr_session_dev_add(made, device.get()) != SR_OK ||
      sr_session_datafeed_callback_add(made, feed, &sink) != SR_OK || sr_session_start(made) != SR_OK) {
    throw RigError("did not start" + log.reasons());
  }
  // The session runs on this thread's main context, so the stop comes once, and after the start.
  const auto stop = [](gint, GIOCondition, gpointer running) -> gboolean {
    sr_session_stop(static_cast<sr_session*>(running));
    return G_SOURCE_REMOVE;
  };
  const std::unique_ptr<GSource, decltype(&g_source_unref)> closed(
      g_unix_fd_source_new(socket, static_cast<GIOCondition>(G_IO_IN | G_IO_HUP)), g_source_unref);
  g_source_set_callback(closed.get(), G_SOURCE_FUNC(+stop), made, nullptr);
  g_source_attach(closed.get(), g_main_context_get_thread_default());
  sr_session_run(made);
  g_source_destroy(closed.get());
}

}  // namespace oxirig
