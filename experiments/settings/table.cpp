// The table of settings. A record here is an option of each command that it names, with its help,
// its entry in the man page and its completion; a keyword of the function of that name in Python;
// and, with a section, a key of configs. hypriv/experiments/settings.hpp explains the members.
#include "settings/table.hpp"

#include "formats/problem_text.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::settings {
namespace {

using experiments::Recorded;
using experiments::Setting;
using experiments::SettingRange;
using experiments::SettingValue;
using Fronts = experiments::SettingUse::Fronts;
using Type = experiments::SettingType;

constexpr double kAnyFinite = std::numeric_limits<double>::max();

SettingValue typed_budgets(std::string_view text) { return formats::parse_budgets(text); }

SettingValue typed_constraint(std::string_view text) {
  const formats::ConstraintText typed = formats::parse_constraint(text);
  return std::vector<experiments::Budget>{{typed.metric, typed.budgets, "constraint"}};
}

SettingValue typed_contrast(std::string_view text) {
  return std::string(to_string(parse_contrast(text)));
}

SettingValue typed_prior(std::string_view text) {
  // As a prior, "0,1" has one reading only.
  return text::parse_numbers(text::trim(text) == "0,1" ? "0, 1" : text);
}

SettingValue typed_outputs(std::string_view text) {
  const std::size_t outputs = formats::parse_outputs(text);
  if (outputs == 0) return "M";
  if (outputs == kFreeOutputs) return "free";
  return std::uint64_t{outputs};
}

SettingValue typed_units(std::string_view text) {
  return std::string(to_string(experiments::parse_units(text)));
}

/// In the order of `hypriv solve --help`.
std::vector<Setting> settings_of_designs() {
  return {
      // In a config, the smoothing is a parameter of the source generators.
      {.name = "smoothing",
       .type = Type::number,
       .placeholder = "A",
       .help = "add A to every count or probability, and normalise",
       .fallback = "0",
       .range = {.least = 0, .most = kAnyFinite},
       .uses = {{"solve"},
                {"evaluate"},
                {"fit", "add A to every count"},
                {"test"},
                {"estimate"},
                {"power"}}},
      {.name = "epsilon",
       .type = Type::number_or_each,
       .placeholder = "E[,E...]",
       .help = "the privacy budget: one for all sources, or one for each",
       .range = {.least = 0,
                 .subject = "the budget",
                 .wording = "a number that is not negative, or inf"},
       .parser = typed_budgets,
       .repeatable = true,
       .uses = {{"solve"}},
       .config = {.section = "budget"}},
      {.name = "target-utility",
       .type = Type::number,
       .placeholder = "U",
       .help = "in place of a budget: find the least one at which the utility reaches this",
       .range = {.least = 0, .open = true, .subject = "the target", .wording = "a positive number"},
       .uses = {{"solve"}},
       .config = {.section = "budget"}},
      {.name = "target-samples",
       .type = Type::number,
       .placeholder = "N",
       .help = "in place of a budget: find the least one at which a test needs no more samples",
       .range = {.least = 1, .most = experiments::kMaxSamples, .whole = true},
       .uses = {{"solve"}},
       .config = {.section = "budget"}},
      {.name = "privacy",
       .type = Type::plugin,
       .placeholder = "METRIC",
       .help = "the privacy metric; repeat it with --epsilon for several constraints",
       .fallback = "mutual-information",
       .repeatable = true,
       .uses = {{"solve"}},
       .config = {.section = "sweep", .recorded = Recorded::always}},
      {.name = "constraint",
       .type = Type::constraints,
       .placeholder = "METRIC@E[,E...]",
       .help = "a further constraint, such as local-dp@2; may be repeated",
       .parser = typed_constraint,
       .repeatable = true,
       .uses = {{"solve"}},
       .config = {.section = "sweep"}},
      {.name = "radius",
       .type = Type::number_or_each,
       .placeholder = "R[,R...]",
       .help = "design for every source within this total-variation distance",
       .range = {.least = 0, .most = 1, .subject = "the radius"},
       .uses = {{"solve"}},
       .config = {.section = "sweep"}},
      {.name = "confidence",
       .type = Type::number,
       .placeholder = "C",
       .help = "from a table of counts: the true sources keep the budget and the utility with this "
               "probability",
       .range = {.least = 0, .most = 1, .open = true},
       .example = "0.95",
       .uses = {{"solve"}},
       .config = {.section = "sweep",
                  .or_none = true,
                  .range = SettingRange{.least = 1e-6, .most = 1 - 1e-12}}},
      {.name = "utility",
       .type = Type::plugin,
       .placeholder = "METRIC",
       .help = "what is maximised",
       .fallback = "relative-entropy",
       .uses = {{"solve"}},
       .config = {.section = "sweep", .recorded = Recorded::always, .column = "utility_metric"}},
      {.name = "contrast",
       .type = Type::text,
       .placeholder = "NAME",
       .help = "the pairs of hypotheses to tell apart; average compares each with their mixture",
       .fallback = "first-vs-rest",
       .choices = {"first-vs-rest", "rest-vs-first", "all-pairs", "average"},
       .parser = typed_contrast,
       .uses = {{"solve"},
                {"evaluate"},
                {.command = "test", .fronts = Fronts::keyword_only},
                {"power"}},
       .config = {.section = "sweep", .recorded = Recorded::always}},
      {.name = "pair",
       .type = Type::texts,
       .placeholder = "A,B",
       .help =
           "an ordered pair of hypotheses that counts, by name or by number from 1, in place of "
           "a contrast; may be repeated",
       .uses = {{"solve"},
                {"evaluate"},
                {.command = "test", .fronts = Fronts::keyword_only},
                {"power"}},
       .config = {.section = "sweep"}},
      {.name = "prior",
       .type = Type::numbers,
       .placeholder = "W,...",
       .help = "the weight of each source in the mixture and in the average; equal by default",
       .parser = typed_prior,
       .uses = {{"solve"},
                {"evaluate"},
                {.command = "test", .fronts = Fronts::keyword_only},
                {"power"}},
       .config = {.section = "sweep"}},
      {.name = "protect",
       .type = Type::text,
       .placeholder = "WHOM",
       .help = "whose leakage the budgets limit",
       .fallback = "sources",
       .choices = {"sources", "mixture"},
       .uses = {{"solve"}},
       .config = {.section = "sweep"}},
      {.name = "outputs",
       .type = Type::whole_number,
       .placeholder = "N|free",
       .help = "the most outputs allowed; M is the number of symbols",
       .fallback = "M",
       .range = {.least = 1},
       .parser = typed_outputs,
       .uses = {{"solve"}},
       .config = {.section = "sweep", .recorded = Recorded::always}},
      {.name = "solver",
       .type = Type::plugin,
       .placeholder = "SOLVER",
       .help = "auto picks the strongest that supports the problem",
       .fallback = "auto",
       .uses = {{"solve"}},
       .config = {.section = "sweep", .recorded = Recorded::always}},
      {.name = "gap",
       .type = Type::number,
       .placeholder = "SHARE",
       .help = "the relative gap within which a result is optimal",
       .fallback = "1e-6",
       .range = {.least = 0, .most = 1, .open = true},
       .example = "1e-6",
       .uses = {{"solve"}},
       .config = {.section = "sweep",
                  .recorded = Recorded::always,
                  .column = "target_gap",
                  .column_if_swept = true}},
      {.name = "time-limit",
       .type = Type::number,
       .placeholder = "SECONDS",
       .help = "stop then, with the best mechanism so far",
       .range = {.least = 0, .wording = "seconds from 0 up"},
       .uses = {{"solve"}},
       .config = {.section = "campaign", .recorded = Recorded::freely}},
      {.name = "unchecked",
       .type = Type::flag,
       .help = "take the solver's bound at its word, and mark it as unchecked",
       .uses = {{"solve"}},
       .config = {.section = "campaign", .recorded = Recorded::freely}},
      {.name = "seed",
       .type = Type::whole_number,
       .placeholder = "N",
       .help = "the seed of solvers that start at random",
       .fallback = "0",
       .range = {.least = 0},
       .uses = {{"solve"},
                {.command = "privatize",
                 .help = "make the draws repeatable, for experiments; the result is not private",
                 .has_default = false},
                {.command = "test",
                 .help = "the seed of that coin, or of a simulated p-value",
                 .has_default = false},
                {"power", "the seed of the simulation"}},
       .config = {.section = "campaign", .recorded = Recorded::always}},
      // 0 is one for each CPU, as in the command by default. A library is a guest, and takes one.
      {.name = "threads",
       .type = Type::whole_number,
       .placeholder = "N",
       .help = "by default, one for each CPU; the result is the same on any number",
       .range = {.least = 0},
       .option_range = SettingRange{.least = 1, .most = experiments::kMaxThreads},
       .uses = {{"solve"}, {.command = "verify", .fronts = Fronts::option_only}}},
      {.name = "units",
       .type = Type::text,
       .placeholder = "UNITS",
       .help = "the unit of information",
       .fallback = "nats",
       .choices = {"nats", "bits"},
       .parser = typed_units,
       .uses = {{"solve"},
                {"evaluate"},
                {.command = "privatize", .fronts = Fronts::option_only},
                {"test"},
                {"power"},
                {"baseline"}},
       .config = {.section = "campaign", .recorded = Recorded::always}},
  };
}

std::vector<Setting> settings_of_inference() {
  return {
      {.name = "null",
       .type = Type::text,
       .placeholder = "NAME",
       .help = "the null hypothesis; by default the first, or as the contrast has it",
       .uses = {{"test"}, {"power"}}},
      {.name = "alternative",
       .type = Type::text,
       .placeholder = "NAME",
       .help = "the alternative hypothesis",
       .uses = {{"test"}, {"power"}}},
      {.name = "level",
       .type = Type::number,
       .placeholder = "ALPHA",
       .help = "the type-I error allowed",
       .fallback = "0.05",
       .range = {.least = experiments::kMinLevel,
                 .most = experiments::kMaxLevel,
                 .subject = "the level"},
       .uses = {{"solve", "for a target of samples: the test's type-I error"}, {"test"}, {"power"}},
       .config = {.section = "test", .recorded = Recorded::always}},
      // TestGoal::validate also holds it above the level, and below 1.
      {.name = "power",
       .type = Type::number,
       .placeholder = "POWER",
       .help = "the target: 1 minus the type-II error",
       .fallback = "0.8",
       .range = {.least = 0, .most = 1},
       .uses = {{"solve", "for a target of samples: the test's power"},
                {.command = "test",
                 .help =
                     "let a sequential test also accept the null hypothesis, keeping this power",
                 .has_default = false},
                {"power"}},
       .config = {.section = "test", .recorded = Recorded::always}},
      {.name = "samples",
       .type = Type::numbers,
       .placeholder = "N[,N...]",
       .help = "also give the type-II error at these sizes",
       .range = {.least = 1, .most = experiments::kMaxSamples, .whole = true},
       .uses = {{"power"}}},
      {.name = "simulate",
       .type = Type::whole_number,
       .placeholder = "RUNS",
       .help = "check every error with this many runs, or none with 0; by default, approximate "
               "ones get up to 100000",
       .range = {.least = 0, .most = experiments::kMaxSimulationRuns},
       .uses = {{"power"}}},
      {.name = "goodness-of-fit",
       .type = Type::flag,
       .help = "test the null hypothesis alone, against everything else",
       .uses = {{"test"},
                {"power", "size one sample, for the test of its fit to the null hypothesis"}}},
      // In `test` and `estimate`, it names a file, and is no setting.
      {.name = "versus",
       .type = Type::flag,
       .help = "size two arms, for their test against each other; every size is for each arm",
       .uses = {{"power"}}},
      {.name = "sequential",
       .type = Type::flag,
       .help = "take the records in order, and say at which they decide; valid whenever one stops",
       .uses = {{"test"}}},
      {.name = "randomize",
       .type = Type::flag,
       .help = "toss a coin at the threshold, so that the type-I error is the level exactly",
       .uses = {{"test"}}},
      {.name = "confidence",
       .type = Type::number,
       .placeholder = "C",
       .help = "the chance that an interval holds what it estimates",
       .fallback = "0.95",
       .range = {.least = 0.5, .most = 1 - 1e-9, .wording = "a number from 0.5 to below 1"},
       .option_range = SettingRange{.least = 0, .most = 1},
       .uses = {{"estimate"}}},
  };
}

/// Of the questions that need no sources, and of their mechanisms.
std::vector<Setting> settings_of_questions() {
  return {
      {.name = "by",
       .type = Type::text,
       .placeholder = "COLUMN",
       .help = "test that the groups in this column have one source; it needs no sources",
       .uses = {{"test"}}},
      {.name = "share",
       .type = Type::texts,
       .placeholder = "A,B,...",
       .help = "ask about the share of the population that has any of these symbols",
       .uses = {{"test"},
                {"estimate"},
                {"power"},
                {"baseline", "pool the symbols into these and the rest, for their share alone"}}},
      {.name = "at-most",
       .type = Type::number,
       .placeholder = "X",
       .help = "the null hypothesis: the share or the mean, or its difference, is no more",
       .range = {.least = -kAnyFinite, .most = kAnyFinite},
       .uses = {{"test"}, {"power"}}},
      {.name = "at-least",
       .type = Type::number,
       .placeholder = "X",
       .help = "the null hypothesis: it is no less",
       .range = {.least = -kAnyFinite, .most = kAnyFinite},
       .uses = {{"test"}, {"power"}}},
      {.name = "epsilon",
       .type = Type::number,
       .placeholder = "E",
       .help = "the privacy budget",
       .range = {.least = 0,
                 .most = kAnyFinite,
                 .subject = "the budget",
                 .wording = "a number that is not negative"},
       .uses = {{"baseline"}}},
      {.name = "privacy",
       .type = Type::plugin,
       .placeholder = "METRIC",
       .help = "the privacy metric, which must ignore the source",
       .fallback = "local-dp",
       .uses = {{"baseline"}}},
  };
}

std::vector<Setting> settings_of_statements() {
  return {
      {.name = "delta",
       .type = Type::number,
       .placeholder = "D",
       .help = "state the guarantee in words, and as an epsilon at this delta",
       .range = {.least = 0, .most = 1 - 1e-9, .wording = "a number from 0 to below 1"},
       .example = "1e-6",
       .uses = {{"evaluate"}}},
      // The binomial tails keep their digits up to these two limits.
      {.name = "releases",
       .type = Type::whole_number,
       .placeholder = "K",
       .help = "for the statement: the outputs that each respondent gives",
       .fallback = "1",
       .range = {.least = 1, .most = 1e6},
       .uses = {{"evaluate"}}},
      {.name = "shuffled",
       .type = Type::whole_number,
       .placeholder = "N",
       .help = "for the statement: the respondents among whom the outputs are shuffled",
       .range = {.least = 1, .most = 1e9},
       .uses = {{"evaluate"}}},
  };
}

std::vector<Setting> settings_of_campaigns() {
  return {
      {.name = "retry-failed",
       .type = Type::flag,
       .help = "also solves again the tasks that ended as failed or timeout",
       .uses = {{"run"}, {.command = "submit", .fronts = Fronts::option_only}}},
      // 0 stands for the default.
      {.name = "threads",
       .type = Type::whole_number,
       .placeholder = "N",
       .help = "by default, one for each CPU that the process was given",
       .range = {.least = 0, .most = experiments::kMaxThreads},
       .option_range = SettingRange{.least = 1, .most = experiments::kMaxThreads},
       .uses = {{"run"}}},
      {.name = "shard",
       .type = Type::text,
       .placeholder = "I/N",
       .help = "solves only part I of N, counted from 0",
       .fallback = "0/1",
       .uses = {{"run"}}},
      {.name = "facets",
       .type = Type::whole_number,
       .placeholder = "N",
       .help = "the most figures of one kind",
       .fallback = "12",
       .range = {.least = 1, .most = 200},
       .uses = {{"report"}}},
  };
}

}  // namespace

std::vector<Setting> table() {
  std::vector<Setting> all;
  for (const auto& part : {settings_of_designs(), settings_of_inference(), settings_of_questions(),
                           settings_of_statements(), settings_of_campaigns()})
    all.insert(all.end(), part.begin(), part.end());
  return all;
}

}  // namespace hypriv::settings
