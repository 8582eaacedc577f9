#include "formats/margins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using experiments::SourceTable;

/// What a label says of its row or column.
enum class Naming { data, maybe_total, total };

Naming naming_of(std::string_view label) {
  const auto is_among = [](std::string_view word, std::initializer_list<std::string_view> words) {
    return std::count(words.begin(), words.end(), word) > 0;
  };
  if (label.ends_with(':')) label.remove_suffix(1);
  Naming naming = label.empty() ? Naming::maybe_total : Naming::data;
  for (const auto part : {label.substr(0, label.find('/')), label.substr(label.rfind('/') + 1)}) {
    const std::string word = text::lower_case(part);
    if (is_among(word, {"total", "totals", "grand total", "subtotal", "row total", "column total",
                        "sum", "summe", "gesamt", "insgesamt", "totaal", "totale"})) {
      return Naming::total;
    }
    if (word.ends_with(" total") || word.starts_with("total ") ||
        is_among(word, {"all", "(all)", "overall", "both", "base"}) ||
        (word == "n" && part == label)) {
      naming = Naming::maybe_total;
    }
  }
  return naming;
}

/// Some rows or columns added up, with the rounding errors that they may hold.
struct RunningSum {
  std::vector<double> values;
  std::vector<double> errors;
  double lines = 0;
  double terms = 0;  ///< The cells that are not zero.

  explicit RunningSum(std::size_t size) : values(size), errors(size) {}

  void add(std::span<const double> line, const text::Precision& precision, double sign = 1) {
    lines += sign;
    for (std::size_t j = 0; j < line.size(); ++j) {
      values[j] += sign * line[j];
      errors[j] += sign * precision.error_of(line[j]);
      terms += line[j] > 0 ? sign : 0;
    }
  }

  /// Only a name lets whole numbers pass for rounded ones.
  bool equals(std::span<const double> line, const text::Precision& precision, Naming naming) const {
    const bool rounded = naming != Naming::data || precision.decimals > 0;
    double misfit = 0;
    for (std::size_t j = 0; j < line.size(); ++j) {
      const double excess = std::abs(values[j] - line[j]);
      const double slack = rounded ? errors[j] + precision.error_of(line[j]) : 0;
      if (excess > slack + 1e-9 * line[j]) return false;
      misfit += excess;
    }
    if (naming == Naming::total) return lines > 0;
    return lines > 1 && terms > 0 &&
           misfit <= text::kCoarsestRounding * std::accumulate(line.begin(), line.end(), 0.0);
  }

  bool holds_shares(const text::Precision& precision) const {
    const auto all_are = [&](double whole) {
      return equals(std::vector(values.size(), whole), precision, Naming::data);
    };
    return all_are(100) || (precision.decimals > 0 && all_are(1));
  }
};

class MarginFinder {
 public:
  MarginFinder(SourceTable& table, const text::Precision& precision, bool labelled,
               const std::string& file)
      : table_(table), precision_(precision), labelled_(labelled), file_(file) {}

  /// Leaves out the rows, or the columns, that are sums of others. Returns those that stay.
  Positions leave_out_sums(bool rows) {
    const Labels& labels = rows ? table_.symbols : table_.hypotheses;
    const auto line = [&](std::size_t n) {
      if (rows) return table_.values.row(n);
      return std::vector(table_.values.column(n).begin(), table_.values.column(n).end());
    };
    std::vector<Naming> namings(labels.size());
    std::ranges::transform(labels, namings.begin(), naming_of);
    RunningSum all(line(0).size());
    RunningSum run = all;  // Since the last total.
    for (std::size_t n = 0; n < labels.size(); ++n) {
      if (namings[n] != Naming::total) all.add(line(n), precision_);
    }
    // One symbol may have half of each column of probabilities.
    const bool normalised = rows && all.holds_shares(precision_);
    Positions kept;
    for (std::size_t n = 0; n < labels.size(); ++n) {
      const std::vector<double> cells = line(n);
      const Naming naming = namings[n];
      const bool candidate =
          naming == Naming::total || (!normalised && (naming == Naming::maybe_total || !rows ||
                                                      n == 0 || n + 1 == labels.size()));
      if (candidate) {
        RunningSum others = all;
        if (naming != Naming::total) others.add(cells, precision_, -1);
        const bool adds_up = others.equals(cells, precision_, naming);
        if (naming == Naming::data
                ? adds_up && is_convincing(others, rows, labels[n], n + 1 == labels.size())
                : adds_up || run.equals(cells, precision_, naming) ||
                      others.holds_shares(precision_)) {
          all = std::move(others);
          run = RunningSum(cells.size());
          continue;
        }
      }
      run.add(cells, precision_);
      kept.push_back(n);
    }
    keep(rows, kept, "totals");
    return kept;
  }

  /// Leaves out the shares that stand beside their counts, and those of all hypotheses together.
  void leave_out_shares() {
    Positions kept;
    const std::size_t size = table_.values.columns();
    for (std::size_t k = 0; k < size; ++k) {
      const bool spare = kept.size() + size - k > 2;
      if (!spare || k == 0 || !are_shares(k) || are_shares(k - 1) || !is_spanned(k, {k - 1})) {
        kept.push_back(k);
      }
    }
    keep(false, kept, "the shares of the counts before");
    kept = all_columns();
    std::erase_if(kept, [&](std::size_t k) {
      return may_name_margin(table_.hypotheses[k]) && are_shares(k) && is_mixture(k);
    });
    keep(false, kept, "the shares of all the hypotheses together");
  }

  void check_rest(bool rows) const {
    const Labels& labels = rows ? table_.symbols : table_.hypotheses;
    for (std::size_t n = 0; n < labels.size(); ++n) {
      if (naming_of(labels[n]) == Naming::total) {
        throw InputError(fmt::format(
            "{0}: the {1} {2} looks like a totals {1}, but is not the sum of the others; "
            "remove it, or give {3} if it is data",
            file_, rows ? "row" : "column", text::shown(labels[n]),
            monitor::advice("keep-totals")));
      }
      // On as few symbols as there are other columns, anything between them is a mixture.
      const bool pooled =
          !rows && n + 1 == labels.size() && table_.values.rows() >= labels.size() && is_mixture(n);
      const bool named = labels[n] == "mean" || labels[n] == "Mean" || labels[n] == "Average" ||
                         (!rows && has_heading({"all", "overall", "n"}, labels[n]));
      if (!pooled && !named) continue;
      monitor::warn(fmt::format(
          "{}: the {} {} may be a margin, but is read as data{}", file_, rows ? "row" : "column",
          text::shown(labels[n]),
          rows ? "" : "; " + monitor::advice("hypotheses") + " names the right columns"));
    }
  }

 private:
  /// A few small counts can add up by chance, but hardly under one name on both sides.
  bool is_convincing(const RunningSum& others, bool rows, const std::string& label, bool is_last) {
    constexpr double kConvincingTerms = 6;
    const bool convincing = (others.terms >= kConvincingTerms || label == corner_) &&
                            (!labelled_ || (is_last && !text::is_number(label)));
    if (convincing && (!labelled_ || label == corner_)) return true;
    monitor::warn(fmt::format(
        "{0}: the {1} {2} looks like a totals {1}, since it is the sum of the others; it is {3}",
        file_, rows ? "row" : "column", text::shown(label),
        convincing  ? "left out, unless you give " + monitor::advice("keep-totals")
        : labelled_ ? "read as data, as " + monitor::advice("keep-totals") + " would have it"
                    : "read as data"));
    return convincing;
  }

  Positions all_columns() const {
    Positions columns(table_.values.columns());
    std::iota(columns.begin(), columns.end(), 0);
    return columns;
  }

  bool are_shares(std::size_t k) const {
    return precision_.explains_sum(table_.values.column(k), 1) ||
           precision_.explains_sum(table_.values.column(k), 100);
  }

  /// Whether a column is a linear combination of others, within rounding. It is what Gram-Schmidt
  /// leaves of it that counts.
  bool is_spanned(std::size_t k, Positions others) const {
    const auto dot = [](const auto& a, const auto& b) {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    std::vector<std::vector<double>> basis;
    others.push_back(k);
    for (const std::size_t c : others) {
      std::vector rest(table_.values.column(c).begin(), table_.values.column(c).end());
      const double size = dot(rest, rest);
      for (const std::vector<double>& earlier : basis) {
        const double weight = dot(rest, earlier) / dot(earlier, earlier);
        for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= weight * earlier[i];
      }
      if (c == k || dot(rest, rest) > 1e-20 * size) basis.push_back(std::move(rest));
    }
    const double roundings = are_shares(k) ? 2 : 0;
    double slack = 0;
    for (const double value : table_.values.column(k)) {
      slack += std::pow(roundings * precision_.error_of(value) + 1e-9 * value, 2);
    }
    return dot(basis.back(), basis.back()) <= slack;
  }

  bool is_mixture(std::size_t k) const {
    Positions others = all_columns();
    std::erase(others, k);
    if (others.size() < 2) return false;
    for (std::size_t i = 0; i < table_.values.rows(); ++i) {
      std::vector<double> row = table_.values.row(i);
      const double value = row[k];
      row.erase(row.begin() + static_cast<std::ptrdiff_t>(k));
      if (value < std::ranges::min(row) || value > std::ranges::max(row)) return false;
    }
    return is_spanned(k, others);
  }

  void keep(bool rows, const Positions& kept, const char* meaning) {
    Labels& labels = rows ? table_.symbols : table_.hypotheses;
    if (kept.size() == labels.size()) return;
    Labels staying;
    Labels leaving;
    for (std::size_t n = 0; n < labels.size(); ++n) {
      (std::ranges::binary_search(kept, n) ? staying : leaving).push_back(std::move(labels[n]));
    }
    labels = std::move(staying);
    Matrix values(table_.symbols.size(), table_.hypotheses.size());
    for (std::size_t k = 0; k < values.columns(); ++k) {
      for (std::size_t i = 0; i < values.rows(); ++i) {
        values(i, k) = rows ? table_.values(kept[i], k) : table_.values(i, kept[k]);
      }
    }
    table_.values = std::move(values);
    monitor::note(fmt::format("{}: left out the {}{} {}, as {}; {} keeps such margins", file_,
                              rows ? "row" : "column", leaving.size() > 1 ? "s" : "",
                              listed(leaving), meaning, monitor::advice("keep-totals")));
  }

  SourceTable& table_;
  const text::Precision& precision_;
  bool labelled_;
  const std::string& file_;
  /// The label that the last row and the last column share, if any.
  std::string corner_ =
      table_.symbols.back() == table_.hypotheses.back() ? table_.symbols.back() : "";
};

}  // namespace

bool may_name_margin(std::string_view label) { return naming_of(label) != Naming::data; }

Positions leave_out_margins(SourceTable& table, const text::Precision& precision,
                            MarginSearch search, const std::string& file) {
  MarginFinder finder(table, precision, search.labelled, file);
  Positions rows = finder.leave_out_sums(true);
  if (search.with_columns) {
    finder.leave_out_shares();
    finder.leave_out_sums(false);
    finder.check_rest(false);
  }
  finder.check_rest(true);
  return rows;
}

}  // namespace hypriv::formats
