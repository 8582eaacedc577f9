#include "formats/labels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/erase.hpp>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/split.hpp>
#include <cmath>

#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "text/numbers.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

std::string heading_key(std::string_view name) {
  return text::folded(plain_code(text::label_of(name)));
}

/// pandas writes a day with its midnight or without, by what else its column holds.
std::string value_of(std::string_view label) {
  return boost::algorithm::erase_all_copy(plain_code(label), " 00:00:00");
}

/// What "01" and "1", or "Yes" and "yes.", have in common.
std::string likely_meaning(const std::string& label) {
  if (const double value = label_value(label); value < 1e15) return text::format_number(value);
  const std::string text = text::folded(label);
  return text.substr(0, text.find_last_not_of('.') + 1);
}

}  // namespace

Labels parts_between(std::string_view text, char mark) {
  Labels parts;
  return boost::algorithm::split(parts, text, [mark](char byte) { return byte == mark; });
}

std::string plain_code(std::string_view label) {
  if (label.find_first_of(".,+") == std::string_view::npos) return std::string(label);
  Labels parts = parts_between(label, '/');
  for (std::string& part : parts) {
    if (text::lower_case(part).find("e+") != std::string::npos) {
      const double value = text::read_numeral(part).value_or(0.5);
      if (value == std::floor(value) && std::abs(value) < 1e5) part = text::format_number(value);
    }
    const std::size_t first = part.starts_with('-') ? 1 : 0;
    const std::size_t mark = part.find_first_not_of("0123456789", first);
    if (mark == first || mark >= part.size() || (part[mark] != '.' && part[mark] != ',')) continue;
    // Three zeros may be thousands.
    const std::size_t zeros = part.size() - mark - 1;
    if (zeros != 0 && zeros != 3 && part.find_last_not_of('0') == mark) part.resize(mark);
  }
  return joined_symbol(parts);
}

bool is_missing(std::string_view label, const std::optional<Labels>& markers) {
  // "None" and "null" are left out: they are as often an answer or a class.
  constexpr std::array<std::string_view, 22> kMarkers{
      "NA",     "N/A",     "n/a",     "<NA>",  "NaN",   "nan",    "-nan",   "NaT",
      "NULL",   "\\N",     ".",       "?",     "#N/A",  "#NA",    "#NULL!", "#DIV/0!",
      "#NAME?", "#VALUE!", "(blank)", "#NUM!", "#REF!", "#SPILL!"};
  if (label.empty()) return true;
  if (markers) {
    const auto same = [&](const std::string& marker) {
      return plain_code(text::composed(marker)) == plain_code(label);
    };
    return std::any_of(markers->begin(), markers->end(), same);
  }
  const bool from_stata = label.size() == 2 && label[0] == '.' && label >= ".a" && label <= ".z";
  return from_stata || std::count(kMarkers.begin(), kMarkers.end(), label) > 0;
}

bool names_counts(std::string_view heading) {
  return has_heading({"n", "count", "counts", "count(*)", "freq", "_freq", "frequency", "tally"},
                     heading);
}

bool names_weights(std::string_view heading) {
  const std::string word = text::lower_case(heading);
  return word.find("weight") != std::string::npos || word.find("wgt") != std::string::npos ||
         word.starts_with("wt") || word.ends_with("wt");
}

bool names_remarks(std::string_view heading) {
  return has_heading({"remark", "remarks", "note", "notes", "comment", "comments"}, heading);
}

std::string joined_symbol(const Labels& parts) { return boost::algorithm::join(parts, "/"); }

std::string listed(const Labels& labels) {
  constexpr std::size_t kListed = 12;
  std::string list;
  for (std::size_t i = 0; i < std::min(labels.size(), kListed); ++i) {
    list += (i == 0 ? "" : ", ") + text::shown(labels[i]);
  }
  if (labels.size() > kListed) list += fmt::format(" and {} more", labels.size() - kListed);
  return list;
}

Labels labels_or_numbers(Labels labels, std::size_t size, std::string_view prefix) {
  while (labels.size() < size) labels.push_back(fmt::format("{}{}", prefix, labels.size() + 1));
  return labels;
}

double label_value(const std::string& label) {
  return text::read_numeral(label).value_or(kInfinity);
}

void warn_of_twins(const Labels& labels, std::string_view place) {
  text::LabelIndex meanings;
  for (std::size_t n = 0; n < labels.size(); ++n) {
    const std::size_t first = meanings.add(likely_meaning(labels[n]));
    if (first == n) continue;
    return monitor::warn(fmt::format("{}: {} and {} are counted as different values", place,
                                     text::shown(labels[first]), text::shown(labels[n])));
  }
}

LabelFinder::LabelFinder(const Labels& labels) {
  for (const bool as_spelt : {true, false}) {
    for (std::size_t i = 0; i < labels.size(); ++i) {
      const std::size_t entry = spellings_.add(as_spelt ? labels[i] : value_of(labels[i]));
      if (entry == positions_.size()) positions_.push_back(i);
    }
  }
}

std::size_t LabelFinder::find(std::string_view label) const {
  std::size_t entry = spellings_.find(label);
  if (entry == text::LabelIndex::kAbsent) entry = spellings_.find(value_of(label));
  return entry == text::LabelIndex::kAbsent ? entry : positions_[entry];
}

bool has_heading(const Labels& headings, std::string_view name) {
  return std::any_of(headings.begin(), headings.end(),
                     [key = heading_key(name)](auto& other) { return heading_key(other) == key; });
}

std::size_t column_named(const Labels& headings, std::string_view name) {
  for (const bool exact : {true, false}) {
    const auto matches = [&](const std::string& heading) {
      return !heading.empty() &&
             (exact ? heading == text::composed(name) : heading_key(heading) == heading_key(name));
    };
    const auto count = std::count_if(headings.begin(), headings.end(), matches);
    if (count == 1) return std::ranges::find_if(headings, matches) - headings.begin();
    if (count == 0) continue;
    throw InputError(
        fmt::format("{} columns are named {}; expected one", count, text::shown(name)));
  }
  Labels valid;
  for (const std::string& heading : headings) {
    if (!heading.empty() && valid.size() < 100) {
      valid.push_back(text::printable(heading.substr(0, 60)));
    }
  }
  throw InputError(unknown_name("column", text::printable(name), valid));
}

Labels column_names(const Labels& headings, const Labels& typed) {
  Labels names;
  for (const std::string& entry : typed) {
    for (const auto& name :
         has_heading(headings, entry) ? Labels{entry} : parts_between(entry, ','))
      names.emplace_back(text::trim(name));
  }
  return names;
}

}  // namespace hypriv::formats
