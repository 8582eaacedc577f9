#include "formats/saved_metrics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <string>

#include "formats/labels.hpp"
#include "formats/saved_solution.hpp"
#include "hypriv/built_ins.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/plugin_files.hpp"
#include "hypriv/spelling.hpp"
#include "hypriv/table.hpp"
#include "monitor/messages.hpp"
#include "text/json_reader.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

const Registry::Entry* built_in_named(PluginKind kind, std::string_view name) {
  const auto found = std::ranges::find_if(built_ins().entries(), [&](const Registry::Entry& entry) {
    return entry.kind == kind && entry.description.name == name;
  });
  return found == built_ins().entries().end() ? nullptr : &*found;
}

Value saved_table(const Table& table) {
  const auto list = [](const Labels& labels) {
    return labels.empty() ? Value() : Value(Value::List(labels.begin(), labels.end()));
  };
  Value::List rows;
  for (std::size_t i = 0; i < table.values.rows(); ++i) rows.emplace_back(table.values.row(i));
  return Value::Object{
      {"rows", list(table.rows)}, {"columns", list(table.columns)}, {"values", rows}};
}

Labels saved_names(const Value& list) {
  Labels names;
  // An empty list has no kind, and is read as one of numbers.
  const auto* numbers = list.get_if<Value::Numbers>();
  if (list.is_null() || (numbers != nullptr && numbers->empty())) return names;
  for (const Value& name : list.list()) names.push_back(name.text());
  return names;
}

/// The constraint's spec, with each table in place of its name.
std::string saved_spec(const Value& constraint) {
  std::string spec = read_member(constraint, "metric",
                                 [](const Value& name) { return text::printable(name.text()); });
  const Value* tables = constraint.find("tables");
  if (tables == nullptr) return spec;
  std::string whole;
  for (const std::string& part : parts_between(spec, ':')) {
    const std::string key = part.substr(0, part.find('='));
    if (!whole.empty()) whole += ':';
    if (key == part || tables->find(key) == nullptr) {
      whole += part;
      continue;
    }
    whole +=
        key + '=' + read_member(*tables, key, [&](const Value& table) {
          return to_text({read_member(table, "values",
                                      [](const Value& rows) {
                                        return saved_matrix(text::with_infinities(rows));
                                      }),
                          read_member(table, "rows", saved_names),
                          read_member(table, "columns", saved_names), part.substr(key.size() + 1)});
        });
  }
  return whole;
}

/// Without the digest of its code that a campaign adds, so that it is the same as in a single
/// solve.
std::string plain_version(const Description& description) {
  return description.version.substr(0, description.version.rfind(experiments::kCodeDigestMark));
}

/// What a saved problem says of an outside metric. It is only ever shown: nothing is loaded by it.
struct NeededPlugin {
  std::string file;  ///< May be empty.
  std::string version;

  std::string text() const {
    return fmt::format("version {}{}", text::shown(version),
                       file.empty() ? "" : " from the file " + text::shown(file));
  }
};

std::optional<NeededPlugin> needed_plugin(const Value& problem, PluginKind kind,
                                          const std::string& name) {
  if (problem.find("plugins") == nullptr) return std::nullopt;
  return read_member(problem, "plugins", [&](const Value& list) -> std::optional<NeededPlugin> {
    for (const Value& entry : list.list()) {
      if (entry.at("kind").text() != to_string(kind) || entry.at("name").text() != name) continue;
      const Value& file = entry.at("file");
      return NeededPlugin{file.is_null() ? "" : file.text(), entry.at("version").text()};
    }
    return std::nullopt;
  });
}

std::string advice_on_plugin(const std::optional<NeededPlugin>& needed) {
  if (!needed) return fmt::format("a metric from a library needs {}", spell_setting("plugin"));
  return fmt::format("it was saved with {}, and needs {}", needed->text(), spell_setting("plugin"));
}

template <class Metric>
std::shared_ptr<const Metric> metric_of_problem(const Value& problem, PluginKind kind,
                                                const std::string& spec) {
  const std::string name = spec.substr(0, spec.find(':'));
  const Registry::Entry* own = built_in_named(kind, name);
  const std::optional<NeededPlugin> needed = needed_plugin(problem, kind, name);
  if (own != nullptr && is_replaceable(own->description)) {
    const bool outside =
        problem.find("built_in") == nullptr ||
        std::ranges::count(read_member(problem, "built_in", saved_names), name) == 0;
    if (outside && is_replaceable(registry().entry(kind, name).description)) {
      throw InputError(fmt::format(
          "'{}' was a plugin when this was saved, and not the built-in of that name ({})", name,
          advice_on_plugin(needed)));
    }
    if (outside) own = nullptr;
  }
  if (own != nullptr) return built_ins().make<Metric>(spec);
  std::shared_ptr<const Metric> metric;
  try {
    metric = registry().make<Metric>(spec);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} ({})", error.what(), advice_on_plugin(needed)));
  }
  if (const std::string given = plain_version(metric->description());
      needed && given != needed->version) {
    monitor::warn(fmt::format(
        "the {} '{}' was saved with {}, and is now version {}. All figures are recomputed with the "
        "one that is given. (A version that a Python class does not declare is a digest, which "
        "also changes with the version of Python.)",
        to_string(kind), name, needed->text(), text::shown(given)));
  }
  return metric;
}

}  // namespace

Value saved_form(const Constraint& constraint) {
  Value saved = Value::Object{{"metric", constraint.metric->spec()}};
  if (const ProtectedMixture* mixture = protected_mixture(constraint)) {
    // Without "budgets", a release that knows no mixture refuses it.
    saved["budget"] = std::ranges::min(constraint.budgets);
    saved["prior"] = mixture->prior;
  } else {
    saved["budgets"] = constraint.budgets;
  }
  for (const auto& [key, table] : tables_of(*constraint.metric))
    saved["tables"][key] = saved_table(table);
  return saved;
}

Labels replaceable_metrics(const Problem& problem) {
  Labels names;
  const auto consider = [&](const Description& description) {
    if (is_replaceable(description) && std::ranges::count(names, description.name) == 0) {
      names.push_back(description.name);
    }
  };
  consider(problem.utility->description());
  for (const Constraint& constraint : problem.constraints)
    consider(constraint.metric->description());
  return names;
}

Value::List outside_metrics(const Problem& problem) {
  Value::List entries;
  std::set<std::pair<PluginKind, std::string>> seen;
  const auto consider = [&](PluginKind kind, const Plugin& metric) {
    const Description& description = metric.description();
    if (is_built_in(metric) || !seen.emplace(kind, description.name).second) return;
    const std::string file = plugin_file(description);
    entries.emplace_back(
        Value::Object{{"kind", std::string(to_string(kind))},
                      {"name", description.name},
                      {"file", file.empty() ? Value() : Value(text::printable(file))},
                      {"version", plain_version(description)}});
  };
  consider(PluginKind::utility, *problem.utility);
  for (const Constraint& constraint : problem.constraints)
    consider(PluginKind::privacy, *constraint.metric);
  return entries;
}

std::shared_ptr<const UtilityMetric> saved_utility(const Value& problem) {
  return read_member(problem, "utility", [&](const Value& spec) {
    return metric_of_problem<UtilityMetric>(problem, PluginKind::utility,
                                            text::printable(spec.text()));
  });
}

std::vector<Constraint> saved_constraints(const Value& problem,
                                          const std::vector<Distribution>& sources) {
  return read_member(problem, "constraints", [&](const Value& list) {
    std::vector<Constraint> constraints;
    for (const Value& entry : list.list()) {
      const std::string spec = saved_spec(entry);
      auto metric = at_place("metric", [&] {
        return metric_of_problem<PrivacyMetric>(problem, PluginKind::privacy, spec);
      });
      if (entry.find("prior") == nullptr) {
        constraints.push_back({std::move(metric), read_member(entry, "budgets", saved_figures)});
        continue;
      }
      constraints.push_back(mixture_constraint(std::move(metric),
                                               read_member(entry, "budget", saved_figure), sources,
                                               saved_prior(entry, sources.size())));
    }
    return constraints;
  });
}

}  // namespace hypriv::formats
