// Whether the line's rules let a board be tested. docs/line-rules.md gives them.
#pragma once

#include "reports/database/query.h"
#include "rig/config/line.h"

namespace oxirig {

/// The request is sound, but a rule forbids it.
class RuleRefusal : public InputError {
 public:
  /// `needs` is "reason" or "badge" where giving that would help.
  explicit RuleRefusal(const std::string& message, std::string needs = "")
      : InputError(message), needs_(std::move(needs)) {}
  const std::string& needs() const { return needs_; }

 private:
  std::string needs_;
};

/// Throws InputError for a field that the line does not have, or that does not match its pattern. An empty
/// one is let by.
void check_fields(const LineSettings& line, const std::map<std::string, std::string>& fields);

/// Sets `retest` in the heading, which has its labels, its plan and its purpose. Asks the line's server too,
/// where the route or the cap on retests needs it. Throws InputError and RuleRefusal, and RigError where only
/// a server that is away could tell.
void admit_board(Sql& database, const LineSettings& line, Record& heading);

}  // namespace oxirig
