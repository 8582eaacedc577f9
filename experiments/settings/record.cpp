// What one record does: it reads a typed value, and checks a number.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "settings/typed_numbers.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::settings {
namespace {

using experiments::SettingRange;

bool has_upper_end(const SettingRange& range) {
  return range.most < std::numeric_limits<double>::max();
}

std::string expectation(const SettingRange& range) {
  if (!range.wording.empty()) return std::string(range.wording);
  const char* noun = range.whole ? "a whole number" : "a number";
  if (!has_upper_end(range)) {
    if (std::isinf(range.least)) return noun;
    return range.open ? fmt::format("{} above {}", noun, range.least)
                      : fmt::format("{} from {} up", noun, range.least);
  }
  return range.open ? fmt::format("{} between {} and {}", noun, range.least, range.most)
                    : fmt::format("{} from {} to {}", noun, range.least, range.most);
}

}  // namespace

double parse_within(std::string_view text, const SettingRange& range) {
  if (range.whole) return static_cast<double>(parse_whole_within(text, range));
  return text::parse_number(text, range.least, has_upper_end(range) ? range.most : kInfinity);
}

std::uint64_t parse_whole_within(std::string_view text, const SettingRange& range) {
  const auto least = static_cast<std::uint64_t>(std::max(range.least, 0.0));
  if (!has_upper_end(range)) return text::parse_integer(text, least);
  return text::parse_integer(text, least, static_cast<std::uint64_t>(range.most));
}

}  // namespace hypriv::settings

namespace hypriv::experiments {
namespace {

std::vector<double> typed_list(std::string_view text, const SettingRange& range) {
  if (!range.whole) return text::parse_numbers(text);
  std::vector<double> numbers;
  for (const std::string& item : text::split_numbers(text)) {
    numbers.push_back(settings::parse_within(item, range));
  }
  return numbers;
}

std::string typed_choice(std::string_view text, const Setting& setting) {
  std::string word = text::lower_case(text::trim(text));
  if (std::ranges::count(setting.choices, word) > 0) return word;
  throw InputError(unknown_name("value", text::printable(text), setting.choices));
}

}  // namespace

void SettingRange::check(double number, std::string_view example) const {
  const bool inside = open ? number > least && number < most : number >= least && number <= most;
  if (inside && (!whole || number == std::floor(number))) return;
  const std::string found = subject.empty() ? "found" : fmt::format("{} is", subject);
  throw InputError(fmt::format("{} {}; expected {}{}{}", found, number,
                               settings::expectation(*this), example.empty() ? "" : ", such as ",
                               example));
}

SettingValue Setting::parse(std::string_view text) const {
  if (parser != nullptr) return parser(text);
  const SettingRange& typed_range = option_range ? *option_range : range;
  switch (type) {
    case SettingType::flag:
      return text::parse_flag(text);
    case SettingType::whole_number:
      return settings::parse_whole_within(text, typed_range);
    case SettingType::number:
      return settings::parse_within(text, typed_range);
    case SettingType::number_or_each:
    case SettingType::numbers:
      return typed_list(text, typed_range);
    case SettingType::texts:
      return std::vector{std::string(text)};
    default:
      return choices.empty() ? std::string(text) : typed_choice(text, *this);
  }
}

const SettingUse* Setting::use_in(std::string_view command) const {
  const auto use = std::ranges::find(uses, command, &SettingUse::command);
  return use == uses.end() ? nullptr : &*use;
}

}  // namespace hypriv::experiments
