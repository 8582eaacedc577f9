#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cli/printing.hpp"
#include "hypriv/registry.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

using Entries = std::vector<const Registry::Entry*>;

struct KindWords {
  const char* key;
  const char* heading;
};

const KindWords& words_for(PluginKind kind) {
  static constexpr std::array<KindWords, 4> kWords{
      {{"privacy", "Privacy metrics (--privacy)"},
       {"utility", "Utility metrics (--utility)"},
       {"solver", "Solvers (--solver)"},
       {"generator", "Source generators (generator, in a campaign's [sources])"}}};
  return kWords.at(static_cast<std::size_t>(kind));
}

/// The plugins of a kind or of a name; all of them for an empty filter.
Entries entries_matching(const std::string& filter) {
  Entries entries;
  std::vector<std::string> valid{"privacy", "utility", "solver", "generator"};
  for (const Registry::Entry& entry : registry().entries()) {
    const std::string kind = words_for(entry.kind).key;
    if (filter.empty() || filter == entry.description.name || filter == kind ||
        filter == kind + 's') {
      entries.push_back(&entry);
    }
    valid.push_back(entry.description.name);
  }
  if (!entries.empty()) return entries;
  throw InputError(unknown_name("plugin or kind", text::printable(filter), valid));
}

Value text_or_null(const std::string& text) { return text.empty() ? Value() : Value(text); }

Value plugin_json(const Registry::Entry& entry) {
  const Description& description = entry.description;
  Value::List parameters;
  for (const Parameter& parameter : description.parameters) {
    parameters.emplace_back(Value::Object{{"name", parameter.name},
                                          {"help", parameter.help},
                                          {"expected", parameter.expectation()},
                                          {"default", text_or_null(parameter.fallback)}});
  }
  return Value::Object{{"kind", words_for(entry.kind).key},
                       {"name", description.name},
                       {"summary", description.summary},
                       {"definition", text_or_null(description.definition)},
                       {"unit", description.unit == Unit::nats ? Value("nats") : Value()},
                       {"source", text_or_null(description.source)},
                       {"version", description.version},
                       {"library", text_or_null(entry.origin)},
                       {"parameters", std::move(parameters)}};
}

void print_plugin(const Registry::Entry& entry) {
  const Description& description = entry.description;
  fmt::print("\n  {}\n      {}\n", description.name, description.summary);
  std::vector<TextRow> rows;
  if (!description.definition.empty()) rows.push_back({"definition", description.definition});
  if (entry.kind == PluginKind::privacy || entry.kind == PluginKind::utility) {
    rows.push_back({"unit", description.unit == Unit::nats ? "nats" : "none"});
  }
  if (!description.source.empty()) rows.push_back({"source", description.source});
  if (!entry.origin.empty()) rows.push_back({"library", entry.origin});
  for (const Parameter& parameter : description.parameters) {
    const std::string fallback =
        parameter.fallback.empty() ? "" : "; default " + parameter.fallback;
    rows.push_back({':' + parameter.name + '=',
                    fmt::format("{} ({}{})", parameter.help, parameter.expectation(), fallback)});
  }
  print_table(rows, 6);
}

int list_plugins(const Arguments& arguments) {
  const Entries entries = entries_matching(arguments.text("filter"));
  if (wants_json(arguments)) {
    Value::List list;
    for (const Registry::Entry* entry : entries) list.push_back(plugin_json(*entry));
    print_json(list);
    return 0;
  }
  for (std::size_t n = 0; n < entries.size(); ++n) {
    if (n == 0 || entries[n]->kind != entries[n - 1]->kind) {
      fmt::print("{}{}\n", n == 0 ? "" : "\n", words_for(entries[n]->kind).heading);
    }
    print_plugin(*entries[n]);
  }
  return 0;
}

const bool added_list = add_command(
    {.name = "list",
     .summary = "list the metrics, solvers and generators, with their parameters",
     .description = "Lists every plugin with its definition, unit, source and parameters. A plugin "
                    "takes parameters as name:key=value:key=value.",
     .operands = {{"filter", "NAME",
                   "one plugin, or a kind: privacy, utility, solver or generator"}},
     .options = {format_option()},
     .examples = {{"everything", "hypriv list"},
                  {"the solvers, with those of a library",
                   "hypriv list solver --plugin build/mine.so"}},
     .run = list_plugins});

}  // namespace
}  // namespace hypriv::cli
