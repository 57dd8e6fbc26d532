#include "reports/folder/run_folder.h"

#include "reports/certificate/certificate.h"
#include "reports/csv/record_csv.h"
#include "reports/html/record_html.h"
#include "reports/json/record_json.h"
#include "reports/junit/junit.h"
#include "rig/base/files.h"
#include "rig/base/identity.h"
#include "rig/base/text.h"

namespace oxirig {

std::filesystem::path make_run_folder(const std::filesystem::path& parent, const Record& heading) {
  std::string time = (heading.started_utc.empty() ? utc_text() : heading.started_utc).substr(0, 19);
  std::erase_if(time, [](char c) { return c == '-' || c == ':'; });
  std::string name = safe_file_name(time) + "Z";
  if (!heading.serial.empty()) name += "_" + safe_file_name(heading.serial);
  if (heading.simulated) name += "_SIMULATED";
  if (name.ends_with('.')) name.back() = '_';  // Windows shares cannot open such a name
  return make_new_folder(parent, name);
}

void write_reports(const Record& record, const std::filesystem::path& folder) {
  write_file(folder / "record.json", record_to_json(record));
  write_file(folder / "junit.xml", junit_report(record));
  write_file(folder / "measurements.csv", csv_report(record));
  write_file(folder / "report.html", html_report(record));
  for (const OutputFile& file : calibration_files(record)) write_file(folder / file.name, file.content);
}

}  // namespace oxirig
