// What the libsigrok process sends. A block that is accepted can be sent again, and then reads the same.
#include "drivers/logic/analyzer_wire.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  for (std::string stream(bytes); const auto message = take_message(stream);) message->fields();
  may_refuse<RigError>([&] {
    LogicBlock block;
    decode_block(bytes, block);
    const std::string sent = encode_block(block, 0);
    decode_block(sent, block);
    insist(encode_block(block, 0) == sent && decode_heading(sent).end == block.end);
  });
}
