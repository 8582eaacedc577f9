#include "text/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <charconv>
#include <cmath>
#include <utility>

#include "hypriv/error.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::text {
namespace {

bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

/// Where the item that starts `text` ends.
std::size_t item_end(std::string_view text, char separator) {
  const std::size_t start = std::min(text.find_first_not_of(" \t"), text.size());
  int depth = 0;
  for (std::size_t i = start + quoted_length(text.substr(start)); i < text.size(); ++i) {
    if (text[i] == '(' || text[i] == '[') ++depth;
    if (text[i] == ')' || text[i] == ']') depth = std::max(depth - 1, 0);
    if (text[i] == separator && depth == 0) return i;
  }
  return text.size();
}

/// Whether the commas of a list of numbers may lie inside them: "0,05", "1,000", "2,5e-3" or
/// "0,1, 0,2".
bool commas_may_be_decimal(std::string_view list) {
  // An infinite budget may stand among the numbers.
  const std::string text = boost::algorithm::ireplace_all_copy(std::string(list), "inf", "-");
  if (text.find_first_not_of("0123456789, eE-%") != std::string_view::npos) return false;
  const std::size_t exponent = text.find_first_of("eE");
  const auto digit_at = [&text](std::size_t i) { return i < text.size() && is_digit(text[i]); };
  std::size_t tight = 0;
  std::size_t fractions = 0;
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (text[i] != ',' || !digit_at(i - 1) || !digit_at(i + 1)) continue;
    if (text[i + 1] == '0' && digit_at(i + 2)) return true;
    const bool after_zero = text[i - 1] == '0' && (i == 1 || !digit_at(i - 2));
    const bool mantissa = exponent > i && exponent < text.size();
    ++tight;
    if ((after_zero && text[i + 1] != '0') || mantissa) ++fractions;
  }
  return fractions > 0 && (tight == 1 || text.find(' ') != std::string_view::npos);
}

}  // namespace

double parse_number(std::string_view text) {
  const Numeral numeral = read_numeral(text);
  if (!numeral.is_number()) {
    throw InputError(fmt::format("found {}; expected a finite number", shown(text)));
  }
  if (numeral.is_ambiguous() && text.find(',') != std::string_view::npos) {
    throw InputError(fmt::format("{} is ambiguous; write {} or {}", shown(text),
                                 *numeral.with_point, *numeral.with_comma));
  }
  return numeral.with_point ? *numeral.with_point : *numeral.with_comma;
}

double parse_number(std::string_view text, double minimum, double maximum) {
  const double number = parse_number(text);
  if (number >= minimum && number <= maximum) return number;
  throw InputError(fmt::format("found {}; expected a number from {} {}", shown(text), minimum,
                               std::isinf(maximum) ? "up" : fmt::format("to {}", maximum)));
}

std::uint64_t parse_integer(std::string_view text, std::uint64_t minimum, std::uint64_t maximum) {
  text = trim(text);
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  bool whole = error == std::errc() && end == text.data() + text.size();
  if (const Numeral numeral = whole ? Numeral() : read_numeral(text); numeral.is_number()) {
    if (numeral.is_ambiguous()) {
      throw InputError(fmt::format("{} is ambiguous; expected plain digits", shown(text)));
    }
    const double value = parse_number(text);
    whole = value >= 0 && value <= 0x1p53 && value == std::floor(value);
    if (whole) number = static_cast<std::uint64_t>(value);
  }
  if (whole && number >= minimum && number <= maximum) return number;
  const bool open = maximum == std::numeric_limits<std::uint64_t>::max();
  throw InputError(fmt::format("found {}; expected a whole number from {} {}", shown(text), minimum,
                               open ? "up" : fmt::format("to {}", maximum)));
}

bool parse_flag(std::string_view text) {
  const std::string word = lower_case(trim(text));
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  throw InputError(fmt::format("found {}; expected true or false", shown(text)));
}

std::vector<std::string> split_list(std::string_view text, char separator) {
  text = trim(text);
  if (separator == ',' && commas_may_be_decimal(text)) {
    throw InputError(fmt::format(
        "{} is ambiguous, since a comma may be a decimal comma or a thousands mark; write decimal "
        "points, and a space after each comma of a list",
        shown(text)));
  }
  std::vector<std::string> items;
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t end = item_end(rest, separator);
    const std::string_view item = trim(rest.substr(0, end));
    if (item.empty()) {
      throw InputError(fmt::format("item {} of {} is empty", items.size() + 1, shown(text)));
    }
    items.push_back(unquoted(item));
    rest = trim(rest.substr(std::min(end + 1, rest.size())));
  }
  return items;
}

std::vector<std::string> split_numbers(std::string_view text) {
  text = trim(text);
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  const std::size_t mark =
      text.find(';') != std::string_view::npos ? text.find(';') : text.find(',');
  std::vector<std::string> items = split_list(text, mark < text.size() ? text[mark] : ' ');
  if (items.empty()) throw InputError("found nothing; expected a number or a list of numbers");
  return items;
}

void warn_of_decimal_commas(std::string_view text) {
  text = trim(text);
  if (text.find_first_not_of("0123456789, %") != std::string_view::npos) return;
  std::string with_points(text);
  bool in_fraction = false;
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ' ') in_fraction = false;
    if (text[i] != ',' || !is_digit(text[i - 1]) || !is_digit(text[i + 1])) continue;
    if (std::exchange(in_fraction, true)) return;
    with_points[i] = '.';
  }
  if (with_points == text) return;
  warn(fmt::format("{} is read as a list; write {} for decimals, or a space after each comma",
                   shown(text), shown(with_points)));
}

std::vector<double> parse_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string& item : split_numbers(text)) numbers.push_back(parse_number(item));
  return numbers;
}

void append_number(std::string& text, double number) {
  std::array<char, 32> digits;
  // Counts read better as 100000 than as 1e+05.
  const bool whole = std::abs(number) < 1e15 && number == std::floor(number);
  char* const limit = digits.data() + digits.size();
  char* const end = whole
                        ? std::to_chars(digits.data(), limit, number, std::chars_format::fixed).ptr
                        : std::to_chars(digits.data(), limit, number).ptr;
  text += std::isnan(number) ? std::string_view("nan") : std::string_view(digits.data(), end);
}

std::string format_number(double number) {
  std::string text;
  append_number(text, number);
  return text;
}

}  // namespace hypriv::text
