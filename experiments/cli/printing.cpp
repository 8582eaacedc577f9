#include "cli/printing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>

#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

std::size_t characters_in(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xc0) != 0x80; });
}

}  // namespace

Option format_option() {
  return {"format", "FORMAT", "the form of the result", "text", {"text", "json"}};
}

bool wants_json(const Arguments& arguments) { return arguments.text("format") == "json"; }

void print_piece(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); }

void print_json(const Value& value) {
  text::JsonWriter(print_piece).value(value);
  print_piece("\n");
}

void print_table(const std::vector<TextRow>& rows, std::size_t indent) {
  std::vector<std::size_t> widths;
  for (const TextRow& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    // The last cell of a row may run on without widening its column.
    for (std::size_t c = 0; c + 1 < row.size(); ++c) {
      widths[c] = std::max(widths[c], characters_in(text::printable(row[c])));
    }
  }
  for (const TextRow& row : rows) {
    std::string line(indent, ' ');
    for (std::size_t c = 0; c < row.size(); ++c) {
      const std::string cell = text::printable(row[c]);
      line += cell;
      if (c + 1 < row.size()) line.append(widths[c] - characters_in(cell) + 2, ' ');
    }
    line.erase(line.find_last_not_of(' ') + 1);
    print_piece(line + '\n');
  }
}

std::string figure_text(double figure) { return fmt::format("{:.6g}", figure); }

std::string probability_text(double log) {
  if (log > -700 || std::isinf(log)) return figure_text(std::exp(log));
  const double decades = log / std::numbers::ln10;
  if (decades < -1e9) return fmt::format("10^{:.6g}", decades);
  return fmt::format("{:.3g}e{:.0f}", std::pow(10, decades - std::floor(decades)),
                     std::floor(decades));
}

std::string samples_text(double samples) {
  return std::isinf(samples) ? "over 1e15" : fmt::format("{:.0f}", std::ceil(samples));
}

std::string interval_heading(double confidence) {
  return fmt::format("{:.10g}% interval", 100 * confidence);
}

std::string interval_text(double lower, double upper) {
  // Four digits, or as many as show two of the width.
  const double size = std::max(std::abs(lower), std::abs(upper));
  const double needed = upper > lower ? std::ceil(std::log10(size / (upper - lower))) + 2 : 0;
  return fmt::format("{0:.{2}g} to {1:.{2}g}", lower, upper,
                     static_cast<int>(std::clamp(needed, 4.0, 17.0)));
}

std::string figure_text(double figure, const Plugin& metric, formats::Units units) {
  const std::string_view unit = unit_name(metric, units);
  return fmt::format("{:.6g}{}{}", figure / unit_size(metric, units), unit.empty() ? "" : " ",
                     unit);
}

}  // namespace hypriv::cli
