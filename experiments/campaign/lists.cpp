#include "campaign/lists.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <cmath>
#include <functional>
#include <set>
#include <unordered_set>

#include "formats/problem_text.hpp"
#include "settings/typed_numbers.hpp"
#include "text/numbers.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

using ParseNumber = std::function<double(std::string_view)>;

/// Gives 0.001 for 0.0010000000000000002, so that a row can be found by its value.
double to_twelve_digits(double value) {
  const std::string text = fmt::format("{:.12g}", value);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

NumberList expand_range(const std::string& item, const ParseNumber& parse) {
  const std::size_t open = item.find('(');
  const std::string name = text::lower_case(text::trim(item.substr(0, open)));
  if (name != "linspace" && name != "logspace") {
    throw InputError(unknown_name("range", text::printable(name), {"linspace", "logspace"}));
  }
  // The closing bracket stays on the list, where it keeps "0,1,5" from passing for decimal commas.
  std::vector<std::string> parts = text::split_list(item.substr(open + 1));
  if (parts.size() != 3 || !item.ends_with(')')) {
    throw InputError(
        fmt::format("found {}; expected {}(from, to, points)", text::shown(item), name));
  }
  parts[2].pop_back();
  const double from = at_place(name, [&] { return parse(parts[0]); });
  const double to = at_place(name, [&] { return parse(parts[1]); });
  const std::uint64_t points =
      at_place(name + "'s points", [&] { return text::parse_integer(parts[2], 1, kMaxLevels); });
  if (std::isinf(from) || std::isinf(to)) {
    throw InputError(fmt::format("found {}; expected finite ends", text::shown(item)));
  }
  const bool logarithmic = name == "logspace";
  if (logarithmic && !(from > 0 && to > 0)) {
    throw InputError(fmt::format("found {}; expected ends above 0: the values, not their exponents",
                                 text::shown(item)));
  }
  NumberList range{{from},
                   fmt::format("{}({}, {}, {})", name, text::format_number(from),
                               text::format_number(to), points)};
  for (std::uint64_t n = 1; n + 1 < points; ++n) {
    const double share = static_cast<double>(n) / static_cast<double>(points - 1);
    range.values.push_back(
        to_twelve_digits(logarithmic ? std::exp(std::lerp(std::log(from), std::log(to), share))
                                     : std::lerp(from, to, share)));
  }
  if (points > 1) range.values.push_back(to);
  return range;
}

NumberList parse_list(const std::string& text, const ParseNumber& parse, bool whole) {
  const bool has_range = text.find('(') != std::string::npos;
  NumberList list;
  std::unordered_set<double> seen;
  for (const std::string& item : has_range ? text::split_list(text) : text::split_numbers(text)) {
    NumberList part;
    if (item.find('(') != std::string::npos) {
      part = expand_range(item, parse);
    } else {
      part.values = {parse(item) + 0.0};  // Adding 0 turns -0 into 0.
      part.text = text::format_number(part.values[0]);
    }
    for (double value : part.values) {
      if (whole) value = std::round(value);
      if (seen.insert(value).second) list.values.push_back(value);
    }
    list.text += (list.text.empty() ? "" : ", ") + part.text;
    if (list.values.size() > kMaxLevels) {
      throw InputError(fmt::format("the list is longer than the limit of {} values", kMaxLevels));
    }
  }
  return list;
}

}  // namespace

std::vector<std::string> read_items(const ConfigKey& setting) {
  std::vector<std::string> items =
      setting.parsed([](const std::string& text) { return text::split_list(text); });
  if (items.empty()) setting.refuse("found nothing; expected a value or a list");
  std::set<std::string_view> seen;
  for (const std::string& item : items) {
    if (!seen.insert(item).second) {
      setting.refuse(fmt::format("{} is listed twice; expected it once", text::shown(item)));
    }
  }
  return items;
}

std::vector<std::string> split_at_plus(const std::string& text) {
  std::vector<std::string> parts(1);
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '+' && std::isdigit(static_cast<unsigned char>(text[i + 1])) == 0) {
      parts.emplace_back();
    } else {
      parts.back() += text[i];
    }
  }
  return parts;
}

std::string joined(const std::vector<std::string>& items) {
  std::string text;
  for (const std::string& item : items) {
    const bool plain = item.find_first_of(",()[]\"'") == std::string::npos;
    text += (text.empty() ? "" : ", ") + (plain ? item : text::in_quotes(item));
  }
  return text;
}

NumberList read_numbers(const ConfigKey& setting, const experiments::SettingRange& range) {
  const auto parse = [&](std::string_view item) { return settings::parse_within(item, range); };
  NumberList list =
      setting.parsed([&](const std::string& text) { return parse_list(text, parse, false); });
  text::warn_of_decimal_commas(setting.value);
  return list;
}

NumberList read_budgets(const ConfigKey& setting) {
  const auto parse = [](std::string_view item) {
    return text::is_number(item) ? text::parse_number(item, 0) : formats::parse_budget(item);
  };
  NumberList list =
      setting.parsed([&](const std::string& text) { return parse_list(text, parse, false); });
  text::warn_of_decimal_commas(setting.value);
  return list;
}

NumberList read_whole_numbers(const ConfigKey& setting, std::uint64_t minimum,
                              std::uint64_t maximum) {
  const auto parse = [=](std::string_view item) {
    return static_cast<double>(text::parse_integer(item, minimum, maximum));
  };
  return setting.parsed([&](const std::string& text) { return parse_list(text, parse, true); });
}

}  // namespace hypriv::campaign
