// Arithmetic on named values: + - * /, brackets, abs(), sqrt() and db().
#pragma once

#include <span>
#include <string>
#include <vector>

#include "rig/settings/setting.h"

namespace oxirig {

class Formula {
 public:
  /// Throws InputError at `setting`.
  explicit Formula(const Setting& setting);

  /// Each name once, in lower case.
  const std::vector<std::string>& names() const { return names_; }
  /// `values` go with names().
  double evaluate(std::span<const double> values) const;

 private:
  class Parser;
  /// In postfix order: '#' pushes `number`, '$' pushes the value of `name`, and any other is an operator.
  struct Operation {
    char code = 0;
    double number = 0;
    size_t name = 0;
  };

  std::vector<Operation> operations_;
  std::vector<std::string> names_;
};

}  // namespace oxirig
