// A fit's numbers as rows, which the page and the terminal both show.
#pragma once

#include "reports/page/page.h"
#include "rig/calibration/lot.h"

namespace oxirig {

struct TextTable {
  std::vector<std::string> headers;  ///< as for Page::table
  std::vector<PageRow> rows;
};

TextTable term_table(const Fit& fit);
TextTable covariance_table(const Fit& fit);
/// The first thousand, and every outlier.
TextTable point_table(const Fit& fit);
/// A row for each range, and columns of bias and Arms for each named set of readings that has any.
TextTable accuracy_table(const std::vector<std::pair<std::string, const Accuracy*>>& sets);
TextTable lot_table(const Lot& lot);
/// "11 points from R = 0.4 to 1.6, 9 degrees of freedom, residual SD 0.05 %."
std::string fit_sentence(const Fit& fit);

}  // namespace oxirig
