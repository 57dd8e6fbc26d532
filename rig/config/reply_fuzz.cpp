// A board command's template, and after a line feed the board's reply; also as a pattern and a serial number.
#include "rig/config/board_command.h"
#include "rig/config/serial_pattern.h"
#include "rig/testing/fuzzing.h"

void oxirig::test::fuzz(std::string_view bytes) {
  const std::string pattern(bytes.substr(0, bytes.find('\n')));
  const std::string line(bytes.substr(bytes.find('\n') + 1));
  const Setting text = Setting().as_text(pattern);
  may_refuse([&] {
    const BoardCommand command = parse_board_command(Setting().with("send", text).with("reply", text));
    command.match_reply(line);
    command.request({{"a", 1.5}});
  });
  matches_whole(pattern.substr(0, 40), line.substr(0, 40));
}
