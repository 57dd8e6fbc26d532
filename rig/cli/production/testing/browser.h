// Headless Chromium, driven through chromedriver's WebDriver protocol on loopback.
#pragma once

#include "rig/cli/production/testing/served_line.h"

namespace oxirig::test {

/// It can reach nothing but 127.0.0.1.
class Browser {
 public:
  static constexpr char kEnter = '\n';
  static constexpr char kEscape = '\x1b';
  static constexpr char kDown = '\v';

  Browser();
  Browser(const Browser&) = delete;
  Browser& operator=(const Browser&) = delete;
  ~Browser();

  void open(const std::string& url);
  void reload();
  /// The part that shows the page.
  void resize(int width, int height);
  /// To whatever has the focus, as a keyboard or a scanner does.
  void type(const std::string& keys);
  nlohmann::json evaluate(const std::string& expression);
  /// Waits until the element is visible and holds the text.
  testing::AssertionResult shows(const std::string& selector, const std::string& text);
  /// Saves NAME.png in the folder $OXIRIG_SCREENSHOTS, if that is set.
  void screenshot(const std::string& name);

 private:
  nlohmann::json command(const std::string& method, const std::string& path,
                         const nlohmann::json& body = nullptr) const;

  Scratch profile_;
  Child driver_;
  int port_;
  std::string session_ = "/session";
};

}  // namespace oxirig::test
