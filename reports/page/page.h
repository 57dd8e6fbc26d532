// One self-contained HTML page that prints well: no script, no outside file. Text is escaped here, so callers
// pass it as it is; only `markup` and `figures` take HTML.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "reports/format/phrases.h"

namespace oxirig {

enum class Tone { plain, good, warning, bad, muted };
Tone tone_of(Outcome outcome, bool marginal = false);
/// Its class in the page's style sheet, which also colours SVG shapes that use currentColor.
std::string_view tone_class(Tone tone);

struct PageCell {
  PageCell(std::string content, Tone colour = Tone::plain) : text(std::move(content)), tone(colour) {}
  PageCell(const char* content) : text(content) {}

  std::string text;
  Tone tone = Tone::plain;
  std::string markup;  ///< trusted HTML, after the text
};
using PageRow = std::vector<PageCell>;

/// A cell that leads to Page::anchor(`name`).
PageCell link_to(std::string_view name, std::string_view text);

class Page {
 public:
  /// The title heads each printed sheet. A `simulation_notice` that is not empty heads the page, marks its
  /// title, and crosses each printed sheet.
  explicit Page(std::string_view title, std::string_view simulation_notice = "");

  /// The large coloured box near the top.
  void verdict(Tone tone, std::string_view word, std::string_view sentence);
  /// `label` is a coloured tag after the text.
  void heading(std::string_view text, std::string_view label = "", Tone tone = Tone::plain);
  /// Makes the place that link_to(`name`) leads to.
  void anchor(std::string_view name);
  void paragraph(std::string_view text, Tone tone = Tone::plain);
  /// Nothing at all, not even the heading, where there are no items.
  void list(std::string_view heading, const std::vector<std::string>& items, Tone tone = Tone::plain);
  void facts(const Facts& facts);
  /// A header that starts with '>' aligns its column to the right.
  void table(const std::vector<std::string>& headers, const std::vector<PageRow>& rows);
  /// SVGs from plot.h, side by side as far as they fit. Empty ones are left out.
  void figures(const std::vector<std::string>& svgs);
  void markup(std::string_view html);

  /// A long page begins with links to its sections.
  std::string html() const;

 private:
  std::string text_;
  size_t contents_at_ = 0;
  std::vector<std::string> links_;  ///< to each heading
};

}  // namespace oxirig
