#include "campaign/manifest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <set>

#include "hypriv/version.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

ColumnType type_of(const Axis& axis) {
  ColumnType type = ColumnType::integer;
  for (const Cell& value : axis.values) {
    if (std::holds_alternative<std::string>(value)) return ColumnType::text;
    if (std::holds_alternative<double>(value)) type = ColumnType::real;
  }
  return type;
}

/// The value in quotes. Of a long one, only the part around `position`.
std::string excerpt(std::string_view value, std::size_t position) {
  constexpr std::size_t kWidth = 120;
  if (value.empty()) return "not set";
  const std::size_t start = position > kWidth / 2 ? position - kWidth / 2 : 0;
  return fmt::format("'{}{}{}'", start > 0 ? "..." : "",
                     text::printable(value.substr(start, kWidth)),
                     start + kWidth < value.size() ? "..." : "");
}

std::string difference_line(std::string_view key, std::string_view was, std::string_view is) {
  const auto same = std::mismatch(was.begin(), was.end(), is.begin(), is.end()).first - was.begin();
  return fmt::format("\n  {}: was {}, is now {}", text::printable(key), excerpt(was, same),
                     excerpt(is, same));
}

/// Each release adds the one before it to this list.
bool is_known_release(std::string_view release) {
  constexpr std::array<std::string_view, 1> kEarlierReleases{"0.1.0"};
  return release == version() || std::ranges::count(kEarlierReleases, release) > 0;
}

/// Another machine may round otherwise, and a metric may find its value by a search.
bool is_same_value(double was, double is) {
  constexpr double kShare = 1e-7;
  constexpr double kRounding = 1e-13;
  // A call that failed gave no rows, and may have been mended since.
  if (std::isnan(was) || std::isnan(is) || was == is) return true;
  return std::abs(was - is) <= kShare * std::min(std::abs(was), std::abs(is)) + kRounding;
}

std::vector<double> values_in(std::string_view text) {
  std::vector<double> values;
  for (const char* next = text.data(); next < text.data() + text.size(); ++next)
    next = std::from_chars(next, text.data() + text.size(), values.emplace_back()).ptr;
  return values;
}

std::string plugin_difference(std::string_view key, std::string_view was, std::string_view is) {
  if (is.empty() || was == is) return {};
  if (key.starts_with(kCodeFact)) {
    return fmt::format(
        "\n  the {} is another version: its code, or a setting that it reads, has changed",
        text::printable(key.substr(kCodeFact.size())));
  }
  const std::vector<double> before = values_in(was);
  const std::vector<double> now = values_in(is);
  const auto [one, other] = std::ranges::mismatch(before, now, is_same_value);
  if (one == before.end() || other == now.end()) return {};
  return fmt::format(
      "\n  the {} is another version: it gave {:.10g} on a fixed input, and now gives {:.10g}",
      text::printable(key.substr(kValuesFact.size())), *one, *other);
}

}  // namespace

std::optional<double> number_of(const Cell& cell) {
  if (const auto* real = std::get_if<double>(&cell)) return *real;
  if (const auto* whole = std::get_if<std::int64_t>(&cell)) return static_cast<double>(*whole);
  return std::nullopt;
}

std::string text_of(const Cell& cell) {
  if (const auto* text = std::get_if<std::string>(&cell)) return *text;
  if (const auto* real = std::get_if<double>(&cell)) return text::format_number(*real);
  if (const auto* whole = std::get_if<std::int64_t>(&cell)) return std::to_string(*whole);
  return {};
}

std::string_view fact(const Facts& facts, std::string_view key) {
  for (const auto& [name, value] : facts) {
    if (name == key) return value;
  }
  return {};
}

std::vector<Cell> Axis::distinct() const {
  std::set<Cell> seen{Cell()};
  std::vector<Cell> found;
  for (const Cell& value : values) {
    if (seen.insert(value).second) found.push_back(value);
  }
  return found;
}

std::vector<Column> Manifest::columns() const {
  std::vector<Column> all{{"task", ColumnType::integer}};
  for (const Axis& each : axes) all.push_back({each.name, type_of(each)});
  all.push_back({"source_set", ColumnType::integer});
  all.insert(all.end(), results.begin(), results.end());
  return all;
}

const Axis* Manifest::axis(std::string_view column) const {
  for (const Axis& each : axes) {
    if (each.name == column) return &each;
  }
  return nullptr;
}

bool is_plugin_fact(std::string_view key) {
  return key.starts_with(kCodeFact) || key.starts_with(kValuesFact);
}

bool has_plugin_facts(const Facts& facts) {
  return std::ranges::any_of(facts, is_plugin_fact, &Facts::value_type::first);
}

std::string differences(const Facts& before, const Facts& now) {
  std::string lines;
  if (before == now) return lines;
  for (const auto& [key, was] : before) {
    if (key == kReleaseFact && is_known_release(was) && is_known_release(fact(now, key))) continue;
    if (!is_plugin_fact(key) && fact(now, key) != was)
      lines += difference_line(key, was, fact(now, key));
  }
  for (const auto& [key, is] : now) {
    const auto same_key = [&name = key](const auto& other) { return other.first == name; };
    if (!is.empty() && !is_plugin_fact(key) &&
        std::none_of(before.begin(), before.end(), same_key)) {
      lines += difference_line(key, "", is);
    }
  }
  // Another config gives a plugin other inputs, so these say something only where all else is
  // alike.
  if (!lines.empty()) return lines;
  for (const auto& [key, was] : before) {
    if (is_plugin_fact(key)) lines += plugin_difference(key, was, fact(now, key));
  }
  return lines;
}

}  // namespace hypriv::campaign
