// The remote protocol of a Fluke ProSim 8, as public drivers use it.
#pragma once

#include "drivers/protocols/dialogue.h"

namespace oxirig {

/// Takes the simulator into remote mode, and gives the front panel back when it is destroyed.
class ProsimRemote {
 public:
  explicit ProsimRemote(const Connection& connection);
  ProsimRemote(const ProsimRemote&) = delete;
  ProsimRemote& operator=(const ProsimRemote&) = delete;
  ~ProsimRemote();

  const std::string& identity() const { return identity_; }
  void check() const { dialogue_.check(); }
  /// A command such as "SAT=097". Throws RigError if it is refused.
  void set(const std::string& command);
  /// Throws RigError unless it is still in remote mode, which it leaves when it restarts.
  void confirm();

 private:
  std::string ask(const std::string& command);

  Dialogue dialogue_;
  std::string identity_;
  double answered_s_ = 0;
};

}  // namespace oxirig
