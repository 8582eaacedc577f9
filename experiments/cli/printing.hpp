// Results on standard output, for a person or as JSON.
#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "formats/problem_text.hpp"
#include "formats/worst_case.hpp"
#include "text/json_writer.hpp"

namespace hypriv::cli {

/// --format text|json.
Option format_option();
bool wants_json(const Arguments& arguments);

void print_piece(std::string_view text);
void print_json(const Value& value);

using TextRow = std::vector<std::string>;
/// Prints rows with their columns aligned to the left. Control characters are escaped.
void print_table(const std::vector<TextRow>& rows, std::size_t indent = 0);

/// Six significant digits.
std::string figure_text(double figure);
/// The same for exp(`log`), even where that is too small for a double.
std::string probability_text(double log);
/// A number of samples, which may be infinite.
std::string samples_text(double samples);
/// "95% interval".
std::string interval_heading(double confidence);
/// "0.1234 to 0.5678", with more digits where the ends are close.
std::string interval_text(double lower, double upper);
/// A figure of a metric, converted from nats, with its unit where it has one.
std::string figure_text(double figure, const Plugin& metric, formats::Units units);

}  // namespace hypriv::cli
