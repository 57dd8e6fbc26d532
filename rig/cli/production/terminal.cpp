#include "rig/cli/production/terminal.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "rig/base/text.h"
#include "rig/cli/production/banner.h"
#include "rig/cli/production/keyboard.h"

namespace oxirig {
namespace {

constexpr double kKeyboardPollS = 0.03;
// A scanner that ends with CR LF presses Enter twice, which must not start a round or confirm a prompt.
constexpr double kBounceS = 0.4;

class Terminal {
 public:
  Terminal(Line& line, std::FILE* out) : line_(line), out_(out) {
    style_.large = isatty(fileno(out)) != 0;
    style_.colour = style_.large && std::getenv("NO_COLOR") == nullptr;
  }

  TerminalResult run(const AbortFlag& stop) {
    const LineState first = line_.state();
    say(fmt::format("Station {}{} runs {}.{}\n", printable(first.station),
                    first.simulated ? " (SIMULATED)" : "", printable(first.plan),
                    keyboard_.is_terminal() ? " Esc aborts a test, and Ctrl-D ends." : ""));
    style_.simulated = first.simulated;
    say(opening_text(first, style_));
    for (bool acted = true; !stop.requested();) {
      show_events(acted ? 0 : kKeyboardPollS);
      const LineState state = line_.state();
      if (state.last_event != shown_) continue;
      show_prompt(state);
      if (!typed_) typed_ = keyboard_.next_line();
      if (!typed_ && keyboard_.ended() && !state.any_slot(Phase::running) && line_.start() == 0) break;
      if (!typed_) invite(state);
      acted = act(state);
    }
    line_.close();
    show_events(0);
    if (keyboard_.is_terminal()) result_.worst = Outcome::pass;  // a person has seen each verdict
    if (stop.requested()) count(Outcome::aborted);
    // A script that sent no serial number has tested nothing, which is no pass.
    if (result_.run_ids.empty() && !keyboard_.is_terminal()) count(Outcome::error);
    return result_;
  }

 private:
  void say(const std::string& text) {
    if (text.empty()) return;
    std::fputs(((invited_ ? "\n" : "") + text).c_str(), out_);
    std::fflush(out_);
    invited_ = false;
  }

  void show_events(double wait_s) {
    for (const LineEvent& event : line_.events().after(shown_, wait_s)) {
      shown_ = event.id;
      if (event.type != "prompt") say(event_text(event, style_));
      if (!event.verdict) continue;
      result_.run_ids.push_front(event.run_id);
      count(event.verdict->rig_at_fault ? Outcome::error : event.verdict->outcome);
    }
  }

  /// One at a time, so that the one last shown is the one that is answered.
  void show_prompt(const LineState& state) {
    if (state.prompts.empty() || std::exchange(shown_prompt_, state.prompts[0].id) == state.prompts[0].id)
      return;
    const Prompt& prompt = state.prompts[0];
    say(event_text({.type = "prompt", .slot = prompt.slot, .text = prompt.text, .prompt_kind = prompt.kind},
                   style_));
  }

  void count(Outcome outcome) { result_.worst = worst(result_.worst, outcome); }

  void invite(const LineState& state) {
    if (invited_ || !keyboard_.is_terminal() || keyboard_.ended() || !state.next_slot ||
        !state.prompts.empty())
      return;
    const std::string slot = next_.slot.value_or(state.slots[*state.next_slot].name);
    say(fmt::format("Scan the board{}{}: ", slot.empty() ? "" : " in slot " + printable(slot),
                    state.any_slot(Phase::waiting) ? ", or press Enter to start" : ""));
    invited_ = true;
  }

  static bool is_answer(const std::string& text, const LineState& state) {
    if (state.prompts.empty() || state.prompts[0].kind == PromptKind::confirm) return false;
    return parse_answer(text, state.prompts[0].kind == PromptKind::yes_or_no).has_value();
  }

  /// A person's line counts at once. One from a pipe was written in advance, and waits for its turn.
  bool is_due(const LineState& state) const {
    if (keyboard_.is_terminal() || *typed_ == "/abort" || !state.any_slot(Phase::running)) return true;
    if (is_answer(*typed_, state)) return true;
    if (typed_->empty()) return !state.prompts.empty() || state.any_slot(Phase::waiting);
    const auto fits = [&](const SlotState& slot) {
      return slot.free && (!next_.slot || same_letters(*next_.slot, slot.name));
    };
    return typed_->starts_with('/') || (std::ranges::any_of(state.slots, fits) &&
                                        std::ranges::none_of(state.slots, [&](const SlotState& slot) {
                                          return slot.phase == Phase::running && slot.serial == *typed_;
                                        }));
  }

  bool act(const LineState& state) {
    if (!typed_ || !is_due(state)) {
      if (state.prompts.empty() || (!typed_ && !keyboard_.ended())) return false;
      if (abandoned_prompt_ != state.prompts[0].id)
        say("The input has no line to confirm or answer this, so the run is stopped.\n");
      abandoned_prompt_ = state.prompts[0].id;
      line_.abort();
      return false;
    }
    const std::string text = *std::exchange(typed_, std::nullopt);
    invited_ = invited_ && text == Keyboard::kEscape;
    const double since_last_s = clock_.now_s() - std::exchange(last_line_s_, clock_.now_s());
    if (text.empty() && keyboard_.is_terminal() && since_last_s < kBounceS) return true;
    try {
      obey(text, state);
    } catch (const LineQuestion& question) {
      const bool has_command = question.needs == "slot" || question.needs == "reason";
      say(fmt::format(
          "{}{}{}\n", question.needs == "board" ? "" : "REFUSED  ", question.what(),
          has_command ? fmt::format(" Type /{} and that, then scan it again.", question.needs) : ""));
      if (question.needs != "board") count(Outcome::error);
    } catch (const std::exception& error) {
      say(fmt::format("REFUSED  {}\n", error.what()));
      count(Outcome::error);
    }
    return true;
  }

  void obey(const std::string& text, const LineState& state) {
    const std::string word = text.substr(0, text.find(' '));
    const std::string rest(trim(std::string_view(text).substr(word.size())));
    if (!state.prompts.empty() && (text.empty() || is_answer(text, state))) {
      line_.prompts().answer(state.prompts[0].id, text);
    } else if (text.empty()) {
      line_.start();
    } else if (text == Keyboard::kEscape || word == "/abort") {
      line_.abort(rest.empty() ? std::nullopt : std::optional(rest));
    } else if (text.starts_with('/')) {
      obey_command(word, rest);
    } else {
      line_.scan({.serial = text,
                  .slot = std::exchange(next_.slot, std::nullopt),
                  .reason = std::exchange(next_.reason, "")});
    }
  }

  void obey_command(const std::string& word, const std::string& rest) {
    const size_t mark = rest.find('=');
    if (word == "/slot") {
      next_.slot = rest;
    } else if (word == "/reason") {
      next_.reason = rest;
    } else if (word == "/lot" || word == "/operator") {
      line_.set_labels(word == "/lot" ? Labels{.lot = rest} : Labels{.operator_name = rest});
    } else if (word == "/field" && mark != std::string::npos) {
      line_.set_labels({.fields = {{std::string(trim(rest.substr(0, mark))), rest.substr(mark + 1)}}});
    } else if (word == "/in" || word == "/out") {
      line_.set_in_service(rest, word == "/in");
    } else {
      throw InputError(
          "the commands are /lot NAME, /operator NAME, /field NAME=VALUE, /slot NAME, /reason TEXT, /out "
          "SLOT, /in SLOT and /abort.");
    }
  }

  Line& line_;
  std::FILE* out_;
  EventStyle style_;
  Keyboard keyboard_;
  SteadyClock clock_;
  std::optional<std::string> typed_;
  Scan next_;
  TerminalResult result_;
  uint64_t shown_ = 0;
  uint64_t shown_prompt_ = 0;
  uint64_t abandoned_prompt_ = 0;
  double last_line_s_ = 0;
  bool invited_ = false;
};

}  // namespace

TerminalResult run_terminal(Line& line, const AbortFlag& stop, std::FILE* out) {
  return Terminal(line, out).run(stop);
}

}  // namespace oxirig
