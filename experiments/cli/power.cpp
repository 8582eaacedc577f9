#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/input_options.hpp"
#include "cli/printing.hpp"
#include "cli/study_size_text.hpp"
#include "hypriv/experiments/power.hpp"

namespace hypriv::cli {
namespace {

using experiments::ErrorAtSize;
using experiments::PairPower;
using experiments::PowerAnalysis;
using experiments::PowerReport;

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
  PowerTable(const PairPower& pair, bool has_coin) : rows_{{""}}, has_coin_(has_coin) {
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
      if (row.second == plain_error_text && !has_coin_) continue;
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
  bool has_coin_;
};

void print_pair_power(const PairPower& pair, const PowerReport& report) {
  const double unit = unit_size(report.units);
  print_table({{fmt::format("{} (null) against {}, at level {}", pair.null, pair.alternative,
                            report.goal.level)}});
  const bool is_pearsons = is_of_independence(report) && &pair == &report.pairs.back();
  PowerTable table(pair, !is_pearsons);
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

void print_power(const PowerReport& report) {
  fmt::print("For {}.\nTwo arms that are compared with each other are sized by --versus.\n\n",
             study_in_words(report));
  for (const PairPower& pair : report.pairs) print_pair_power(pair, report);
  const double with = report.samples_needed;
  const double without = report.samples_needed_without_mechanism;
  if (report.pairs.front().with_mechanism && std::isfinite(with)) {
    fmt::print("Privacy multiplies the samples needed by {:.1f}: {:.0f} in place of {:.0f}.\n",
               with / without, with, without);
  }
  if (is_of_independence(report)) {
    fmt::print(
        "Each record has a group, drawn from the prior, and an output. The first table is for the "
        "best test,\nwhich knows every source; its D is the mutual information. The second, and "
        "the samples needed, are\nfor Pearson's chi-squared test of independence, by the "
        "noncentral law; +- is two standard errors.\n");
    return;
  }
  if (report.worst_case) {
    fmt::print(
        "The level and the errors hold for every source in the solution's balls, for the test "
        "without a\ncoin.\n");
    return;
  }
  fmt::print(
      "Errors are those of the best test, which tosses a coin at its threshold (test "
      "--randomize).\n"
      "Approximate ones come from a Fourier series; +- is two standard errors. Chernoff-Stein "
      "takes\n"
      "the error as exp(-n D), whose exponent is right only for large n.\n");
}

int analyse_study(const Arguments& arguments) {
  const experiments::Settings settings = read_settings(arguments);
  const experiments::PowerOptions options = power_options(settings);
  experiments::FileForm form = form_of(arguments);
  const experiments::PlannedStudy planned = planned_study(settings, scores_of(arguments, form));
  form.one_hypothesis = !planned.claim.empty() && !planned.versus;
  experiments::Study study = study_of(arguments, form);
  set_contrast(study, settings);
  if (!planned.empty()) {
    const experiments::StudySize size = size_study(study, planned, options);
    wants_json(arguments) ? print_json(to_value(size)) : print_study_size(size);
    return 0;
  }
  const PowerReport report = power(study, options);
  wants_json(arguments) ? print_json(to_value(report)) : print_power(report);
  return 0;
}

const bool added_power = add_command(
    {.name = "power",
     .summary = "give the type-II error and the samples needed, with and without privacy",
     .description =
         "For one sample between known sources, and the most powerful test at a level, gives the "
         "samples needed for a target power and "
         "the type-II error at given sizes, beside what the Chernoff-Stein exponent alone "
         "suggests. "
         "The figures are exact for two outputs. Otherwise they come from a Fourier series for the "
         "law of the statistic, and are checked by simulation. A saved solution brings its own "
         "sources. Under the contrast average, the samples needed are those of Pearson's test of "
         "independence between hypothesis and output.\n\n--versus, --goodness-of-fit, and --share "
         "or "
         "--mean with a threshold size the tests that these options run in hypriv test. The "
         "sources are "
         "then what the population is expected to be. Counts are taken as a pilot, whose error the "
         "size "
         "allows for, with a range.",
     .options = joined({study_options(),
                        {place_of("versus"), place_of("goodness-of-fit")},
                        claim_options(),
                        {place_of("power"), place_of("samples"), place_of("simulate"),
                         place_of("seed"), place_of_other_settings(), format_option()},
                        table_form_options()}),
     .examples =
         {{"what a saved solution costs in samples",
           "hypriv power --mechanism solution.json --power 0.9"},
          {"the error at two sizes",
           "hypriv power --mechanism solution.json --samples 100,2000 --level 0.01"},
          {"the size of each of two arms", "hypriv power --mechanism solution.json --versus"},
          {"to show that a share of 0.3 is above 0.25",
           "hypriv power --mechanism mechanism.json --source 0.3,0.7 --share yes --at-most 0.25"}},
     .run = analyse_study});

}  // namespace
}  // namespace hypriv::cli
