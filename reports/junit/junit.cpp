#include "reports/junit/junit.h"

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>

#include "reports/format/numbers.h"
#include "reports/format/phrases.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

/// pugixml escapes markup, but would let through control characters that XML forbids.
void set_attribute(pugi::xml_node node, const char* name, const std::string& value) {
  node.append_attribute(name) = printable(value).c_str();
}

void add_properties(pugi::xml_node suite, const Facts& facts) {
  pugi::xml_node properties = suite.append_child("properties");
  for (const auto& [name, value] : facts) {
    const pugi::xml_node property = properties.append_child("property");
    set_attribute(property, "name", name);
    set_attribute(property, "value", value);
  }
}

void add_counts(pugi::xml_node node, const std::string& cases) {
  node.append_attribute("tests") = node.select_nodes(cases.c_str()).size();
  for (const auto& [attribute, child] : {std::pair{"failures", "/failure"}, {"errors", "/error"}}) {
    node.append_attribute(attribute) = node.select_nodes((cases + child).c_str()).size();
  }
}

class JunitWriter {
 public:
  explicit JunitWriter(const Record& record)
      : record_(record),
        name_((record.simulated ? "SIMULATED " : "") + (record.plan.empty() ? record.board : record.plan)),
        root_(document_.append_child("testsuites")) {}

  std::string write() {
    set_attribute(root_, "name", name_);
    add_run();
    for (const StepRecord& step : record_.steps) add_step(step);
    add_counts(root_, "testsuite/testcase");
    set_attribute(root_, "time", format_fixed(record_.board_seconds, 3));
    std::ostringstream text;
    text << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
    document_.save(text, " ", pugi::format_indent | pugi::format_no_declaration);
    return text.str();
  }

 private:
  pugi::xml_node open_suite(const std::string& name, double seconds) {
    const pugi::xml_node suite = root_.append_child("testsuite");
    set_attribute(suite, "name", name_ + "." + name);
    set_attribute(suite, "time", format_fixed(seconds, 3));
    if (!record_.started_utc.empty()) set_attribute(suite, "timestamp", record_.started_utc.substr(0, 19));
    return suite;
  }

  static void close_suite(pugi::xml_node suite) {
    add_counts(suite, "testcase");
    suite.append_attribute("skipped") = suite.select_nodes("testcase/skipped").size();
  }

  void add_case(pugi::xml_node suite, const std::string& name, Outcome outcome, const std::string& message) {
    pugi::xml_node test = suite.append_child("testcase");
    set_attribute(test, "classname", suite.attribute("name").value());
    set_attribute(test, "name", name);
    if (outcome == Outcome::pass) {
      if (!message.empty()) test.append_child("system-out").text() = printable(message).c_str();
      return;
    }
    const char* kind = outcome == Outcome::skipped ? "skipped"
                       : outcome == Outcome::fail  ? "failure"
                                                   : "error";
    const pugi::xml_node result = test.append_child(kind);
    set_attribute(result, "message", message);
    if (outcome == Outcome::skipped) return;
    set_attribute(result, "type", std::string(outcome_name(outcome)));
    std::string text = printable(message);
    for (const Cause& cause : record_.diagnosis) text += "\n" + printable(cause.sentence);
    result.text() = text.c_str();
  }

  /// The verdict is a case of its own, as a run can end before any step has begun.
  void add_run() {
    pugi::xml_node suite = open_suite("run", 0);
    Facts facts = run_facts(record_);
    facts.emplace_back("simulated", record_.simulated ? "true" : "false");
    add_properties(suite, facts);
    add_case(suite, "verdict", record_.outcome == Outcome::skipped ? Outcome::error : record_.outcome,
             verdict_word(record_) + ": " + verdict_meaning(record_));
    std::string notes = record_.simulated ? printable(simulation_notice(record_)) + "\n" : "";
    for (const std::string& warning : record_.warnings) notes += printable(warning) + "\n";
    if (!notes.empty()) suite.append_child("system-out").text() = notes.c_str();
    close_suite(suite);
  }

  void add_step(const StepRecord& step) {
    // Only a replaced attempt has its number in its name, so that a case keeps its name from run to run.
    const pugi::xml_node suite = open_suite(step.retried ? step_title(step) : step.name, step.seconds);
    const auto add = [&](const std::string& name, Outcome outcome, const std::string& message) {
      const bool replaced = step.retried && outcome > Outcome::pass;
      add_case(suite, name, replaced ? Outcome::skipped : outcome,
               replaced ? "tried again after: " + message : message);
    };
    Outcome shown = Outcome::skipped;
    for (const Measurement& measurement : step.measurements) {
      if (!measurement.has_limit() && measurement.outcome == Outcome::pass) continue;
      add(measurement.name, measurement.outcome,
          measurement.outcome == Outcome::skipped ? measurement.note : measurement_phrase(measurement));
      shown = worst(shown, measurement.outcome);
    }
    if (shown != step.outcome || suite.child("testcase").empty()) add("step", step.outcome, step.note);
    close_suite(suite);
  }

  const Record& record_;
  std::string name_;
  pugi::xml_document document_;
  pugi::xml_node root_;
};

}  // namespace

std::string junit_report(const Record& record) { return JunitWriter(record).write(); }

}  // namespace oxirig
