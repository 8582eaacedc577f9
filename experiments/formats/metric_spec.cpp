#include "formats/metric_spec.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/labels.hpp"
#include "formats/parameter_table.hpp"
#include "hypriv/error.hpp"
#include "hypriv/table.hpp"
#include "monitor/messages.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using ChangeTable = std::function<std::string(const std::string& key, const std::string& value)>;

/// The spec with the value of each table parameter changed.
std::string with_tables_changed(PluginKind kind, std::string_view spec, const ChangeTable& change) {
  const Labels parts = parts_between(spec, ':');
  if (parts.size() < 2) return std::string(spec);
  const Registry::Entry& entry = registry().entry(kind, text::trim(parts.front()));
  std::string changed = parts.front();
  for (std::size_t n = 1; n < parts.size(); ++n) {
    const std::string_view part = parts[n];
    const std::size_t equals = part.find('=');
    const std::string key(text::trim(part.substr(0, equals)));
    if (equals == std::string_view::npos || !takes_table(entry, key)) {
      changed += ':' + parts[n];
    } else {
      changed +=
          fmt::format(":{}={}", key, change(key, std::string(text::trim(part.substr(equals + 1)))));
    }
  }
  return changed;
}

/// Gives each label the spelling of the symbol that it names, as "2" for "2.0".
void respell(Labels& labels, const Labels& symbols) {
  const LabelFinder finder(symbols);
  for (std::string& label : labels) {
    const std::size_t found = finder.find(label);
    if (found != text::LabelIndex::kAbsent) label = symbols[found];
  }
}

/// Whether labels can only stand in the order of symbols that have no names. Other numbers are not
/// trusted so: they may be the first column of a table that has no labels.
bool only_give_an_order(const Labels& labels) {
  bool from_zero = true;
  for (std::size_t i = 0; i < labels.size(); ++i)
    from_zero = from_zero && labels[i] == std::to_string(i);
  return from_zero || std::ranges::none_of(labels, text::is_number);
}

}  // namespace

bool takes_table(const Registry::Entry& entry, std::string_view key) {
  const std::vector<Parameter>& parameters = entry.description.parameters;
  const auto own = std::ranges::find(parameters, key, &Parameter::name);
  if (own != parameters.end()) return is_table(*own);
  return entry.kind == PluginKind::privacy && key == secret_parameter().name;
}

bool needs_table(const Registry::Entry& entry) {
  return std::ranges::any_of(entry.description.parameters, is_table);
}

std::string inline_table(const std::string& value, const Locate& locate) {
  if (is_inline_table(value)) return value;
  if (value.empty()) throw InputError("found no file after '='; expected a table");
  Table table = read_parameter_table(locate ? locate(value) : value);
  table.name = value;
  return to_text(table);
}

std::string with_inline_tables(PluginKind kind, std::string_view spec, const Locate& locate) {
  return with_tables_changed(kind, spec, [&](const std::string& key, const std::string& value) {
    return at_place(key, [&] { return inline_table(value, locate); });
  });
}

std::string without_table_numbers(std::string_view text) {
  std::string shortened;
  for (std::size_t start = text.find("[/"); start != std::string_view::npos;
       start = text.find("[/")) {
    const std::size_t stop = std::min(text.find(']', start), text.size() - 1) + 1;
    const bool table = text.substr(start, stop - start).find('|') != std::string_view::npos;
    shortened += text.substr(0, table ? start : stop);
    text.remove_prefix(stop);
  }
  return shortened += text;
}

std::shared_ptr<const PrivacyMetric> fitted_to(const Problem& problem,
                                               std::shared_ptr<const PrivacyMetric> metric) {
  if (!has_tables(*metric)) return metric;
  const Labels symbols = labels_or_numbers(problem.symbols, problem.alphabet_size());
  const bool has_secret = std::ranges::any_of(
      tables_of(*metric), [](const auto& own) { return own.first == secret_parameter().name; });
  const auto relabel = [&](const std::string& key, const std::string& value) {
    Table table = parse_table(value);
    if (table.rows.empty() || (has_secret && key != secret_parameter().name)) return value;
    const bool square = table.rows == table.columns && key != secret_parameter().name;
    if (problem.symbols.empty() && table.rows.size() == symbols.size() &&
        only_give_an_order(table.rows)) {
      monitor::note(
          fmt::format("{}: the symbols have no names, so its rows are taken in their order",
                      text::printable(table.name)));
      table.rows = symbols;
    }
    respell(table.rows, symbols);
    if (square) table.columns = table.rows;
    return to_text(table);
  };
  const auto make = [](const std::string& spec) { return registry().make<PrivacyMetric>(spec); };
  metric = make(with_tables_changed(PluginKind::privacy, full_spec(*metric), relabel));
  return make(spec_for_symbols(*metric, symbols));
}

std::shared_ptr<const PrivacyMetric> metric_for(const Problem& problem, std::string_view spec) {
  return fitted_to(problem,
                   registry().make<PrivacyMetric>(with_inline_tables(PluginKind::privacy, spec)));
}

}  // namespace hypriv::formats
