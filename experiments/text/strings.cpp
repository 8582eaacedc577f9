#include "text/strings.hpp"

#include <fmt/format.h>
#include <unicode/bytestream.h>
#include <unicode/normalizer2.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <stdexcept>

namespace hypriv::text {
namespace {

constexpr std::array<std::string_view, 10> kSpaces{
    " ", "\t", "\n", "\r", "\u00a0", "\u2009", "\u200b", "\u202f", "\u3000", "\ufeff"};

bool is_ascii(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](unsigned char byte) { return byte < 0x80; });
}

std::string in_normal_form(std::string_view text, const icu::Normalizer2* (*form_of)(UErrorCode&)) {
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* form = form_of(status);
  std::string result;
  icu::StringByteSink<std::string> sink(&result);
  if (U_SUCCESS(status)) form->normalizeUTF8(0, text, sink, nullptr, status);
  if (U_FAILURE(status)) throw std::runtime_error(fmt::format("ICU: {}", u_errorName(status)));
  return result;
}

}  // namespace

std::size_t count_line_ends(std::string_view text) {
  constexpr std::size_t kRun = 64;  // A loop of fixed length is vectorised.
  std::size_t count = 0;
  for (; text.size() >= kRun; text.remove_prefix(kRun)) {
    unsigned char in_run = 0;
    for (std::size_t i = 0; i < kRun; ++i) in_run += text[i] == '\n' ? 1 : 0;
    count += in_run;
  }
  return count + std::count(text.begin(), text.end(), '\n');
}

std::string_view without_spaces(std::string_view text) {
  for (std::size_t before = 0; !text.empty() && text.size() != before;) {
    before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string composed(std::string_view text) {
  return is_ascii(text) ? std::string(text)
                        : in_normal_form(text, icu::Normalizer2::getNFCInstance);
}

std::string folded(std::string_view text) {
  return is_ascii(text) ? lower_case(text)
                        : in_normal_form(text, icu::Normalizer2::getNFKCCasefoldInstance);
}

std::size_t character_length(std::string_view text) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  const auto size = static_cast<std::int32_t>(std::min<std::size_t>(text.size(), U8_MAX_LENGTH));
  std::int32_t length = 0;
  UChar32 character = 0;
  if (size > 0) U8_NEXT(bytes, length, size, character);
  return character < 0 ? 0 : length;
}

std::size_t quoted_length(std::string_view text) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return 0;
  for (std::size_t end = 1; (end = text.find(text[0], end)) != std::string_view::npos; end += 2) {
    if (end + 1 == text.size() || text[end + 1] != text[0]) return end + 1;
  }
  return 0;
}

std::string unquoted(std::string_view text) {
  if (text.empty() || quoted_length(text) != text.size()) return std::string(text);
  std::string content;
  for (std::size_t i = 1; i + 1 < text.size(); i += text[i] == text[0] ? 2 : 1) content += text[i];
  return content;
}

std::string in_quotes(std::string_view text) {
  std::string quoted = "\"";
  for (const char byte : text) quoted.append(byte == '"' ? 2 : 1, byte);
  return quoted + '"';
}

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const auto byte = static_cast<unsigned char>(text[0]);
    const std::size_t length = character_length(text);
    const bool is_c1 = length == 2 && byte == 0xc2 && static_cast<unsigned char>(text[1]) < 0xa0;
    const bool escape = length == 0 || byte < ' ' || byte == 0x7f || is_c1;
    safe += escape ? fmt::format("\\x{:02x}", byte) : std::string(text.substr(0, length));
    text.remove_prefix(escape ? 1 : length);
  }
  return safe;
}

std::string shown(std::string_view text) {
  std::size_t end = 0;
  while (end < std::min<std::size_t>(text.size(), 60)) {
    end += std::max<std::size_t>(character_length(text.substr(end)), 1);
  }
  return fmt::format("'{}{}'", printable(text.substr(0, end)), end < text.size() ? "..." : "");
}

}  // namespace hypriv::text
