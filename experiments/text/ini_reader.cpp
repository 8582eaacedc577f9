#include "text/ini_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"

namespace hypriv::text {
namespace {

struct IniLine {
  std::string text;
  std::size_t number;
};

/// A mark inside a quoted value starts no comment.
std::string_view without_comment(std::string_view line) {
  bool item_starts = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (const std::size_t quoted = item_starts ? quoted_length(line.substr(i)) : 0; quoted > 0) {
      i += quoted - 1;
    } else if (line[i] == ';' || line[i] == '#') {
      const std::string_view before = line.substr(0, i);
      if (i == 0 || line[i - 1] == ']' || !trim(before).ends_with(line[i - 1])) return trim(before);
    }
    if (line[i] != ' ' && line[i] != '\t') {
      item_starts = line[i] == '=' || line[i] == ':' || line[i] == ',';
    }
  }
  return line;
}

/// "key = ..." or "key: ...", but not a plugin with its parameters, "renyi:order=2".
bool starts_setting(std::string_view line) {
  const std::size_t mark = line.find_first_of("=:,(");
  if (line.starts_with('[') || mark == std::string_view::npos) return line.starts_with('[');
  return line[mark] == '=' || line.substr(mark, 2) == ": ";
}

/// The lines without indents, comments and blank ones, and with each value on one line.
std::vector<IniLine> logical_lines(std::string_view text, const std::string& name) {
  std::vector<IniLine> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view whole = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(whole.size() + 1, text.size()));
    const std::string_view line = without_comment(trim(whole));
    if (line.empty()) continue;
    std::string* above =
        lines.empty() || lines.back().text[0] == '[' ? nullptr : &lines.back().text;
    const bool indented = line.data() != whole.data();
    if (above != nullptr && above->size() > 1 && above->ends_with('\\')) {
      above->replace(above->size() - 1, 1, line);
    } else if (above != nullptr && !starts_setting(line) && (indented || above->ends_with(','))) {
      const bool open = std::string_view("=:,(").find(above->back()) != std::string_view::npos;
      above->append(open || line[0] == ',' || line[0] == ')' ? " " : ", ").append(line);
    } else {
      lines.push_back({std::string(line), number});
    }
    if (lines.back().text.size() > kMaxLineBytes) {
      throw InputError(fmt::format("{}:{}: the line is longer than the limit of {} MiB", name,
                                   number, kMaxLineBytes >> 20));
    }
  }
  return lines;
}

}  // namespace

std::vector<Setting> ini_settings(std::string_view text, const std::string& name) {
  std::vector<Setting> settings;
  Setting section;
  for (const auto& [line, number] : logical_lines(text, name)) {
    const std::string place = fmt::format("{}:{}", name, number);
    const std::size_t mark = line.find_first_of(line[0] == '[' ? "]" : "=:");
    if (mark == std::string::npos || (line[0] == '[' && mark + 1 < line.size())) {
      throw InputError(
          fmt::format("{}: found {}; expected [section] or key = value", place, shown(line)));
    }
    if (line[0] == '[') {
      section = {line.substr(1, mark - 1), place};
    } else {
      settings.push_back({section.section, section.section_place,
                          std::string(trim(line.substr(0, mark))),
                          unquoted(trim(line.substr(mark + 1))), place});
    }
  }
  return settings;
}

}  // namespace hypriv::text
