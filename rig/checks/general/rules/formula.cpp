#include "rig/checks/general/rules/formula.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "rig/base/text.h"

namespace oxirig {

class Formula::Parser {
 public:
  Parser(const Setting& setting, Formula& formula)
      : setting_(setting), text_(lower(setting.text())), formula_(formula) {}

  void parse() {
    // This also bounds the depth of the recursion.
    if (text_.size() > kMaxLength) setting_.refuse("this is too long. Split it into several formulas.");
    sum();
    if (peek() != 0) expected("an operator");
  }

 private:
  static constexpr size_t kMaxLength = 500;

  [[noreturn]] void expected(const char* what) const {
    setting_.refuse(at_ < text_.size()
                        ? fmt::format("put {} before '{}'.", what, printable(text_.substr(at_)))
                        : fmt::format("{} is missing at the end. Add it.", what));
  }

  char peek() {
    at_ = std::min(text_.find_first_not_of(" \t\n", at_), text_.size());
    return text_[at_];
  }

  void chain(std::string_view operators, void (Parser::*operand)()) {
    (this->*operand)();
    while (operators.find(peek()) != std::string_view::npos) {
      const char code = text_[at_++];
      (this->*operand)();
      formula_.operations_.push_back({code});
    }
  }

  void sum() { chain("+-", &Parser::product); }
  void product() { chain("*/", &Parser::factor); }

  void factor() {
    const auto first = static_cast<unsigned char>(peek());
    if (first == '-') {
      ++at_;
      factor();
      formula_.operations_.push_back({'n'});
    } else if (first == '(') {
      ++at_;
      sum();
      if (peek() != ')') expected("a ')'");
      ++at_;
    } else if (std::isalpha(first) != 0) {
      name_or_call();
    } else {
      double number = 0;
      const auto [end, error] = std::from_chars(text_.data() + at_, text_.data() + text_.size(), number);
      if (error != std::errc()) expected("a number or a name");
      at_ = end - text_.data();
      formula_.operations_.push_back({'#', number});
    }
  }

  void name_or_call() {
    const size_t end =
        std::min(text_.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.", at_), text_.size());
    const std::string name = text_.substr(at_, end - at_);
    at_ = end;
    if (peek() == '(') {
      const std::string function = setting_.as_text(name).choice({"abs", "sqrt", "db"});
      factor();
      formula_.operations_.push_back({function[0]});
      return;
    }
    auto& names = formula_.names_;
    const auto index = static_cast<size_t>(std::find(names.begin(), names.end(), name) - names.begin());
    if (index == names.size()) names.push_back(name);
    formula_.operations_.push_back({'$', 0, index});
  }

  const Setting& setting_;
  std::string text_;
  Formula& formula_;
  size_t at_ = 0;
};

Formula::Formula(const Setting& setting) { Parser(setting, *this).parse(); }

double Formula::evaluate(std::span<const double> values) const {
  std::vector<double> stack;
  const auto pop = [&] {
    const double top = stack.back();
    stack.pop_back();
    return top;
  };
  for (const Operation& operation : operations_) {
    const double top = operation.code == '#'   ? operation.number
                       : operation.code == '$' ? values[operation.name]
                                               : pop();
    switch (operation.code) {
      case '+':
        stack.back() += top;
        break;
      case '-':
        stack.back() -= top;
        break;
      case '*':
        stack.back() *= top;
        break;
      case '/':
        stack.back() /= top;
        break;
      case 'n':
        stack.push_back(-top);
        break;
      case 'a':
        stack.push_back(std::abs(top));
        break;
      case 's':
        stack.push_back(std::sqrt(top));
        break;
      case 'd':
        stack.push_back(20 * std::log10(top));
        break;
      default:
        stack.push_back(top);
    }
  }
  return stack.back();
}

}  // namespace oxirig
