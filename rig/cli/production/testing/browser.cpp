#include "rig/cli/production/testing/browser.h"

#include <openssl/evp.h>

#include "rig/base/files.h"

namespace oxirig::test {

Browser::Browser()
    : driver_({"chromedriver", "--port=0"}, "", {"TMPDIR=" + profile_.path().string()}),
      port_(announced_port(driver_, "started successfully on port ")) {
  const std::vector<std::string> flags = {"--headless",
                                          "--no-sandbox",
                                          "--disable-gpu",
                                          "--disable-dev-shm-usage",
                                          "--disable-background-networking",
                                          "--disable-component-update",
                                          "--no-proxy-server",
                                          "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                                          "--remote-debugging-pipe",
                                          "--window-size=1280,860"};
  const nlohmann::json wanted = {{"goog:chromeOptions", {{"args", flags}}}};
  session_ +=
      "/" +
      command("POST", "", {{"capabilities", {{"alwaysMatch", wanted}}}})["sessionId"].get<std::string>();
}

Browser::~Browser() { http(port_, "DELETE", session_); }

void Browser::open(const std::string& url) { command("POST", "/url", {{"url", url}}); }

void Browser::reload() { command("POST", "/refresh", nlohmann::json::object()); }

void Browser::resize(int width, int height) {
  command("POST", "/goog/cdp/execute",
          {{"cmd", "Emulation.setDeviceMetricsOverride"},
           {"params", {{"width", width}, {"height", height}, {"deviceScaleFactor", 1}, {"mobile", false}}}});
}

void Browser::type(const std::string& keys) {
  nlohmann::json actions = nlohmann::json::array();
  for (const char key : keys) {
    const std::string value = key == kEnter    ? "\uE007"
                              : key == kEscape ? "\uE00C"
                              : key == kDown   ? "\uE015"
                                               : std::string(1, key);
    for (const char* motion : {"keyDown", "keyUp"}) actions.push_back({{"type", motion}, {"value", value}});
  }
  const nlohmann::json keyboard = {{"type", "key"}, {"id", "keyboard"}, {"actions", actions}};
  command("POST", "/actions", {{"actions", nlohmann::json::array({keyboard})}});
}

nlohmann::json Browser::evaluate(const std::string& expression) {
  return command("POST", "/execute/sync",
                 {{"script", "return " + expression}, {"args", nlohmann::json::array()}});
}

testing::AssertionResult Browser::shows(const std::string& selector, const std::string& text) {
  const std::string visible_text = "[...document.querySelectorAll(" + nlohmann::json(selector).dump() +
                                   ")].filter(e => e.checkVisibility()).map(e => e.innerText).join()";
  if (poll_until([&] { return evaluate(visible_text).get<std::string>().find(text) != std::string::npos; }))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << selector << " lacks '" << text << "' in "
                                     << evaluate("document.body.innerText");
}

void Browser::screenshot(const std::string& name) {
  const char* folder = std::getenv("OXIRIG_SCREENSHOTS");
  if (folder == nullptr) return;
  const std::string base64 = command("GET", "/screenshot");
  std::string png(base64.size(), '\0');
  EVP_DecodeBlock(reinterpret_cast<unsigned char*>(png.data()),
                  reinterpret_cast<const unsigned char*>(base64.data()), static_cast<int>(base64.size()));
  png.resize((base64.find_last_not_of('=') + 1) * 3 / 4);
  write_file(std::filesystem::path(folder) / (name + ".png"), png, IfExists::replace);
}

nlohmann::json Browser::command(const std::string& method, const std::string& path,
                                const nlohmann::json& body) const {
  const HttpAnswer answer = http(port_, method, session_ + path, body.is_null() ? "" : body.dump());
  if (answer.status != 200)
    throw std::runtime_error("WebDriver " + path + ": " + answer.body + driver_.err());
  return answer.json()["value"];
}

}  // namespace oxirig::test
