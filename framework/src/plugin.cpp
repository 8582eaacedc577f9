#include "hypriv/plugin.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "hypriv/error.hpp"
#include "hypriv/table.hpp"

namespace hypriv {
namespace {

/// The finite numbers in a list, or nothing where a part is none.
std::optional<std::vector<double>> parse_reals(std::string_view text) {
  std::vector<double> numbers;
  constexpr std::string_view kSeparators = ", /";
  for (std::size_t start = text.find_first_not_of(kSeparators); start != std::string_view::npos;) {
    const std::size_t stop = std::min(text.find_first_of(kSeparators, start), text.size());
    if (text[start] == '+' && !text.substr(start).starts_with("+-")) ++start;
    double number = 0;
    const auto [end, error] = std::from_chars(text.data() + start, text.data() + stop, number);
    if (error != std::errc() || end != text.data() + stop || !std::isfinite(number)) return {};
    numbers.push_back(number);
    start = text.find_first_not_of(kSeparators, stop);
  }
  return numbers;
}

bool accepts(const Parameter& parameter, const std::string& text) {
  if (parameter.type == ParameterType::text) return true;
  if (parameter.type == ParameterType::choice) {
    return std::count(parameter.choices.begin(), parameter.choices.end(), text) > 0;
  }
  const auto numbers = parse_reals(text);
  if (!numbers || numbers->empty()) return false;
  if (parameter.type != ParameterType::reals && numbers->size() > 1) return false;
  return std::all_of(numbers->begin(), numbers->end(), [&](double number) {
    const bool whole = number == std::floor(number) && std::abs(number) <= 0x1p53;
    return number >= parameter.minimum && number <= parameter.maximum &&
           (whole || parameter.type != ParameterType::integer);
  });
}

template <class Settings>
auto find_setting(Settings& settings, std::string_view name) {
  return std::find_if(settings.begin(), settings.end(),
                      [name](const auto& setting) { return setting.first == name; });
}

}  // namespace

std::string Parameter::expectation() const {
  if (type == ParameterType::text) return is_table(*this) ? "a table" : "text";
  if (type == ParameterType::choice) return fmt::format("one of {}", fmt::join(choices, ", "));
  std::string words = "a number";
  if (type == ParameterType::integer) words = "a whole number";
  if (type == ParameterType::reals) words = "a list of numbers";
  if (std::isfinite(minimum)) words += fmt::format(" from {}", minimum);
  if (std::isfinite(maximum)) words += fmt::format(" up to {}", maximum);
  return words;
}

Parameters::Parameters(const Description& description, const Settings& given) {
  std::vector<std::string> names;
  for (const Parameter& parameter : description.parameters) names.push_back(parameter.name);
  for (const auto& [key, text] : given) {
    const auto name = std::find(names.begin(), names.end(), key);
    if (name == names.end()) {
      throw InputError(description.name + ": " + unknown_name("parameter", key, names));
    }
    if (has(key)) throw InputError(fmt::format("{}: '{}' is given twice", description.name, key));
    const Parameter& parameter = description.parameters[name - names.begin()];
    if (!accepts(parameter, text)) {
      throw InputError(fmt::format("{}: {} is '{}'; expected {}", description.name, key, text,
                                   parameter.expectation()));
    }
    values_.emplace_back(key, text);
  }
  for (const Parameter& parameter : description.parameters) {
    if (has(parameter.name) || parameter.fallback.empty()) continue;
    if (!accepts(parameter, parameter.fallback)) {
      throw InputError(fmt::format("{}: the default of {} is '{}'; expected {}", description.name,
                                   parameter.name, parameter.fallback, parameter.expectation()));
    }
    values_.emplace_back(parameter.name, parameter.fallback);
  }
}

bool Parameters::has(std::string_view name) const {
  return find_setting(values_, name) != values_.end();
}

const std::string& Parameters::text(std::string_view name) const {
  const auto setting = find_setting(values_, name);
  if (setting == values_.end()) throw InputError(fmt::format("'{}' needs a value", name));
  return setting->second;
}

std::vector<double> Parameters::reals(std::string_view name) const {
  return parse_reals(text(name)).value();
}

double Parameters::real(std::string_view name) const { return reals(name).at(0); }

std::int64_t Parameters::integer(std::string_view name) const {
  return static_cast<std::int64_t>(real(name));
}

}  // namespace hypriv
