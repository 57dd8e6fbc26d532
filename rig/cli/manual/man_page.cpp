#include <fmt/core.h>

#include "rig/base/identity.h"
#include "rig/base/text.h"
#include "rig/cli/manual/manual.h"

namespace oxirig {
namespace {

constexpr std::string_view kManOpening = R"(.nh
.ad l
.SH NAME
oxirig \- hardware-in-the-loop test rig controller for pulse oximeter boards
.SH SYNOPSIS
\fBoxirig\fR \fICOMMAND\fR [\fIARGUMENTS\fR] [\fB\-\-json\fR]
.SH DESCRIPTION
oxirig compares three accounts of the same seconds: the stimulus that a phantom finger gave, the board's pins on
a logic analyzer, and the board's own UART. It gives a verdict, a record, and the likely cause of a failure.
It is a functional tester, and does not establish clinical accuracy.
.PP
A plan, board or station is the path of a TOML file, or the name of a shipped one.
With \fB\-\-json\fR, standard output is one JSON value and nothing else.
.SH COMMANDS
)";

constexpr std::string_view kManClosing = R"(.SH EXIT STATUS
.TP
.B 0
Every check ran and held.
.TP
.B 1
The board is at fault.
.TP
.B 2
The command, a configuration file or an input file is unusable.
.TP
.B 3
The rig is at fault, and nothing is known about the board.
.TP
.B 130
A person or a signal stopped the work.
.SH ENVIRONMENT
.TP
.B OXIRIG_SHARE
The folder of shipped plans, boards, stations and firmware, in place of \fI../share/oxirig\fR from the program.
.TP
.B OXIRIG_TOKEN
The token that \fBserve\fR asks of its clients.
.TP
.B OXIRIG_SERVER
The PostgreSQL database that \fBserve\fR and \fBsync\fR send runs to.
.TP
.B OXIRIG_CACHE
Where compiled Verilog is kept, in place of \fI~/.cache/oxirig\fR.
.TP
.B XDG_DATA_HOME
The default database is \fIoxirig/results.db\fR under this, or else under \fI~/.local/share\fR.
.SH SEE ALSO
The full manual in \fIshare/doc/oxirig\fR, and \fBsigrok\-cli\fR(1).
)";

/// One line of text that roff prints as it is. It reads only ASCII, and a plain '-' would become a hyphen.
std::string roff(std::string_view text) {
  std::string escaped = text.starts_with('.') || text.starts_with('\'') ? "\\&" : "";
  for (size_t i = 0; i < text.size(); ++i) {
    unsigned code = static_cast<uint8_t>(text[i]);
    if (code < 0x80) {
      escaped += code == '\\' ? "\\e" : code == '-' ? "\\-" : std::string(1, text[i]);
      continue;
    }
    const unsigned more = code >= 0xF0 ? 3 : code >= 0xE0 ? 2 : 1;
    code &= 0x3FU >> more;
    for (unsigned byte = 0; byte < more; ++byte) code = code << 6 | (text.at(++i) & 0x3FU);
    escaped += fmt::format("\\[u{:04X}]", code);
  }
  return escaped;
}

std::string roff_option(const Option& option) {
  if (!option.name.starts_with('-')) return fmt::format("\\fI{}\\fR", roff(option.name));
  return fmt::format("\\fB{}\\fR{}", roff(option.name),
                     option.value_name.empty() ? "" : fmt::format("\\ \\fI{}\\fR", roff(option.value_name)));
}

/// Indented lines are examples or tables, and keep their layout.
std::string roff_details(std::string_view details) {
  std::string text = ".PP\n";
  for (const std::string_view line : split(trim(details), '\n')) {
    if (line.empty()) {
      text += ".PP\n";
    } else {
      text += line.starts_with(' ') ? fmt::format(".nf\n{}\n.fi\n", roff(line)) : roff(line) + "\n";
    }
  }
  return text;
}

std::string roff_command(const Command& command) {
  std::string text = fmt::format(".SS {0}\n\\fBoxirig {0}\\fR", roff(command.name));
  for (const Option& option : command.options) {
    text +=
        option.required ? fmt::format(" {}", roff_option(option)) : fmt::format(" [{}]", roff_option(option));
    if (option.repeats) text += "...";
  }
  text += fmt::format("\n.PP\n{}.\n", roff(command.summary));
  for (const Option& option : command.options) {
    text += fmt::format(".TP\n{}\n{}\n", roff_option(option), roff(option.help));
  }
  return command.details.empty() ? text : text + roff_details(command.details);
}

}  // namespace

std::string man_page(const std::vector<Command>& commands) {
  std::string page =
      fmt::format(".TH OXIRIG 1 \"\" \"oxirig {}\" \"User Commands\"\n{}", program_version(), kManOpening);
  for (const Command& command : commands) page += roff_command(command);
  return page.append(kManClosing);
}

}  // namespace oxirig
