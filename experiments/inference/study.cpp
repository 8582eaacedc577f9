#include "inference/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "formats/margins.hpp"
#include "formats/problem_text.hpp"
#include "formats/symbol_columns.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/error.hpp"
#include "inference/evidence.hpp"
#include "inference/pilot.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::inference {
namespace {

/// A saved contrast on other sources. Where those are the same hypotheses in another order, its
/// pairs and its prior follow their names.
Contrast contrast_on(const Problem& problem, const Problem& saved) {
  const std::vector<std::string>& names = problem.hypotheses;
  if (names.empty() || !std::ranges::is_permutation(names, saved.hypotheses)) return saved.contrast;
  const auto place_of = [&](std::size_t k) -> std::size_t {
    return std::ranges::find(names, saved.hypotheses[k]) - names.begin();
  };
  if (is_listed(saved.contrast)) {
    std::vector<Pair> pairs = saved.pairs();
    for (Pair& pair : pairs) pair = {place_of(pair.first), place_of(pair.second)};
    return listed_contrast(std::move(pairs));
  }
  const std::vector<double> weights = prior_of(saved.contrast);
  std::vector<double> prior(weights.size());
  for (std::size_t k = 0; k < weights.size(); ++k) prior[place_of(k)] = weights[k];
  return prior.empty() ? saved.contrast : average_contrast(std::move(prior));
}

/// A row of counts for each group, or a single one. `each` hears of every row, in order.
std::vector<experiments::Counts> tally_of(formats::KnownSymbols& symbols,
                                          const std::function<void(std::size_t)>& each) {
  std::vector<experiments::Counts> rows;
  while (symbols.next()) {
    if (symbols.current_group() == rows.size()) rows.emplace_back();
    std::vector<double>& counts = rows[symbols.current_group()].counts;
    if (symbols.current() >= counts.size()) counts.resize(symbols.symbols().size());
    counts[symbols.current()] += symbols.records().weight();
    if (each) each(symbols.current());
  }
  if (const std::string left_out = symbols.left_out(); !left_out.empty()) {
    monitor::note(fmt::format("counted {} rows{}", symbols.count(), left_out));
  }
  for (experiments::Counts& row : rows) {
    row.labels = symbols.symbols();
    row.counts.resize(row.labels.size());
    row.samples = std::accumulate(row.counts.begin(), row.counts.end(), 0.0);
  }
  return rows;
}

}  // namespace

using monitor::setting;

Setup::Setup(const experiments::Study& study) {
  const bool saved = study.mechanism && study.mechanism->problem;
  if (study.sources) {
    problem = formats::problem_on(sources_of(*study.sources, study.smoothing));
    pilot_sizes = inference::pilot_sizes(*study.sources);
    if (saved) problem.contrast = contrast_on(problem, *study.mechanism->problem);
    if (saved && hypriv::is_uncertain(study.mechanism->balls)) {
      monitor::note(fmt::format("{} are taken as exact, in place of the solution's balls",
                                setting("sources")));
    }
  } else if (!saved) {
    throw InputError(
        fmt::format("the sources are missing; expected {} with a table, or a saved solution",
                    setting("sources")));
  } else if (study.smoothing != 0) {
    throw InputError(fmt::format("{} needs {}; a saved solution's are used as they are",
                                 setting("smoothing"), setting("sources")));
  } else {
    problem = *study.mechanism->problem;
    pilot_sizes = study.mechanism->pilot_sizes;
    balls = study.mechanism->balls;
  }
  problem.contrast = study.contrast.value_or(problem.contrast);
  at_place("the contrast",
           [&] { require_contrast_fits(problem.contrast, problem.sources.size()); });
  if (study.mechanism) mechanism = mechanism_for(problem, *study.mechanism);
  symbols = study.mechanism && problem.symbols.empty()
                ? study.mechanism->symbol_names()
                : formats::labels_or_numbers(problem.symbols, problem.alphabet_size());
  labels = study.mechanism ? study.mechanism->output_names() : symbols;
}

std::size_t Setup::hypothesis(const std::string& name, const char* option) const {
  const formats::Labels names =
      formats::labels_or_numbers(problem.hypotheses, problem.sources.size(), "p");
  const std::size_t k = formats::LabelFinder(names).find(text::composed(name));
  if (k != text::LabelIndex::kAbsent) return k;
  throw InputError(setting(option) + ": " +
                   text::printable(unknown_name("hypothesis", name, names)));
}

std::vector<Pair> Setup::pairs(const std::string& null, const std::string& alternative) const {
  if (problem.sources.size() < 2) throw InputError("found one source; expected two or more");
  if (null.empty() && alternative.empty()) return problem.pairs();
  std::vector<Pair> pairs = contrast_pairs(Contrast::all_pairs, problem.sources.size());
  if (!null.empty()) {
    std::erase_if(pairs, [k = hypothesis(null, "null")](Pair pair) { return pair.first != k; });
  }
  if (!alternative.empty()) {
    const std::size_t k = hypothesis(alternative, "alternative");
    std::erase_if(pairs, [k](Pair pair) { return pair.second != k; });
  }
  if (!pairs.empty()) return pairs;
  throw InputError(fmt::format("{} and {} are the same; expected two hypotheses", setting("null"),
                               setting("alternative")));
}

OutputPair Setup::outputs(Pair pair) const {
  return observed_pair(problem.sources[pair.first], problem.sources[pair.second], channel());
}

std::vector<double> Setup::chances(std::size_t hypothesis) const {
  const Distribution& source = problem.sources[hypothesis];
  return mechanism ? mechanism->apply(source) : source.values();
}

experiments::Counts count_labels(const experiments::Records& records,
                                 const std::vector<std::string>& labels, const std::string& kind,
                                 const std::function<void(std::size_t)>& each) {
  formats::KnownSymbols symbols(records, labels, kind, experiments::kOutputHeading);
  experiments::Counts counts = std::move(tally_of(symbols, each).front());
  if (counts.samples == 0) throw InputError(symbols.records().name() + ": every count is 0");
  return counts;
}

std::vector<experiments::Counts> count_samples(const experiments::Records& records,
                                               const std::optional<experiments::Records>& others,
                                               const std::vector<std::string>& labels,
                                               const std::string& kind) {
  experiments::Counts first = count_labels(records, labels, kind);
  if (!others) return {std::move(first)};
  const experiments::Counts second = count_labels(*others, labels, kind);
  text::LabelIndex both;
  for (const std::string& label : first.labels) both.add(label);
  std::vector<double> counts(both.size());
  bool overlap = false;
  for (std::size_t j = 0; j < second.labels.size(); ++j) {
    const std::size_t position = both.add(second.labels[j]);
    counts.resize(both.size());
    counts[position] = second.counts[j];
    overlap = overlap || position < first.labels.size();
  }
  if (!overlap) monitor::warn("the two samples have no value in common; check how they are spelt");
  first.labels = both.labels();
  first.counts.resize(both.size());
  return {std::move(first), {both.labels(), std::move(counts), second.samples}};
}

std::vector<experiments::Group> count_groups(const experiments::Records& records,
                                             const std::vector<std::string>& labels,
                                             const std::string& by) {
  formats::KnownSymbols symbols(records, labels, "output", experiments::kOutputHeading, by);
  std::vector<experiments::Counts> rows = tally_of(symbols, {});
  const std::string place = fmt::format("{}: column {}", symbols.records().name(), text::shown(by));
  formats::warn_of_twins(symbols.groups(), place);
  std::map<std::pair<double, std::string>, std::size_t> order;
  for (std::size_t g = 0; g < rows.size(); ++g) {
    const std::string& name = symbols.groups()[g];
    if (formats::may_name_margin(name)) {
      monitor::warn(fmt::format("{}: {} is taken as a group; if it holds totals, remove it", place,
                                text::shown(name)));
    }
    if (rows[g].samples > 0) order[{formats::label_value(name), name}] = g;
  }
  if (order.size() < 2) {
    throw InputError(fmt::format("{}: found {} with records; expected two groups or more", place,
                                 order.empty() ? "no group" : "one group"));
  }
  std::vector<experiments::Group> groups;
  groups.reserve(order.size());
  for (const auto& [key, g] : order) groups.push_back({key.second, std::move(rows[g])});
  return groups;
}

void check_outputs_occur(const Mechanism& mechanism, const experiments::Counts& seen) {
  for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
    if (seen.counts[j] == 0 || std::ranges::max(mechanism.column(j)) > 0) continue;
    throw InputError(fmt::format("the records hold {}, which the mechanism never gives",
                                 text::shown(seen.labels[j])));
  }
}

std::vector<std::string> symbols_of_rows(const experiments::Study& study) {
  const experiments::NamedMechanism& named = study.mechanism.value();
  if (!study.sources) return named.symbol_names();
  const std::vector<std::string>& of_sources = study.sources->symbols;
  const bool by_position = named.symbols.empty() && of_sources.size() == named.mechanism.inputs();
  return by_position ? of_sources : named.symbol_names();
}

Value::Object counts_json(const experiments::Counts& counts) {
  Value::Object by_label;
  for (std::size_t j = 0; j < counts.counts.size(); ++j) {
    by_label.emplace_back(counts.labels[j], counts.counts[j]);
  }
  return {{"samples", counts.samples}, {"counts", std::move(by_label)}};
}

}  // namespace hypriv::inference
