#include "formats/table_shares.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "monitor/messages.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using text::shown;

class ShareCheck {
 public:
  ShareCheck(const experiments::SourceTable& table, const Matrix& unchosen,
             const TableDigits& digits, const std::string& file)
      : table_(table), unchosen_(unchosen), digits_(digits), file_(file) {}

  /// Such shares are P(hypothesis | symbol), and the sources cannot be had from them.
  void check_rows() const {
    const std::span cells(table_.values.data(), table_.values.rows() * table_.values.columns());
    const bool whole = all_whole(cells);
    for (const double total : {1.0, 100.0}) {
      std::size_t filled = 0;
      bool by_row = !whole || total == 100;
      for (std::size_t i = 0; i < table_.values.rows() && by_row; ++i) {
        const std::vector<double> row = whole_row(i);
        filled += total_of(row) > 0 ? 1 : 0;
        by_row = total_of(row) == 0 || digits_.all.explains_sum(row, total) ||
                 digits_.all.explains_sum(table_.values.row(i), total);
      }
      bool by_column = true;
      for (std::size_t k = 0; k < table_.values.columns(); ++k) {
        by_column = by_column && digits_.all.explains_sum(table_.values.column(k), total);
      }
      if (!by_row || by_column || filled < 2) continue;
      const std::string finding = fmt::format(
          "{}: every row sums to {}, so these look like shares by row, which are no distributions "
          "of the symbols",
          file_, digits_.all.percent ? "100%" : text::format_number(total));
      if (!whole || filled > 2) {
        throw InputError(
            fmt::format("{}; expected counts, or shares by column (give {} if they are "
                        "counts)",
                        finding, monitor::advice("keep-totals")));
      }
      monitor::warn(finding + "; they are read as counts");
    }
  }

  void check_columns() const {
    const auto is_joint = [&] {
      std::vector<double> cells;
      for (std::size_t i = 0; i < table_.values.rows(); ++i) {
        for (const double value : whole_row(i)) cells.push_back(value);
      }
      return digits_.all.explains_sum(cells, 1) ||
             digits_.all.explains_sum(
                 {table_.values.data(), table_.values.rows() * table_.hypotheses.size()}, 1);
    };
    bool joint = false;
    for (std::size_t k = 0; k < table_.hypotheses.size(); ++k) {
      const std::span<const double> column = table_.values.column(k);
      const text::Precision& precision = digits_.by_column.at(table_.hypotheses[k]);
      const double sum = total_of(column);
      const std::string place = fmt::format("{}: column {}", file_, shown(table_.hypotheses[k]));
      if (sum == 0)
        throw InputError(place + ": every value is 0; expected counts or probabilities");
      if (joint || std::abs(sum - 1) <= kSumTolerance) continue;
      if (!precision.percent && !are_probabilities(column)) continue;
      if (precision.explains_sum(column, 1)) {
        monitor::note(fmt::format("{} sums to {:.10g}; normalised to 1", place, sum));
      } else if (is_joint()) {
        monitor::note(file_ +
                      ": the whole table sums to 1, so these are joint shares; each column is "
                      "divided by its sum");
        joint = true;
      } else if (precision.percent) {
        throw InputError(
            fmt::format("{}: the percentages sum to {:.10g}%; expected 100%", place, 100 * sum));
      } else {
        throw InputError(
            fmt::format("{}: the probabilities sum to {:.10g}; expected 1", place, sum));
      }
    }
  }

 private:
  /// A row of the table, and after it the numbers of the hypotheses that were not chosen.
  std::vector<double> whole_row(std::size_t i) const {
    std::vector<double> values = table_.values.row(i);
    for (std::size_t n = 0; n < unchosen_.columns(); ++n) values.push_back(unchosen_(i, n));
    return values;
  }

  const experiments::SourceTable& table_;
  const Matrix& unchosen_;
  const TableDigits& digits_;
  const std::string& file_;
};

}  // namespace

bool all_whole(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return x == std::floor(x); });
}

double total_of(std::span<const double> values) {
  Sum total;
  for (const double value : values) total += value;
  return total.value();
}

bool are_probabilities(std::span<const double> column) {
  return std::ranges::max(column) <= 1 && !all_whole(column);
}

void check_shares(const experiments::SourceTable& table, const Matrix& unchosen,
                  const TableDigits& digits, bool keep_totals, const std::string& file) {
  const ShareCheck check(table, unchosen, digits, file);
  if (!keep_totals) check.check_rows();
  check.check_columns();
}

}  // namespace hypriv::formats
