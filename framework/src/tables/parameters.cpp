#include "src/tables/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "hypriv/error.hpp"

namespace hypriv {
namespace {

// A parameter of type `text` has no use for its choices, so they mark it as a table.
constexpr const char* kOwnColumns = "table";
constexpr const char* kSymbolColumns = "square table";
constexpr const char* kDistanceColumns = "table of distances";

bool takes_infinity(const Parameter& parameter) {
  return parameter.choices.front() == kDistanceColumns;
}

bool is_square(const Parameter& parameter) {
  return parameter.choices.front() == kSymbolColumns || takes_infinity(parameter);
}

/// Where each of `wanted` stands among `labels`, which must be the same set.
std::vector<std::size_t> positions(const std::vector<std::string>& labels,
                                   const std::vector<std::string>& wanted, const char* line,
                                   const char* what) {
  std::unordered_map<std::string_view, std::size_t> unused;
  for (std::size_t n = 0; n < labels.size(); ++n) {
    if (!unused.emplace(labels[n], n).second) {
      throw InputError(fmt::format("the table has the {} '{}' twice", line, labels[n]));
    }
  }
  std::vector<std::size_t> order;
  for (const std::string& label : wanted) {
    const auto found = unused.find(label);
    if (found == unused.end()) {
      throw InputError(fmt::format(
          "the table has no {0} for the {1} '{2}'; expected one for each {1}, matched by name, "
          "and its {3} {0}s run from '{4}' to '{5}'",
          line, what, label, labels.size(), labels.front(), labels.back()));
    }
    order.push_back(found->second);
    unused.erase(found);
  }
  for (const std::string& label : labels) {
    if (!unused.contains(label)) continue;
    throw InputError(fmt::format("the table has the {} '{}', which is no {}", line, label, what));
  }
  return order;
}

Table rearranged(const Table& table, const std::vector<std::size_t>& rows,
                 const std::vector<std::size_t>& columns) {
  Table result{.values = Matrix(rows.size(), columns.size()), .name = table.name};
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      result.values(i, j) = table.values(rows[i], columns[j]);
    }
  }
  if (table.rows.empty()) return result;
  for (const std::size_t i : rows) result.rows.push_back(table.rows[i]);
  for (const std::size_t j : columns) result.columns.push_back(table.columns[j]);
  return result;
}

std::vector<std::size_t> first_indices(std::size_t count) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

bool holds_table(const Parameter& parameter) {
  return is_table(parameter) && !parameter.fallback.empty();
}

/// The tables whose rows are the symbols. Beside a secret, the others speak of its values.
std::vector<const Parameter*> tables_on_symbols(const Plugin& metric) {
  std::vector<const Parameter*> found;
  for (const Parameter& parameter : metric.description().parameters) {
    if (!holds_table(parameter)) continue;
    if (parameter.help == secret_parameter().help) return {&parameter};
    found.push_back(&parameter);
  }
  return found;
}

std::string table_place(const Plugin& metric, const Parameter& parameter) {
  return metric.description().name + short_spec(":" + parameter.name + "=" + parameter.fallback);
}

/// The plugin's spec, with the text of each table that `parameters` holds in place of its name.
std::string spec_with(const Plugin& plugin, const std::vector<Parameter>& parameters) {
  std::string spec = plugin.spec();
  for (std::size_t n = 0; n < parameters.size(); ++n) {
    if (!holds_table(parameters[n])) continue;
    const std::string key = ":" + parameters[n].name + "=";
    const std::size_t start = spec.find(key);
    if (start == std::string::npos) continue;
    const std::string shown = short_spec(key + plugin.description().parameters[n].fallback);
    spec.replace(start, shown.size(), key + parameters[n].fallback);
  }
  return spec;
}

}  // namespace

Parameter table_parameter(std::string name, std::string help, TableColumns columns,
                          double minimum) {
  return {.name = std::move(name),
          .type = ParameterType::text,
          .help = std::move(help),
          .minimum = minimum,
          .choices = {columns == TableColumns::own       ? kOwnColumns
                      : columns == TableColumns::symbols ? kSymbolColumns
                                                         : kDistanceColumns}};
}

bool is_table(const Parameter& parameter) {
  return parameter.type == ParameterType::text && parameter.choices.size() == 1 &&
         (parameter.choices.front() == kOwnColumns || is_square(parameter));
}

const Parameter& secret_parameter() {
  static const Parameter parameter = table_parameter(
      "secret", "protect a secret instead of the symbol: P(value | symbol), a column per value",
      TableColumns::own, 0);
  return parameter;
}

Table table_of(const Parameters& parameters, std::string_view name) {
  if (!parameters.has(name)) {
    throw InputError(fmt::format("expected {}=FILE, a table with a row for each symbol", name));
  }
  return parse_table(parameters.text(name));
}

std::string full_spec(const Plugin& plugin) {
  return spec_with(plugin, plugin.description().parameters);
}

bool has_tables(const Plugin& plugin) {
  return std::ranges::any_of(plugin.description().parameters, holds_table);
}

std::vector<std::pair<std::string, Table>> tables_of(const Plugin& plugin) {
  std::vector<std::pair<std::string, Table>> found;
  for (const Parameter& parameter : plugin.description().parameters) {
    if (holds_table(parameter)) found.emplace_back(parameter.name, parse_table(parameter.fallback));
  }
  return found;
}

std::size_t table_rows(const Plugin& metric) {
  const std::vector<const Parameter*> found = tables_on_symbols(metric);
  return found.empty() ? 0 : parse_table(found.front()->fallback).values.rows();
}

std::string spec_for_symbols(const Plugin& metric, const std::vector<std::string>& symbols) {
  std::vector<Parameter> parameters = metric.description().parameters;
  for (const Parameter* own : tables_on_symbols(metric)) {
    at_place(table_place(metric, *own), [&] {
      parameters[own - metric.description().parameters.data()].fallback = to_text(
          tables::matched(*own, parse_table(own->fallback), symbols, symbols.size(), "symbol"));
    });
  }
  return spec_with(metric, parameters);
}

void require_tables_fit(const Plugin& metric, std::size_t count,
                        const std::vector<std::string>& symbols) {
  for (const Parameter* parameter : tables_on_symbols(metric)) {
    at_place(table_place(metric, *parameter), [&] {
      const Table table = parse_table(parameter->fallback);
      if (tables::matched(*parameter, table, symbols, count, "symbol").rows != table.rows) {
        throw InputError("the rows are not in the order of the symbols; see spec_for_symbols");
      }
    });
  }
}

std::string tables::checked(const Parameter& parameter, const std::string& text) {
  const Table table = parse_table(text);
  const Matrix& values = table.values;
  for (std::size_t i = 0; i < values.rows(); ++i) {
    for (std::size_t j = 0; j < values.columns(); ++j) {
      const bool too_large = std::isinf(values(i, j)) && !takes_infinity(parameter);
      if (values(i, j) >= parameter.minimum && !too_large) continue;
      const bool labelled = !table.rows.empty();
      throw InputError(fmt::format(
          "row '{}', column '{}' has {}; expected {}",
          labelled ? table.rows[i] : std::to_string(i + 1),
          labelled ? table.columns[j] : std::to_string(j + 1), values(i, j),
          too_large ? "a finite number" : fmt::format("a number from {} up", parameter.minimum)));
    }
  }
  if (!table.rows.empty()) positions(table.rows, table.rows, "row", "symbol");
  if (!is_square(parameter)) return text;
  if (!table.rows.empty()) {
    return to_text(rearranged(table, first_indices(values.rows()),
                              positions(table.columns, table.rows, "column", "row")));
  }
  if (values.rows() == values.columns()) return text;
  throw InputError(fmt::format("the table has {} rows and {} columns; expected a column per row",
                               values.rows(), values.columns()));
}

Table tables::matched(const Parameter& parameter, const Table& table,
                      const std::vector<std::string>& labels, std::size_t count, const char* what) {
  if (!table.rows.empty() && !labels.empty()) {
    return selected(parameter, table, positions(table.rows, labels, "row", what));
  }
  if (table.values.rows() == count) return table;
  throw InputError(fmt::format("the table has {} rows; expected {}, one for each {}",
                               table.values.rows(), count, what));
}

Table tables::selected(const Parameter& parameter, const Table& table,
                       const std::vector<std::size_t>& kept) {
  return rearranged(table, kept,
                    is_square(parameter) ? kept : first_indices(table.values.columns()));
}

}  // namespace hypriv
