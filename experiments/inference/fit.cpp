#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <tuple>

#include "formats/symbol_columns.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/settings.hpp"
#include "hypriv/numerics.hpp"
#include "monitor/messages.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::inference {
namespace {

using formats::label_value;
using formats::Labels;
using formats::Positions;
using monitor::setting;
using text::LabelIndex;
using text::shown;

/// In place of the number of a symbol or of a class, for a record that is left out.
constexpr std::size_t kMissingValue = LabelIndex::kAbsent;
constexpr std::size_t kOtherClass = kMissingValue - 1;

/// The distinct values of a column, numbered in the order in which they come. "2.0" is "2".
class Categories {
 public:
  std::size_t size() const { return codes_.size(); }
  const std::string& code(std::size_t n) const { return codes_.labels()[n]; }
  std::size_t find(const std::string& label) const {
    return codes_.find(formats::plain_code(label));
  }

  std::size_t add(const std::string& label) {
    const std::size_t n = codes_.add(formats::plain_code(label));
    if (n == spellings_.size()) spellings_.push_back(label);
    if (label != spellings_[n]) spellings_[n] = code(n);
    return n;
  }

  /// Beside "0.5", a "1.0" is no code, and keeps its spelling.
  const Labels& names() const {
    const auto is_fraction = [](const std::string& code) {
      return code.find_first_of(".,") != std::string::npos && text::is_number(code);
    };
    return std::ranges::any_of(codes_.labels(), is_fraction) ? spellings_ : codes_.labels();
  }

  /// Gives the values an order of their own.
  void order_as(const Labels& levels) {
    for (const std::string& level : levels) levels_.push_back(text::label_of(level));
  }
  const Labels& levels() const { return levels_; }

  /// By the levels. Without any, numbers first, by value, and then text, byte by byte.
  Positions ranks() const {
    std::vector<double> values(size());
    const formats::LabelFinder level(levels_);
    std::ranges::transform(codes_.labels(), values.begin(), [&](const std::string& label) {
      return levels_.empty() ? label_value(label) : static_cast<double>(level.find(label));
    });
    Positions order(size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
      return std::tie(values[a], code(a)) < std::tie(values[b], code(b));
    });
    Positions ranks(size());
    for (std::size_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
    return ranks;
  }

 private:
  LabelIndex codes_;
  Labels spellings_;
  Labels levels_;
};

Labels wanted_columns(const experiments::Records& records, const std::string& class_column) {
  Labels names = records.columns;
  names.push_back(class_column);
  if (!records.count.empty()) names.push_back(records.count);
  return names;
}

Positions category_columns(const formats::RecordReader& reader, const Labels& names,
                           std::size_t class_column) {
  Positions columns = names.empty() ? reader.named_columns() : reader.columns(names);
  if (std::erase(columns, class_column) > 0 && !names.empty()) {
    throw InputError(fmt::format("{} names the column of {}; expected another", setting("column"),
                                 setting("class")));
  }
  if (!names.empty() || columns.size() == 1) return columns;
  const auto counts = std::ranges::find_if(
      columns, [&](std::size_t c) { return formats::names_counts(reader.headings()[c]); });
  throw InputError(fmt::format(
      "{}: found {} columns beside the class; name the symbols' with {}{}", reader.name(),
      columns.size(), monitor::advice("column"),
      counts == columns.end() ? ""
                              : fmt::format(", or the counts' with {}",
                                            monitor::advice("count", reader.headings()[*counts]))));
}

/// Counts records by symbol and class, each numbered in the order in which it comes.
class Tally {
 public:
  Tally(const experiments::Records& records, const experiments::FitOptions& options,
        const experiments::ColumnLevels& ordered)
      : options_(options),
        records_(records, wanted_columns(records, options.class_column)),
        class_column_(records_, {records_.column(options.class_column)}),
        symbol_columns_(records_,
                        category_columns(records_, records.columns, class_column_.positions()[0])),
        categories_(symbol_columns_.positions().size()) {
    for (const auto& [name, levels] : ordered) {
      const std::size_t column = records_.column(name);
      if (column == class_column_.positions()[0]) classes_.order_as(levels);
      for (std::size_t c = 0; c < categories_.size(); ++c) {
        if (column == symbol_columns_.positions()[c]) categories_[c].order_as(levels);
      }
    }
    for (const std::string& name : options.classes) {
      if (const std::size_t known = classes_.size(); add_class(text::composed(name)) < known) {
        throw InputError(fmt::format("{}: {} is repeated", setting("classes"), shown(name)));
      }
    }
  }

  void count_records() {
    while (records_.next()) {
      const std::size_t k = class_column_.number([this](auto labels) { return class_of(labels); });
      const std::size_t i = k >= kOtherClass ? k : symbol_columns_.number([this](auto labels) {
        return symbol_of(labels);
      });
      if (i >= kOtherClass) {
        ++(i == kOtherClass ? other_class_ : missing_);
        continue;
      }
      if (counts_[k].size() <= i) counts_[k].resize(symbols_.size());
      const double weight = records_.weight();
      counts_[k][i] += weight;
      counted_rows_ += weight > 0 ? 1 : 0;
    }
    check_classes();
    std::uint64_t filled = 0;
    for (const auto& column : counts_) filled += column.size() - std::ranges::count(column, 0.0);
    records_.check_tallies(filled == counted_rows_);
  }

  /// Adds the combinations of the columns' values that no record has.
  void add_combinations() {
    for (Categories& values : categories_) {
      for (const std::string& level : values.levels()) {
        if (!records_.skips_value(level)) values.add(level);
      }
    }
    double total = 1;
    for (const Categories& values : categories_) total *= static_cast<double>(values.size());
    if (total > kMaxAlphabetSize) {
      throw InputError(fmt::format("{}: the columns have {:.0f} combinations; the limit is {}",
                                   records_.name(), total, kMaxAlphabetSize));
    }
    for (std::size_t n = 0; n < static_cast<std::size_t>(total); ++n) {
      Positions parts;
      for (std::size_t rest = n; const Categories& values : categories_) {
        parts.push_back(rest % values.size());
        rest /= values.size();
      }
      at_place(records_.name(), [&] { add_symbol(parts); });
    }
  }

  experiments::SourceTable table() const {
    Positions columns = classes_.ranks();
    if (!options_.classes.empty()) std::iota(columns.begin(), columns.end(), 0);
    experiments::SourceTable table{records_.has_header() ? symbol_columns_.heading() : "symbol",
                                   {},
                                   Labels(columns.size()),
                                   Matrix(symbols_.size(), columns.size(), options_.smoothing)};
    for (std::size_t k = 0; k < columns.size(); ++k) {
      table.hypotheses[columns[k]] = classes_.names()[k];
    }
    std::vector<const Labels*> names;
    for (const Categories& values : categories_) names.push_back(&values.names());
    Labels parts(names.size());
    for (const std::size_t i : symbol_order()) {
      for (std::size_t k = 0; k < columns.size(); ++k) {
        if (i < counts_[k].size()) table.values(table.symbols.size(), columns[k]) += counts_[k][i];
      }
      for (std::size_t c = 0; c < parts.size(); ++c) {
        parts[c] = (*names[c])[parts_[i * parts.size() + c]];
      }
      table.symbols.push_back(formats::joined_symbol(parts));
    }
    report(table);
    return table;
  }

 private:
  bool is_left_out(const Labels& labels, const formats::SymbolColumns& columns) {
    if (records_.repeats_header()) records_.refuse("the header is repeated; expected a record");
    if (records_.skips(labels)) return true;
    const auto empty = std::ranges::find(labels, "");
    if (empty == labels.end()) return false;
    records_.refuse(fmt::format(
        "the cell of the column {} is empty; expected a value ({} leaves such records out)",
        shown(records_.headings()[columns.positions()[empty - labels.begin()]]),
        monitor::advice("skip-missing")));
  }

  std::size_t add_class(const std::string& name) {
    const std::size_t k = classes_.add(name);
    counts_.resize(classes_.size());
    return k;
  }

  std::size_t class_of(const Labels& labels) {
    const bool chosen = !options_.classes.empty();
    if (is_left_out(labels, class_column_)) return kMissingValue;
    if (chosen) return std::min(classes_.find(labels[0]), kOtherClass);
    if (const std::size_t k = add_class(labels[0]); k < kMaxHypotheses) return k;
    records_.refuse(fmt::format("the class {} is one more than the limit of {} hypotheses",
                                shown(labels[0]), kMaxHypotheses));
  }

  std::size_t add_symbol(const Positions& parts) {
    Labels codes;
    for (const std::size_t n : parts) codes.push_back(categories_[codes.size()].code(n));
    const std::string symbol = formats::joined_symbol(codes);
    const std::size_t known = symbols_.size();
    const std::size_t i = symbols_.add(symbol);
    if (i == kMaxAlphabetSize) {
      throw InputError(fmt::format("found more symbols than the limit of {}", kMaxAlphabetSize));
    }
    if (i == known) parts_.insert(parts_.end(), parts.begin(), parts.end());
    if (std::equal(parts.begin(), parts.end(), &parts_[i * parts.size()])) return i;
    throw InputError(fmt::format(
        "different values give the same symbol, {}; expected none with '/'", shown(symbol)));
  }

  std::size_t symbol_of(const Labels& labels) {
    if (is_left_out(labels, symbol_columns_)) return kMissingValue;
    Positions parts;
    for (const std::string& label : labels) parts.push_back(categories_[parts.size()].add(label));
    try {
      return add_symbol(parts);
    } catch (const InputError& error) {
      records_.refuse(error.what());
    }
  }

  /// By the first column's value, then by the second's, and so on.
  Positions symbol_order() const {
    const std::size_t width = categories_.size();
    Positions keys(parts_.size());
    for (std::size_t c = 0; c < width; ++c) {
      const Positions ranks = categories_[c].ranks();
      for (std::size_t n = c; n < keys.size(); n += width) keys[n] = ranks[parts_[n]];
    }
    Positions order(symbols_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
      return std::ranges::lexicographical_compare(std::span(keys).subspan(a * width, width),
                                                  std::span(keys).subspan(b * width, width));
    });
    return order;
  }

  double records_in(std::size_t k) const {
    return std::accumulate(counts_[k].begin(), counts_[k].end(), 0.0);
  }

  void check_classes() const {
    const std::string place = column_place(class_column_.positions()[0]);
    if (classes_.size() < 2 || classes_.size() > kMaxHypotheses) {
      throw InputError(fmt::format("{}: found {} class{}; expected from 2 to {}", place,
                                   classes_.size(), classes_.size() == 1 ? "" : "es",
                                   kMaxHypotheses));
    }
    for (std::size_t k = 0; k < classes_.size(); ++k) {
      if (records_in(k) > 0) continue;
      throw InputError(
          fmt::format("{}: no record has the class {}", place, shown(classes_.code(k))));
    }
  }

  std::string column_place(std::size_t c) const {
    return fmt::format("{}: column {}", records_.name(), shown(records_.headings()[c]));
  }

  /// A label that stands for no value, or two that differ only in case or in how a number is
  /// written, suggest a fault in the data.
  void warn_of_doubtful_labels(const Labels& labels, std::size_t column) const {
    for (const std::string& label : labels) {
      if (!records_.is_missing(label)) continue;
      monitor::warn(fmt::format("{}: {} is counted as a value; {} leaves its records out",
                                column_place(column), shown(label),
                                monitor::advice("skip-missing")));
    }
    formats::warn_of_twins(labels, column_place(column));
  }

  /// A further row of headings, or one of totals, shows as a record whose class and symbol no other
  /// has.
  void warn_of_stray_row(std::size_t k, std::size_t i) const {
    const auto has_symbol = [i](auto& column) { return i < column.size() && column[i] > 0; };
    if (classes_.size() < 3 || !options_.classes.empty() || records_in(k) != 1 ||
        !has_symbol(counts_[k]) || std::ranges::count_if(counts_, has_symbol) > 1) {
      return;
    }
    monitor::warn(fmt::format("{}: only one record has the class {} and its symbol; if it is {}",
                              records_.name(), shown(classes_.code(k)),
                              k == 0 ? "a row of the header, give " + monitor::advice("header-rows")
                                     : "a row of totals, remove it"));
  }

  void report(const experiments::SourceTable& table) const {
    warn_of_stray_row(0, 0);
    warn_of_stray_row(classes_.size() - 1, symbols_.size() - 1);
    warn_of_doubtful_labels(classes_.names(), class_column_.positions()[0]);
    for (std::size_t c = 0; c < categories_.size(); ++c) {
      warn_of_doubtful_labels(categories_[c].names(), symbol_columns_.positions()[c]);
    }
    std::string left_out = records_.left_out(missing_);
    if (other_class_ > 0) left_out += fmt::format("; left out {} of other classes", other_class_);
    monitor::note(fmt::format("counted {} rows: {} symbols, {} hypotheses, the first being {}{}",
                              records_.count() - missing_ - other_class_, symbols_.size(),
                              classes_.size(), shown(table.hypotheses[0]), left_out));
    std::size_t one_sided = 0;
    for (std::size_t i = 0; i < table.symbols.size(); ++i) {
      const auto zeros = std::ranges::count(table.values.row(i), 0.0);
      if (zeros > 0 && zeros < std::ssize(table.hypotheses)) ++one_sided;
    }
    if (one_sided == 0) return;
    monitor::note(fmt::format(
        "{} symbol{} never seen in some class, so that one record would rule that "
        "class out; {} avoids this",
        one_sided, one_sided == 1 ? " is" : "s are", monitor::advice("smoothing", "0.5")));
  }

  const experiments::FitOptions& options_;
  formats::RecordReader records_;
  formats::SymbolColumns class_column_;
  formats::SymbolColumns symbol_columns_;
  LabelIndex symbols_;
  Categories classes_;
  std::vector<Categories> categories_;       ///< The values of each column.
  Positions parts_;                          ///< Each symbol's value in each column.
  std::vector<std::vector<double>> counts_;  ///< By class, then by symbol.
  std::uint64_t counted_rows_ = 0;           ///< Those that added to a count.
  std::uint64_t missing_ = 0;
  std::uint64_t other_class_ = 0;
};

}  // namespace
}  // namespace hypriv::inference

namespace hypriv::experiments {

SourceTable fit(const Records& records, const FitOptions& options) {
  return fit(records, options, {});
}

SourceTable fit(const Records& records, const FitOptions& options, const ColumnLevels& levels) {
  check_setting("fit", "smoothing", options.smoothing);
  inference::Tally tally(records, options, levels);
  tally.count_records();
  if (options.all_combinations) tally.add_combinations();
  return tally.table();
}

}  // namespace hypriv::experiments
