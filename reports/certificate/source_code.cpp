#include "reports/certificate/source_code.h"

#include <fmt/core.h>

#include <cctype>

#include "reports/format/numbers.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

/// Only characters that can neither end a comment, continue it, nor start a directive in C or Verilog.
std::string comment_line(std::string_view text) {
  std::string line = "/* ";
  for (const char c : text) {
    const bool plain = c >= ' ' && c <= '~' && std::string_view("*\\?`").find(c) == std::string_view::npos;
    line += plain ? c : '_';
  }
  return line + " */\n";
}

std::string preamble(const Fit& fit, const FixedCurve& fixed, const std::vector<std::string>& origin) {
  const CurveModel model = fit.curve.model;
  std::string text = comment_line(model == CurveModel::linear ? "SpO2 = A - B R"
                                  : model == CurveModel::quadratic
                                      ? "SpO2 = A - B R + C R^2"
                                      : "SpO2 is S1, S2... at R1, R2..., and straight between.");
  for (const std::string& line : origin) text += comment_line(line);
  text += comment_line(fmt::format("Each value is {}: {} bits, {}, and scaled by 2^{}.", fixed.format.name(),
                                   fixed.format.bits(), fixed.format.is_signed ? "signed" : "unsigned",
                                   fixed.format.fraction_bits));
  return text + comment_line(rounding_sentence(fit, fixed));
}

std::string constant_name(const FixedValue& value) {
  std::string name = "SPO2_CURVE_" + value.name;
  for (char& c : name) c = static_cast<char>(std::toupper(c));
  return name;
}

std::string value_comment(const FixedValue& value) {
  return comment_line(fmt::format("{:.9g}, rounding error {:+.2g}", value.value, value.error));
}

}  // namespace

std::string rounding_sentence(const Fit& fit, const FixedCurve& fixed) {
  return fmt::format("Rounding to {} changes SpO2 by at most {:.2g} % from R = {} to {}.",
                     fixed.format.name(),
                     fixed.worst_spo2_error * 1.05,  // so that two digits never understate it
                     format_number(fit.ratio_min, 3), format_number(fit.ratio_max, 3));
}

std::string c_header(const Fit& fit, const FixedCurve& fixed, const std::vector<std::string>& origin) {
  std::string text =
      preamble(fit, fixed, origin) + "#ifndef SPO2_CURVE_H\n#define SPO2_CURVE_H\n\n#include <stdint.h>\n\n";
  text += fmt::format("#define SPO2_CURVE_FRACTION_BITS {}\n", fixed.format.fraction_bits);
  for (const FixedValue& value : fixed.values) {
    // 32 bits even for a narrow format, so that products do not overflow an int of 16.
    text += fmt::format("#define {} ({}{}INT32_C({})) {}", constant_name(value), value.integer < 0 ? "-" : "",
                        fixed.format.is_signed || fixed.format.bits() < 32 ? "" : "U",
                        std::abs(value.integer), value_comment(value));
  }
  if (const size_t knots = fit.curve.knots.size(); knots > 0) {
    text += fmt::format("\n#define SPO2_CURVE_KNOTS {}\n", knots);
    for (const auto& [list, first] : {std::pair{"SPO2", size_t{0}}, {"RATIOS", knots}}) {
      std::vector<std::string> names;
      for (size_t i = first; i < first + knots; ++i) names.push_back(constant_name(fixed.values[i]));
      text += fmt::format("#define SPO2_CURVE_{} {{{}}}\n", list, join(names));
    }
  }
  return text + "\n#endif\n";
}

std::string verilog_include(const Fit& fit, const FixedCurve& fixed, const std::vector<std::string>& origin) {
  const FixedFormat& format = fixed.format;
  std::string text = preamble(fit, fixed, origin) + comment_line("Include this inside a module.");
  text += fmt::format("localparam integer SPO2_CURVE_FRACTION_BITS = {};\n", format.fraction_bits);
  if (!fit.curve.knots.empty())
    text += fmt::format("localparam integer SPO2_CURVE_KNOTS = {};\n", fit.curve.knots.size());
  for (const FixedValue& value : fixed.values) {
    text += fmt::format("localparam {}[{}:0] {} = {}{}'{}d{}; {}", format.is_signed ? "signed " : "",
                        format.bits() - 1, constant_name(value), value.integer < 0 ? "-" : "", format.bits(),
                        format.is_signed ? "s" : "", std::abs(value.integer), value_comment(value));
  }
  return text;
}

}  // namespace oxirig
