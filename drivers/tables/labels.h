// Rows that name each of their values, as firmware prints them: red=1, "red": 1 or red[1].
#pragma once

#include "drivers/tables/dialect.h"

namespace oxirig {

/// The commonest run of labels with numbers, and how many lines have it.
std::pair<std::vector<std::string>, size_t> common_labels(const std::vector<std::string_view>& sample);
/// The value of each label, which is empty where the line lacks it.
void split_labelled(std::string_view line, const std::vector<std::string>& labels,
                    std::vector<std::string_view>& cells);
/// Where each value has a line of its own, and the labels come round in turn, makes one line of each round.
void join_labelled_lines(std::string_view text, std::vector<TextLine>& lines);

}  // namespace oxirig
