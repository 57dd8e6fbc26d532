#include "reports/page/page.h"

#include <fmt/core.h>

#include <cctype>

#include "reports/format/escape.h"
#include "rig/base/text.h"

namespace oxirig {
namespace {

constexpr std::string_view kStyleSheet = R"(
*{box-sizing:border-box;-webkit-print-color-adjust:exact;print-color-adjust:exact}
body{font:14px/1.45 system-ui,"Segoe UI",Helvetica,Arial,sans-serif;color:#1c2330;background:#fff;
 max-width:1000px;margin:0 auto;padding:20px 24px 48px;overflow-wrap:break-word}
h1{font-size:22px;margin:12px 0}
h2{font-size:17px;margin:28px 0 8px;padding-bottom:4px;border-bottom:1px solid #c9cfd9;break-after:avoid}
p,ul{margin:8px 0} h2+p{break-after:avoid} li{margin:3px 0} a{color:#1558a6}
.good{color:#17692f} .warning{color:#8a5600} .bad{color:#b3201a} .muted{color:#646d7c}
.tag{font-size:12px;border:1.5px solid;border-radius:4px;padding:1px 7px;margin-left:8px;vertical-align:2px}
.verdict{border:2px solid;border-left-width:14px;border-radius:6px;padding:10px 16px;margin:14px 0}
.verdict b{font-size:30px;margin-right:16px} .verdict span{color:#1c2330;font-size:15px}
.verdict.good{background:#ecf7ef} .verdict.warning{background:#fff6e3} .verdict.bad{background:#fdeeed}
.simulated{padding:9px;text-align:center;font-size:16px;font-weight:700;color:#3d1a75;border:2px solid;
 background:repeating-linear-gradient(135deg,#f3edfd 0 14px,#e0d2fa 14px 28px)}
.watermark{position:fixed;top:42%;left:0;width:100%;text-align:center;font-size:110px;font-weight:800;
 color:rgba(91,43,170,.06);transform:rotate(-24deg);pointer-events:none;white-space:nowrap;overflow:hidden}
dl{display:grid;grid-template-columns:max-content 1fr max-content 1fr;gap:3px 16px;margin:10px 0}
dt{color:#646d7c} dd{margin:0;overflow-wrap:anywhere}
table{border-collapse:collapse;width:100%;margin:8px 0;font-size:13px;font-variant-numeric:tabular-nums}
table.narrow{width:auto;min-width:49%}
th{text-align:left;color:#646d7c;font-weight:600;border-bottom:1px solid #c9cfd9}
th,td{padding:2px 14px 2px 0;vertical-align:top} td{border-bottom:1px solid #e9ecf1}
td:last-child{overflow-wrap:anywhere} td.bad,td.warning{font-weight:600}
.right{text-align:right;white-space:nowrap} tr,svg,.verdict,dl{break-inside:avoid}
.figures{display:flex;flex-wrap:wrap;gap:8px 2%;margin:10px 0}
.plot{width:49%;height:auto} .plot.wide{width:100%}
svg text{font-size:11px;fill:#465063} svg .title{font-size:13px;font-weight:600;fill:#1c2330}
@media screen and (max-width:700px){.plot{width:100%} dl{grid-template-columns:max-content 1fr}
 table{display:block;overflow-x:auto}}
nav{font-size:13px;margin:10px 0} nav a{margin-right:14px;display:inline-block} nav a.bad{color:#b3201a;font-weight:600}
@page{margin:16mm 14mm 14mm;@top-right{content:counter(page) " / " counter(pages);font:9px sans-serif;color:#646d7c}}
@media print{body{font-size:11px;padding:0;max-width:none} table{font-size:10px} nav{display:none} h2{margin-top:18px}
 .watermark{color:rgba(91,43,170,.12)}}
)";

std::string class_attribute(Tone tone, bool right = false) {
  std::string names(tone_class(tone));
  if (right) names += names.empty() ? "right" : " right";
  return names.empty() ? "" : " class=\"" + names + "\"";
}

/// Safe within a style sheet's quotes, and within the <style> around it.
std::string css_text(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    const auto byte = static_cast<unsigned char>(c);
    escaped += byte >= 0x80 || std::isalnum(byte) != 0 || c == ' ' ? std::string(1, c)
                                                                   : fmt::format("\\{:06x} ", byte);
  }
  return escaped;
}

std::string anchor_id(std::string_view name) {
  std::string id = "at-";
  for (const unsigned char c : name)
    id += std::isalnum(c) != 0 || c == '-' ? std::string(1, static_cast<char>(c)) : fmt::format("_{:02x}", c);
  return id;
}

}  // namespace

PageCell link_to(std::string_view name, std::string_view text) {
  PageCell cell = "";
  cell.markup = fmt::format("<a href=\"#{}\">{}</a>", anchor_id(name), escape_markup(text));
  return cell;
}

Tone tone_of(Outcome outcome, bool marginal) {
  switch (outcome) {
    case Outcome::pass:
      return marginal ? Tone::warning : Tone::good;
    case Outcome::fail:
      return Tone::bad;
    case Outcome::skipped:
      return Tone::muted;
    default:
      return Tone::warning;
  }
}

std::string_view tone_class(Tone tone) {
  switch (tone) {
    case Tone::good:
      return "good";
    case Tone::warning:
      return "warning";
    case Tone::bad:
      return "bad";
    case Tone::muted:
      return "muted";
    default:
      return "";
  }
}

Page::Page(std::string_view title, std::string_view simulation_notice) {
  text_ = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"/>\n"
      "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\"/>\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
      "'unsafe-inline'\"/>\n"
      "<title>{}{}</title>\n<style>{}@page{{@top-left{{content:\"{}{}\";font:9px "
      "sans-serif;color:#646d7c}}}}\n</style></head><body>\n",
      simulation_notice.empty() ? "" : "SIMULATED: ", escape_markup(title), kStyleSheet,
      simulation_notice.empty() ? "" : "SIMULATED: ", css_text(title));
  if (!simulation_notice.empty()) {
    text_ += fmt::format("<div class=\"simulated\">{}</div>\n", escape_markup(simulation_notice));
    text_ += "<div class=\"watermark\" aria-hidden=\"true\">SIMULATED</div>\n";
  }
  text_ += fmt::format("<h1>{}</h1>\n", escape_markup(title));
  contents_at_ = text_.size();
}

void Page::verdict(Tone tone, std::string_view word, std::string_view sentence) {
  text_ += fmt::format("<div class=\"verdict {}\"><b>{}</b> <span>{}</span></div>\n", tone_class(tone),
                       escape_markup(word), escape_markup(sentence));
  if (links_.empty()) contents_at_ = text_.size();
}

void Page::heading(std::string_view text, std::string_view label, Tone tone) {
  text_ += fmt::format("<a id=\"section-{}\"></a><h2>{}", links_.size(), escape_markup(text));
  links_.push_back(fmt::format("<a href=\"#section-{}\"{}>{}</a>", links_.size(),
                               class_attribute(tone == Tone::bad && !label.empty() ? tone : Tone::plain),
                               escape_markup(text)));
  if (!label.empty())
    text_ += fmt::format(" <span class=\"tag {}\">{}</span>", tone_class(tone), escape_markup(label));
  text_ += "</h2>\n";
}

void Page::anchor(std::string_view name) { text_ += fmt::format("<a id=\"{}\"></a>", anchor_id(name)); }

void Page::paragraph(std::string_view text, Tone tone) {
  if (!text.empty()) text_ += fmt::format("<p{}>{}</p>\n", class_attribute(tone), escape_markup(text));
}

void Page::list(std::string_view heading, const std::vector<std::string>& items, Tone tone) {
  if (items.empty()) return;
  if (!heading.empty()) this->heading(heading);
  text_ += fmt::format("<ul{}>\n", class_attribute(tone));
  for (const std::string& item : items) text_ += "<li>" + escape_markup(item) + "</li>\n";
  text_ += "</ul>\n";
}

void Page::facts(const Facts& facts) {
  text_ += "<dl>\n";
  for (const auto& [name, value] : facts) {
    text_ += fmt::format("<dt>{}</dt><dd>{}</dd>\n", escape_markup(name), escape_markup(value));
  }
  text_ += "</dl>\n";
}

void Page::table(const std::vector<std::string>& headers, const std::vector<PageRow>& rows) {
  if (rows.empty()) return;
  const auto right = [&](size_t column) {
    return column < headers.size() && headers[column].starts_with('>');
  };
  // A few columns of numbers are hard to follow across a whole page.
  const bool narrow = headers.size() <= 4 && right(headers.size() - 1);
  text_ += narrow ? "<table class=\"narrow\"><thead><tr>" : "<table><thead><tr>";
  for (size_t i = 0; i < headers.size(); ++i) {
    text_ += fmt::format("<th{}>{}</th>", class_attribute(Tone::plain, right(i)),
                         escape_markup(headers[i].substr(right(i) ? 1 : 0)));
  }
  text_ += "</tr></thead><tbody>\n";
  for (const PageRow& row : rows) {
    text_ += "<tr>";
    for (size_t i = 0; i < row.size(); ++i) {
      text_ += fmt::format("<td{}>{}{}</td>", class_attribute(row[i].tone, right(i)),
                           escape_markup(row[i].text), row[i].markup);
    }
    text_ += "</tr>\n";
  }
  text_ += "</tbody></table>\n";
}

void Page::figures(const std::vector<std::string>& svgs) {
  std::string all;
  for (const std::string& svg : svgs) all += svg;
  if (!all.empty()) text_ += "<div class=\"figures\">\n" + all + "</div>\n";
}

void Page::markup(std::string_view html) { text_ += html; }

std::string Page::html() const {
  constexpr size_t kSectionsOfALongPage = 9;
  constexpr size_t kMostLinks = 80;
  const std::vector<std::string> shown(
      links_.begin(), links_.begin() + static_cast<ptrdiff_t>(std::min(links_.size(), kMostLinks)));
  const std::string contents =
      links_.size() < kSectionsOfALongPage ? "" : "<nav>" + join(shown, "\n") + "</nav>\n";
  return text_.substr(0, contents_at_) + contents + text_.substr(contents_at_) + "</body></html>\n";
}

}  // namespace oxirig
