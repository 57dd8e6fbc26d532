#include "reports/json/record_json.h"

#include <fmt/core.h>

#include <set>

#include "reports/json/signed_json.h"
#include "rig/base/encoding.h"
#include "rig/base/errors.h"
#include "rig/base/files.h"
#include "rig/base/json_codec.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

using Json = nlohmann::ordered_json;

constexpr size_t kMaxRecordBytes = size_t{256} << 20;
constexpr int kMaxJsonNesting = 64;
constexpr const char* kSignatureKey = "station_signature";

// Each type lists its fields once, for both writing and reading.
void each_field(Is<Measurement> auto& m, auto&& field) {
  field("name", m.name);
  field("value", m.value);
  field("unit", m.unit);
  field("uncertainty", m.uncertainty);
  field("low", m.low);
  field("high", m.high);
  field("outcome", m.outcome);
  field("marginal", m.marginal);
  field("marginal_low", m.marginal_low);
  field("marginal_high", m.marginal_high);
  field("expected", m.expected);
  field("drift", m.drift);
  field("note", m.note);
  field("at_s", m.at_s);
}

void each_field(Is<Series> auto& s, auto&& field) {
  field("name", s.name);
  field("unit", s.unit);
  field("time_s", s.time_s);
  field("values", s.values);
}

void each_field(Is<PinTiming> auto& p, auto&& field) {
  field("name", p.name);
  field("initial", p.initial);
  field("edges_s", p.edges_s);
}

void each_field(Is<BusLabel> auto& l, auto&& field) {
  field("begin_s", l.begin_s);
  field("end_s", l.end_s);
  field("text", l.text);
}

void each_field(Is<TimingDiagram> auto& t, auto&& field) {
  field("measurement", t.measurement);
  field("begin_s", t.begin_s);
  field("end_s", t.end_s);
  field("mark_s", t.mark_s);
  field("pins", t.pins);
  // Written only where there is a bus, so that other records stay as they were.
  if (!t.bus.empty() || !std::is_const_v<std::remove_reference_t<decltype(t)>>) field("bus", t.bus);
}

void each_field(Is<StepRecord> auto& s, auto&& field) {
  field("name", s.name);
  field("outcome", s.outcome);
  field("attempt", s.attempt);
  field("retried", s.retried);
  field("start_s", s.start_s);
  field("seconds", s.seconds);
  field("note", s.note);
  field("evidence", s.evidence);
  field("stimulus", s.stimulus);
  field("measurements", s.measurements);
  field("series", s.series);
  field("timing", s.timing);
}

void each_field(Is<InstrumentRecord> auto& i, auto&& field) {
  field("role", i.role);
  field("driver", i.driver);
  field("identity", i.identity);
  field("details", i.details);
}

void each_field(Is<FirmwareRecord> auto& f, auto&& field) {
  field("file", f.file);
  field("sha256", f.sha256);
  field("version", f.version);
}

void each_field(Is<FileRecord> auto& f, auto&& field) {
  field("kind", f.kind);
  field("path", f.path);
  field("sha256", f.sha256);
  field("text", f.text);
}

void each_field(Is<PlanApproval> auto& a, auto&& field) {
  field("by", a.by);
  field("date", a.date);
  field("key", a.key);
  field("signature", a.signature);
}

void each_field(Is<Record> auto& r, auto&& field) {
  // A signed record must be written again as it was read, so a field that older records lack is left out
  // where it is empty.
  const auto if_known = [&](const char* key, auto& value) {
    if (!std::is_const_v<std::remove_reference_t<decltype(r)>> ||
        value != std::remove_cvref_t<decltype(value)>())
      field(key, value);
  };
  field("id", r.id);
  field("outcome", r.outcome);
  field("marginal", r.marginal);
  field("simulated", r.simulated);
  field("serial", r.serial);
  field("lot", r.lot);
  field("operator", r.operator_name);
  field("station", r.station);
  field("slot", r.slot);
  field("plan", r.plan);
  if_known("plan_revision", r.plan_revision);
  if_known("plan_sha256", r.plan_sha256);
  if_known("plan_approval", r.approval);
  if_known("engineering_run", r.engineering);
  if_known("retest", r.retest);
  if_known("retest_reason", r.retest_reason);
  if_known("line_fields", r.fields);
  field("board", r.board);
  field("capture", r.capture);
  field("started_utc", r.started_utc);
  field("finished_utc", r.finished_utc);
  field("board_seconds", r.board_seconds);
  field("program_version", r.program_version);
  field("seed", r.seed);
  field("fault", r.fault);
  field("warnings", r.warnings);
  field("firmware", r.firmware);
  field("instruments", r.instruments);
  field("steps", r.steps);
  field("files", r.files);
}

struct RecordSchema {
  static auto fields(auto& value, auto&& visit) -> decltype(each_field(value, visit)) {
    each_field(value, visit);
  }
  static Json to_json(Outcome outcome) { return outcome_name(outcome); }
  static void from_json(const Json& json, Outcome& outcome) {
    const auto known = parse_outcome(json.get<std::string>());
    if (!known) throw InputError(fmt::format("{} is not an outcome", printable(json.dump())));
    outcome = *known;
  }
};
using RecordCodec = JsonCodec<RecordSchema>;

/// Indents objects, but keeps each measurement and each list of numbers on one line.
void print(const Json& json, size_t depth, std::string& text) {
  const bool nests = json.is_structured() && std::any_of(json.begin(), json.end(), [&](const Json& item) {
                       return item.is_structured() || (json.is_array() && item.is_string());
                     });
  if (!nests) {
    text += json.dump(-1, ' ', false, Json::error_handler_t::replace);
    return;
  }
  text += json.is_object() ? '{' : '[';
  for (auto item = json.begin(); item != json.end(); ++item) {
    text.append(item == json.begin() ? "\n" : ",\n").append(depth + 1, ' ');
    if (json.is_object())
      text += Json(item.key()).dump(-1, ' ', false, Json::error_handler_t::replace) + ": ";
    print(*item, depth + 1, text);
  }
  text.append("\n").append(depth, ' ') += json.is_object() ? '}' : ']';
}

Record decode_record(Json json) {
  if (!json.is_object() || !json.contains("format") || !json.contains("outcome") || !json.contains("steps")) {
    throw InputError("it lacks 'format', 'outcome' or 'steps'");
  }
  if (const auto format = json["format"].get<double>(); format < 1 || format > kRecordFormat) {
    throw InputError(fmt::format("it has format {}, and this oxirig reads format {}", format, kRecordFormat));
  }
  Record record;
  RecordCodec::decode(json, record);
  const auto ids = json.value("causes", std::vector<std::string>());
  for (const std::string& sentence : json.value("diagnosis", std::vector<std::string>())) {
    const size_t place = record.diagnosis.size();
    record.diagnosis.push_back({place < ids.size() ? ids[place] : "", sentence});
  }
  each_field(record, [&](const char* key, const auto&) { json.erase(key); });
  if (const Json seal = json.value(kSignatureKey, Json()); seal.contains("ed25519")) {
    record.signature = {seal.at("key").get<std::string>(), seal.at("ed25519").get<std::string>()};
    json.erase(kSignatureKey);
  }
  for (const char* key : {"format", "diagnosis", "causes"}) json.erase(key);
  for (const auto& section : json.items()) record.sections[section.key()] = section.value().dump();
  return record;
}

}  // namespace

std::string record_to_json(const Record& record) {
  Json json = {{"format", kRecordFormat}};
  each_field(record, [&](std::string_view key, const auto& field) {
    if (key == "warnings") {  // the diagnosis belongs near the top, where a person looks
      json["diagnosis"] = json["causes"] = Json::array();
    }
    json[std::string(key)] = RecordCodec::encode(field);
  });
  for (const Cause& cause : record.diagnosis) {
    json["diagnosis"].push_back(cause.sentence);
    json["causes"].push_back(cause.id);
  }
  for (const auto& [name, section] : record.sections) json.emplace(name, Json::parse(section));
  std::string text;
  print(json, 0, text);
  text += "\n";
  return record.signature ? with_signature(std::move(text), *record.signature) : text;
}

std::string with_signature(std::string json, const RecordSignature& signature) {
  json.resize(json.size() - std::string_view("\n}\n").size());
  json += fmt::format(",\n \"{}\": ", kSignatureKey);
  print({{"format", 1}, {"key", signature.key}, {"ed25519", signature.value}}, 1, json);
  json += "\n}\n";
  return json;
}

std::optional<std::string> signed_text(std::string_view json) {
  // A key that stands twice shows a person one value and a program the other.
  std::vector<std::set<std::string>> keys;
  bool repeats = false;
  Json whole = Json::parse(json, [&](int /*depth*/, Json::parse_event_t event, const Json& value) {
    if (event == Json::parse_event_t::object_start) keys.emplace_back();
    if (event == Json::parse_event_t::object_end) keys.pop_back();
    if (event == Json::parse_event_t::key)
      repeats = repeats || !keys.back().insert(value.get<std::string>()).second;
    return true;
  });
  const Json seal = whole.value(kSignatureKey, Json());
  if (repeats || seal.size() != 3 || seal.value("format", Json()) != 1) return std::nullopt;
  whole.erase(kSignatureKey);
  std::string text;
  print(whole, 0, text);
  return text + "\n";
}

Record record_from_json(std::string_view json, const std::string& source) {
  const auto within_depth = [](int depth, Json::parse_event_t, Json&) {
    if (depth > kMaxJsonNesting) throw InputError(fmt::format("it nests more than {} deep", kMaxJsonNesting));
    return true;
  };
  std::string problem;
  try {
    return decode_record(Json::parse(json, within_depth));
  } catch (const Json::exception& error) {
    problem = error.what();
    problem.erase(0, problem.find("] ") + 2);
  } catch (const InputError& error) {
    problem = error.what();
  }
  throw InputError({source}, fmt::format("this is not a usable record: {}. Name the record.json of a run.",
                                         printable(problem)));
}

Record load_record(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::path file =
      std::filesystem::is_directory(path, ignored) ? path / "record.json" : path;
  return within_memory(file, [&] {
    return record_from_json(decode_text(read_file(file, kMaxRecordBytes), file.string()), file.string());
  });
}

}  // namespace oxirig
