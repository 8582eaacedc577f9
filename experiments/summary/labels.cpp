#include "summary/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/strings.hpp"

namespace hypriv::summary {
namespace {

bool starts_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

/// The number of bytes in the first `count` characters.
std::size_t bytes_of(std::string_view text, std::size_t count) {
  std::size_t end = 0;
  for (; end < text.size(); ++end) {
    if (starts_character(text[end]) && count-- == 0) break;
  }
  return end;
}

}  // namespace

std::size_t characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), starts_character);
}

std::string shortened(std::string_view text, std::size_t width) {
  std::string line = text::printable(text);
  if (characters(line) <= width) return line;
  return line.substr(0, bytes_of(line, width - 1)) + "…";
}

std::vector<std::string> wrapped(std::string_view text, std::size_t width, std::size_t lines) {
  std::string rest = text::printable(text);
  std::vector<std::string> done;
  for (; lines > 1 && characters(rest) > width; --lines) {
    const std::size_t limit = bytes_of(rest, width);
    const std::size_t comma = rest.rfind(", ", limit - 1);
    const bool at_comma = comma != std::string::npos && comma > limit / 2;
    const std::size_t end = at_comma ? comma + 1 : std::min(rest.rfind(' ', limit), limit);
    done.push_back(rest.substr(0, end));
    rest.erase(0, rest[end] == ' ' ? end + 1 : end);
  }
  if (!rest.empty()) done.push_back(shortened(rest, width));
  return done;
}

std::string slug(std::string_view text) {
  std::string name;
  for (const char letter : text::lower_case(text.substr(0, 60))) {
    if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9')) {
      name += letter;
    } else if (!name.empty() && name.back() != '-') {
      name += '-';
    }
  }
  if (name.ends_with('-')) name.pop_back();
  return name;
}

std::string listed(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t n = 0; n < items.size(); ++n) {
    text += (n == 0 ? "" : n + 1 == items.size() ? " and " : ", ") + items[n];
  }
  return text;
}

std::string with_commas(std::size_t count) {
  if (count < 1000) return std::to_string(count);
  return fmt::format("{},{:03}", with_commas(count / 1000), count % 1000);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(count), noun, count == 1 ? "" : "s");
}

std::string percent(double share) {
  if (std::isnan(share)) return "–";
  if (share > 0 && share < 0.0005) return "<0.1%";
  if (share >= 1 - 1e-5 && share < 1.0005) return "100%";
  if (share > 0.9995 && share < 1) return ">99.9%";
  return fmt::format("{:.1f}%", 100 * share);
}

}  // namespace hypriv::summary
