#include "formats/table_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "formats/margins.hpp"
#include "formats/table_shares.hpp"
#include "hypriv/error.hpp"
#include "hypriv/problem.hpp"
#include "monitor/messages.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using monitor::advice;
using text::shown;

std::size_t count_distinct(const Labels& labels) {
  text::LabelIndex index;
  for (const std::string& label : labels) index.add(label);
  return index.size();
}

bool steps_evenly(const std::vector<double>& values, double step) {
  const auto uneven = [step](double a, double b) {
    return !(std::abs(b - a - step) <= 1e-9 * std::abs(step));
  };
  return std::ranges::adjacent_find(values, uneven) == values.end();
}

bool always_rises(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, std::greater_equal()) == values.end();
}

/// Whether the numbers, once sorted, differ by the same step.
bool are_evenly_spaced(std::vector<double> values) {
  if (std::ranges::any_of(values, [](double x) { return std::isnan(x); })) return false;
  std::ranges::sort(values);
  const double step = values.size() > 2 ? values[1] - values[0] : 1;
  return step != 0 && steps_evenly(values, step);
}

/// Whether they are whole, all differ, and fill at least a third of their range, as codes do.
bool are_dense_codes(std::vector<double> values) {
  if (values.size() < 3 || !all_whole(values)) return false;
  std::ranges::sort(values);
  return always_rises(values) &&
         values.back() - values.front() < 3 * static_cast<double>(values.size());
}

/// The headings that pandas, polars, R and readr give to row numbers that were saved or read back.
bool names_row_numbers(const std::string& heading) {
  return heading.empty() || heading.starts_with("Unnamed: ") ||
         has_heading({"rownames", "row.names", "rowname", "rowid", "row_nr", "...1", "level_0",
                      "__index_level_0__"},
                     heading);
}

class RoleFinder {
 public:
  RoleFinder(const TableHeader& header, const TableBody& body, const std::string& file)
      : names_(header.names), body_(body), file_(file), index_end_(header.index_end) {
    for (std::size_t c = 0; c < names_.size(); ++c) {
      Content& content = contents_.emplace_back();
      for (std::size_t r = 0; r < body.rows() && content.numbers + content.words < 1000; ++r) {
        const std::string_view cell = body.cell(r, c);
        content.filled = content.filled || !cell.empty();
        if (!is_missing(cell)) ++(text::is_number(cell) ? content.numbers : content.words);
      }
      if (content.filled) free_.push_back(c);
    }
  }

  ColumnRoles find(const experiments::FileForm& form) {
    ColumnRoles roles{take_named(form.symbols), take_named(form.hypotheses)};
    const bool chosen = !roles.hypotheses.empty();
    if (roles.symbols.empty()) roles.symbols = take_symbols(chosen);
    for (const std::size_t c : free_) {
      if (holds_numbers(c) && !(c < roles.symbols[0] && numbers_rows(c)))
        (chosen ? roles.unchosen : roles.hypotheses).push_back(c);
    }
    if (chosen && form.symbols.empty()) check_unchosen_codes(roles);
    if (!chosen) report_left_out(roles, form.one_hypothesis ? 1 : 2);
    if (!chosen && form.symbols.empty()) check_numbered_symbols(roles);
    return roles;
  }

 private:
  struct Content {
    std::size_t numbers = 0;
    std::size_t words = 0;
    bool filled = false;
  };

  bool holds_numbers(std::size_t c) const {
    return contents_[c].numbers >= std::max<std::size_t>(contents_[c].words, 1);
  }
  std::ptrdiff_t free_numbers() const {
    return std::ranges::count_if(free_, [this](std::size_t c) { return holds_numbers(c); });
  }

  /// NaN for a cell that is no number.
  std::vector<double> values(std::size_t c) const {
    std::vector<double> numbers(body_.rows());
    for (std::size_t r = 0; r < numbers.size(); ++r) {
      numbers[r] = text::read_numeral(body_.cell(r, c)).value_or(std::nan(""));
    }
    return numbers;
  }

  /// R and pandas write row numbers without a heading, and give them one when they read them back.
  bool numbers_rows(std::size_t c) const {
    if (c == free_[0] && names_[c].empty()) return true;
    return names_row_numbers(names_[c]) && all_whole(values(c)) &&
           count_distinct(body_.labels({c})) == body_.rows();
  }

  Labels names_of(const Positions& columns) const {
    Labels names;
    for (const std::size_t c : columns) names.push_back(names_[c]);
    return names;
  }

  Positions take_named(const Labels& typed) {
    Positions columns;
    for (const std::string& name : column_names(names_, typed)) {
      columns.push_back(at_place(file_, [&] { return column_named(names_, name); }));
      std::erase(free_, columns.back());
    }
    return columns;
  }

  /// The first column, unless it holds a hypothesis and words elsewhere name the rows.
  std::size_t first_symbol_column(bool chosen) const {
    const std::size_t first = free_[0];
    if (index_end_ > 0 || !holds_numbers(first)) return first;
    Positions words;
    for (const std::size_t c : free_) {
      if (!holds_numbers(c) && contents_[c].words > 0 && !names_remarks(names_[c]))
        words.push_back(c);
    }
    if (words.empty()) return first;
    const bool unnamed = names_[first].empty();
    const bool second = words[0] == first + 1;
    if ((unnamed && second) || (!chosen && free_numbers() <= 2)) return words[0];
    const Labels labels = body_.labels(words);
    if (second || std::ranges::count(labels, "") > 0) return first;
    const std::vector<double> numbers = values(first);
    const bool rises = always_rises(numbers);
    if (count_distinct(labels) < labels.size()) {
      if (rises || chosen || unnamed) return first;
    } else if (chosen || unnamed || !rises) {
      return words[0];
    } else if (steps_evenly(numbers, 1)) {
      return first;
    }
    throw InputError(
        fmt::format("{}: the symbols may be in the column {} or in {}; name theirs with {}", file_,
                    shown(names_[first]), shown(names_[words[0]]), advice("symbols")));
  }

  /// Whether numbers are an inner level of the symbols: they recur, under outer labels that recur,
  /// and either rise under each or fill the grid.
  bool is_level(const Labels& outer, std::size_t c) const {
    const std::vector<double> inner = values(c);
    text::LabelIndex groups;
    std::set<double> distinct;
    std::size_t rows = 0;
    bool rises = true;
    for (std::size_t r = 0; r < inner.size(); ++r) {
      if (std::isnan(inner[r])) continue;  // A total.
      ++rows;
      groups.add(outer[r]);
      distinct.insert(inner[r]);
      rises = rises && !(r > 0 && outer[r] == outer[r - 1] && inner[r] < inner[r - 1]);
    }
    return distinct.size() < rows && 3 * groups.size() <= 2 * rows &&
           (rises || groups.size() * distinct.size() == rows);
  }

  /// As few neighbouring columns as tell the rows apart.
  Positions take_symbols(bool chosen) {
    if (free_.empty()) throw InputError(file_ + ": no column is left for the symbols");
    Positions columns;
    for (auto next = std::ranges::find(free_, first_symbol_column(chosen)); next != free_.end();) {
      if (!columns.empty() && *next >= index_end_) {
        Labels labels = body_.labels(columns);
        // An empty label stands for the one above, or else for the totals.
        for (std::size_t r = 1; r + 1 < labels.size(); ++r) {
          if (labels[r].empty()) labels[r] = labels[r - 1];
        }
        if (count_distinct(labels) == labels.size()) break;
        if (holds_numbers(*next) && !chosen && (free_numbers() <= 2 || !is_level(labels, *next))) {
          break;
        }
      }
      columns.push_back(*next);
      next = free_.erase(next);
    }
    const bool passes_a_name = !free_.empty() && free_[0] < columns[0] && !names_[free_[0]].empty();
    if (columns.size() > 1 || passes_a_name) {
      monitor::note(fmt::format("{}: the symbols are taken from the column{} {}", file_,
                                columns.size() > 1 ? "s" : "", listed(names_of(columns))));
    }
    return columns;
  }

  void report_left_out(const ColumnRoles& roles, std::size_t least) const {
    for (std::size_t c = 0; c < names_.size(); ++c) {
      if (holds_numbers(c) || std::ranges::count(roles.symbols, c) > 0) continue;
      if (!contents_[c].filled && names_[c].empty()) continue;
      const bool mixed = contents_[c].numbers > 0;
      const std::string finding =
          fmt::format("{}: the column {} holds {} numbers", file_,
                      names_[c].empty() ? std::to_string(c + 1) : shown(names_[c]),
                      mixed ? "more words than" : "no");
      if (roles.hypotheses.size() < least) {
        throw InputError(finding +
                         "; expected counts or probabilities for two hypotheses or more (hypriv "
                         "fit makes such a table from records)");
      }
      (mixed ? monitor::warn : monitor::note)(finding + ", and is left out");
    }
  }

  /// With the hypotheses named, codes that follow row numbers would be passed over unseen.
  void check_unchosen_codes(const ColumnRoles& roles) const {
    const std::size_t first = roles.symbols[0];
    if (roles.symbols.size() > 1 || std::ranges::count(roles.unchosen, first + 1) == 0) return;
    const std::vector<double> next = values(first + 1);
    if (!names_row_numbers(names_[first]) || !all_whole(values(first)) ||
        !(are_dense_codes(next) || (next.size() > 2 && are_evenly_spaced(next))))
      return;
    monitor::warn(
        fmt::format("{}: the row numbers are taken as the symbols; if the column {} holds them, "
                    "name it with {}",
                    file_, shown(names_[first + 1]), advice("symbols")));
  }

  /// Numbers in the first column may be a hypothesis or the row numbers instead.
  void check_numbered_symbols(const ColumnRoles& roles) const {
    const std::size_t first = roles.symbols[0];
    if (roles.hypotheses.size() < 2) return;
    Positions data = roles.hypotheses;
    std::erase_if(data, [this](std::size_t c) { return may_name_margin(names_[c]); });
    const bool spare = data.size() > 2;
    const std::string& next = names_[roles.hypotheses[0]];
    if (roles.symbols.size() > 1 || contents_[first].words > 0 || !holds_numbers(first)) {
      if (!spare || body_.rows() < 4 || !steps_evenly(values(roles.hypotheses[0]), 1)) return;
      monitor::warn(
          fmt::format("{}: the column {} counts up, yet is taken as a hypothesis; {} "
                      "names the right ones",
                      file_, shown(next), advice("hypotheses")));
      return;
    }
    const std::vector<double> numbers = values(first);
    if (count_distinct(body_.labels({first})) < numbers.size()) return;
    if (std::abs(std::accumulate(numbers.begin(), numbers.end(), 0.0) - 1) < 0.005 &&
        !all_whole(numbers)) {
      throw InputError(
          fmt::format("{}: the first column holds probabilities; expected the symbols there, or {}",
                      file_, advice("symbols")));
    }
    const std::vector<double> second = values(roles.hypotheses[0]);
    const bool unnamed = all_whole(numbers) && names_row_numbers(names_[first]);
    if (spare && unnamed && are_evenly_spaced(second)) {
      throw InputError(fmt::format(
          "{}: the column {} may hold the symbols, after a column of row numbers; settle it with "
          "{} or {}",
          file_, shown(next), advice("symbols"), advice("hypotheses")));
    }
    if (spare && (unnamed || (are_dense_codes(numbers) && may_be_codes(second, data)))) {
      monitor::warn(fmt::format(
          "{}: the {} are taken as the symbols, and the column {} as a hypothesis; if it holds the "
          "symbols, name it with {}",
          file_, unnamed ? "row numbers" : "numbers in " + shown(names_[first]), shown(next),
          advice("symbols")));
    } else {
      check_symbols_are_first(numbers, data);
    }
  }

  /// Small counts can be dense by chance, but then the other columns' are small too.
  bool may_be_codes(const std::vector<double>& numbers, const Positions& columns) const {
    constexpr double kTimesSmaller = 5;
    const std::vector<double> last = values(columns.back());
    const bool are_shares = total_of(last) < 2;
    return are_dense_codes(numbers) && (are_shares || are_evenly_spaced(numbers) ||
                                        kTimesSmaller * total_of(numbers) < total_of(last));
  }

  /// Codes mostly count up, or at least rise. Counts do so only by chance.
  void check_symbols_are_first(const std::vector<double>& numbers, const Positions& others) const {
    if (numbers.size() < 2 || steps_evenly(numbers, 1) || steps_evenly(numbers, -1)) return;
    const bool rises = always_rises(numbers);
    const auto rival = std::ranges::find_if(others, [&](std::size_t c) {
      const std::vector<double> codes = values(c);
      return codes.size() > 2 && (steps_evenly(codes, 1) || (!rises && always_rises(codes)));
    });
    if (rises && rival == others.end()) return;
    (rival == others.end() ? monitor::note : monitor::warn)(fmt::format(
        "{}: the numbers in the first column are taken as the symbols, not as a hypothesis; {} "
        "names another column",
        file_, advice("symbols")));
  }

  const Labels& names_;
  const TableBody& body_;
  const std::string& file_;
  std::size_t index_end_;
  std::vector<Content> contents_;
  Positions free_;  ///< The columns that hold something, and have no role yet.
};

}  // namespace

TableBody::TableBody(text::CsvReader& reader, const TableHeader& header)
    : width_(header.names.size()) {
  while (reader.next()) {
    const text::CsvReader::Cells cells = reader.cells();
    // A row may end before its remarks, but where a number is missing, the others may have moved.
    const bool lacks_number =
        cells.size() < width_ && rows() > 0 && text::is_number(cell(rows() - 1, cells.size()));
    if (lacks_number || text::extent(cells) > width_) reader.check_width(0, width_);
    reader.check_for_swallowed_rows(width_, [this](std::size_t c, std::string_view piece) {
      return c > 0 && text::is_number(piece) && (rows() == 0 || text::is_number(cell(0, c)));
    });
    if (rows() == kMaxAlphabetSize) {
      reader.refuse(fmt::format("the table has more symbols than the limit of {}", rows()));
    }
    for (std::size_t c = 0; c < width_; ++c) {
      if (c < cells.size()) text_ += cells[c];
      starts_.push_back(text_.size());
    }
    lines_.push_back(reader.line());
  }
  if (rows() == 0) throw InputError(reader.name() + ": the table has no rows below its header");
}

Labels TableBody::labels(const Positions& columns) const {
  Labels labels;
  labels.reserve(rows());
  Labels parts;
  for (std::size_t r = 0; r < rows(); ++r) {
    std::size_t first = 0;
    while (first < columns.size() && cell(r, columns[first]).empty()) ++first;
    parts.resize(first == columns.size() ? 0 : std::min(first, parts.size()));
    for (std::size_t n = first; n < columns.size(); ++n) {
      if (!cell(r, columns[n]).empty()) parts.push_back(text::label_of(cell(r, columns[n])));
    }
    labels.push_back(joined_symbol(parts));
  }
  return labels;
}

ColumnRoles column_roles(const TableHeader& header, const TableBody& body,
                         const experiments::FileForm& form, const std::string& file) {
  return RoleFinder(header, body, file).find(form);
}

}  // namespace hypriv::formats
