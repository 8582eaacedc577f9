#include "cli/power_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/printing.hpp"

namespace hypriv::cli {
namespace {

using inference::ErrorAtSize;
using inference::PowerAnalysis;

/// The samples that the hardest pair needs.
double most_needed(const PowerReport& report, bool privatised) {
  double most = 0;
  for (const PairPower& pair : report.pairs) {
    const bool with = privatised && pair.with_mechanism;
    most = std::max(most, (with ? *pair.with_mechanism : pair.without_mechanism).needed.samples);
  }
  return most;
}

Value error_json(const ErrorAtSize& at, double divergence, double unit) {
  Value json = Value::Object{{"samples", at.samples},
                             {"type_two_error", std::exp(at.error.log_beta)},
                             {"log_type_two_error", at.error.log_beta},
                             {"power", -std::expm1(at.error.log_beta)},
                             {"exact", at.error.plain.has_value()},
                             {"exponent", -at.error.log_beta / at.samples / unit},
                             {"chernoff_stein_error", std::exp(-at.samples * divergence)},
                             {"without_coin", {}},
                             {"simulation", {}}};
  if (at.error.plain) {
    json["without_coin"] = Value::Object{{"type_one_error", at.error.plain->type_one},
                                         {"type_two_error", at.error.plain->type_two}};
  }
  if (at.simulated) {
    json["simulation"] =
        Value::Object{{"runs", at.simulated->runs},
                      {"type_two_error", at.simulated->type_two},
                      {"standard_error", at.simulated->standard_error},
                      {"type_two_error_without_coin", at.simulated->type_two_without_coin}};
  }
  return json;
}

Value analysis_json(const PowerAnalysis& analysis, double unit) {
  Value::List errors;
  for (const ErrorAtSize& at : analysis.errors)
    errors.push_back(error_json(at, analysis.divergence, unit));
  return Value::Object{
      {"relative_entropy", analysis.divergence / unit},
      {"samples_needed", analysis.needed.samples},
      {"chernoff_stein_samples", analysis.needed.chernoff_stein},
      {"at_samples_needed",
       analysis.at_needed ? error_json(*analysis.at_needed, analysis.divergence, unit) : Value()},
      {"at_samples", std::move(errors)}};
}

std::string samples_text(double samples) {
  return std::isinf(samples) ? "over 1e15" : fmt::format("{:.0f}", std::ceil(samples));
}

std::string error_text(const ErrorAtSize& at) {
  return probability_text(at.error.log_beta) + (at.error.plain ? " (exact)" : " (approximate)");
}

std::string plain_error_text(const ErrorAtSize& at) {
  if (at.error.plain) {
    return fmt::format("{:.4g}, with type I {:.4g}", at.error.plain->type_two,
                       at.error.plain->type_one);
  }
  return at.simulated ? fmt::format("{:.3g} (simulated)", at.simulated->type_two_without_coin) : "";
}

std::string simulation_text(const ErrorAtSize& at) {
  if (!at.simulated) return "";
  return fmt::format("{:.4g} +- {:.2g} ({} runs)", at.simulated->type_two,
                     2 * at.simulated->standard_error, at.simulated->runs);
}

/// A table with a column for each way of seeing the data. A row without a figure is left out.
class PowerTable {
 public:
  explicit PowerTable(const PairPower& pair) : rows_{{""}} {
    if (pair.with_mechanism) {
      columns_.push_back(&*pair.with_mechanism);
      rows_[0].emplace_back("with the mechanism");
    }
    columns_.push_back(&pair.without_mechanism);
    rows_[0].emplace_back("without privacy");
  }

  template <class Text>
  void add(std::string heading, Text text) {
    TextRow row{std::move(heading)};
    for (const PowerAnalysis* analysis : columns_) row.push_back(text(*analysis));
    if (std::count(row.begin(), row.end(), "") < std::ssize(columns_)) rows_.push_back(row);
  }

  /// `pick` gives an analysis's error at some size, or null.
  template <class Pick>
  void add_error(const std::string& heading, Pick pick) {
    using Text = std::string (*)(const ErrorAtSize&);
    for (const auto& row : {std::pair<std::string, Text>{heading, error_text},
                            {"  by simulation", simulation_text},
                            {"  without the coin", plain_error_text}}) {
      add(row.first, [&](const PowerAnalysis& analysis) {
        const ErrorAtSize* at = pick(analysis);
        return at == nullptr ? "" : row.second(*at);
      });
    }
  }

  void print() const { print_table(rows_, 2); }

 private:
  std::vector<const PowerAnalysis*> columns_;
  std::vector<TextRow> rows_;
};

void print_pair_power(const PairPower& pair, const PowerReport& report) {
  const double unit = unit_size(report.units);
  print_table({{fmt::format("{} (null) against {}, at level {}", pair.null, pair.alternative,
                            report.goal.level)}});
  PowerTable table(pair);
  table.add(fmt::format("relative entropy D ({})", to_string(report.units)),
            [&](const PowerAnalysis& analysis) { return figure_text(analysis.divergence / unit); });
  table.add(fmt::format("samples for power {}", report.goal.power),
            [](const PowerAnalysis& analysis) { return samples_text(analysis.needed.samples); });
  table.add("  by Chernoff-Stein", [](const PowerAnalysis& analysis) {
    return samples_text(analysis.needed.chernoff_stein);
  });
  table.add_error("type-II error at that size", [](const PowerAnalysis& analysis) {
    return analysis.at_needed ? &*analysis.at_needed : nullptr;
  });
  for (std::size_t n = 0; n < pair.without_mechanism.errors.size(); ++n) {
    const double samples = pair.without_mechanism.errors[n].samples;
    table.add_error(fmt::format("type-II error at n = {:.0f}", samples),
                    [n](const PowerAnalysis& analysis) { return &analysis.errors[n]; });
    table.add("  by Chernoff-Stein", [&](const PowerAnalysis& analysis) {
      return probability_text(-samples * analysis.divergence);
    });
    table.add("  -log(error) / n", [&](const PowerAnalysis& analysis) {
      return figure_text(-analysis.errors[n].error.log_beta / samples / unit);
    });
  }
  table.print();
  fmt::print("\n");
}

}  // namespace

Value power_json(const PowerReport& report) {
  const double unit = unit_size(report.units);
  Value::List pairs;
  for (const PairPower& pair : report.pairs) {
    pairs.emplace_back(
        Value::Object{{"null", pair.null},
                      {"alternative", pair.alternative},
                      {"with_mechanism",
                       pair.with_mechanism ? analysis_json(*pair.with_mechanism, unit) : Value()},
                      {"without_mechanism", analysis_json(pair.without_mechanism, unit)}});
  }
  return Value::Object{{"level", report.goal.level},
                       {"power", report.goal.power},
                       {"units", std::string(to_string(report.units))},
                       {"samples_needed", most_needed(report, true)},
                       {"samples_needed_without_mechanism", most_needed(report, false)},
                       {"pairs", std::move(pairs)}};
}

void print_power(const PowerReport& report) {
  for (const PairPower& pair : report.pairs) print_pair_power(pair, report);
  const double with = most_needed(report, true);
  const double without = most_needed(report, false);
  if (report.pairs.front().with_mechanism && std::isfinite(with)) {
    fmt::print("Privacy multiplies the samples needed by {:.1f}: {:.0f} in place of {:.0f}.\n",
               with / without, with, without);
  }
  fmt::print(
      "Errors are those of the best test, which tosses a coin at its threshold (test "
      "--randomize).\n"
      "Approximate ones come from a Fourier series; +- is two standard errors. Chernoff-Stein "
      "takes\n"
      "the error as exp(-n D), whose exponent is right only for large n.\n");
}

}  // namespace hypriv::cli
