// Making, listing, loading and checking plugins.
#include <algorithm>
#include <array>

#include "hooks.hpp"
#include "hypriv/built_ins.hpp"
#include "hypriv/conformance.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "hypriv/experiments/monitor.hpp"
#include "hypriv/loader.hpp"
#include "hypriv/plugin_files.hpp"
#include "hypriv/registry_scope.hpp"
#include "hypriv/table.hpp"
#include "module.hpp"

namespace hypriv::python {
namespace {

constexpr std::array kKindNames{"privacy", "utility", "solver", "generator"};
constexpr std::array kTypeNames{"real", "integer", "reals", "choice", "text"};

template <class Enum, class Names>
Enum named(const Names& names, const std::string& name) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<Enum>(found - names.begin());
  throw InputError(unknown_name("kind", name, {names.begin(), names.end()}));
}

Parameter parameter_from(const Keywords& declared) {
  Parameter parameter;
  declared.read("name", parameter.name);
  declared.read("help", parameter.help);
  declared.read("minimum", parameter.minimum);
  const auto type = declared["type"].cast<std::string>();
  if (type.ends_with("table")) {
    return table_parameter(parameter.name, parameter.help,
                           type == "table" ? TableColumns::own : TableColumns::symbols,
                           parameter.minimum);
  }
  parameter.type = named<ParameterType>(kTypeNames, type);
  declared.read("fallback", parameter.fallback);
  declared.read("maximum", parameter.maximum);
  declared.read("choices", parameter.choices);
  return parameter;
}

/// Makes a Python plugin, by a function from its parameters' values to its hooks.
struct HookedMaker {
  Shared make;
  PluginKind kind;
  std::vector<Parameter> parameters;

  std::shared_ptr<Plugin> operator()(const Parameters& given) const {
    std::shared_ptr<Plugin> plugin;
    in_python([&] {
      py::dict values;
      for (const Parameter& parameter : parameters) {
        if (!is_table(parameter) && !given.has(parameter.name)) continue;
        values[to_python(parameter.name)] =
            is_table(parameter) ? py::object(to_python(table_of(given, parameter.name).values))
                                : to_python(given.text(parameter.name));
      }
      constexpr std::array kMakers{make_privacy, make_utility, make_solver, make_generator};
      plugin = kMakers.at(static_cast<std::size_t>(kind))(call(make.get(), py::make_tuple(values)));
    });
    return plugin;
  }
};

Registry::Entry entry_from(const Keywords& declared) {
  Registry::Entry entry{named<PluginKind>(kKindNames, declared["kind"].cast<std::string>())};
  Description& description = entry.description;
  declared.read("name", description.name);
  declared.read("summary", description.summary);
  declared.read("version", description.version);
  if (declared["in_nats"].cast<bool>()) description.unit = Unit::nats;
  for (const py::handle parameter : declared["parameters"]) {
    description.parameters.push_back(parameter_from(Keywords(parameter)));
  }
  entry.make = HookedMaker{shared(declared["make"]), entry.kind, description.parameters};
  declared.read("origin", entry.origin);
  note_plugin_file(description, declared["file"].cast<std::string>());
  return entry;
}

bool is_in_python(const Registry::Entry& entry) {
  return entry.make.target<HookedMaker>() != nullptr;
}

bool has_entry(const Registry& source, const Registry::Entry& sought) {
  return std::ranges::any_of(source.entries(), [&](const Registry::Entry& entry) {
    return entry.kind == sought.kind && entry.description.name == sought.description.name;
  });
}

Registry declared_plugins(const py::list& declarations) {
  Registry declared;
  for (const py::handle one : declarations) declared.add(entry_from(Keywords(one)));
  return declared;
}

/// The registry without the Python plugins of these names. Built-ins get their names back.
Registry registry_without(const Registry& removed) {
  Registry rest;
  for (const Registry::Entry& entry : registry().entries()) {
    if (!is_in_python(entry) || !has_entry(removed, entry)) rest.add(entry);
  }
  for (const Registry::Entry& entry : built_ins().entries()) {
    if (!has_entry(rest, entry)) rest.add(entry);
  }
  return rest;
}

Registry registry_with(const Registry& added) {
  Registry all = registry_without(added);
  for (const Registry::Entry& entry : added.entries()) all.add(entry);
  return all;
}

void change_registry(const py::list& declarations, bool add) {
  const Registry declared = declared_plugins(declarations);
  wait_for_registry();
  Registry changed = add ? registry_with(declared) : registry_without(declared);
  std::swap(registry(), changed);
}

/// A library announces its plugins once, so those that a config has loaded must outlive its scope.
void keep_libraries(const Registry& scoped) {
  for (const Registry::Entry& entry : scoped.entries()) {
    const auto same = [&](const Registry::Entry& other) {
      return other.origin == entry.origin && other.kind == entry.kind &&
             other.description.name == entry.description.name;
    };
    if (entry.origin.empty() || is_in_python(entry)) continue;
    if (std::ranges::any_of(registry().entries(), same)) continue;
    wait_for_registry();
    registry().add(entry);
  }
}

void load_python_file(const std::string& path) {
  std::optional<std::string> fault;
  in_python([&] {
    const py::object declare = py::module_::import("hypriv._registry").attr("declarations_in");
    try {
      registry() = registry_with(declared_plugins(call(declare, py::make_tuple(py::bytes(path)))));
    } catch (const py::error_already_set& error) {
      if (!error.matches(PyExc_Exception)) throw;
      fault = py::str(error.value());
    } catch (const InputError& error) {
      fault = error.what();
    }
  });
  if (fault) throw InputError(*fault);
}

int fork_interpreter() {
  int child = -1;
  in_python([&] {
    child = call(py::module_::import("hypriv._workers").attr("fork"), py::tuple()).cast<int>();
  });
  return child;
}

/// Calls `action` while this thread alone knows the declared plugins.
py::object with_plugins(const py::list& declarations, py::handle action) {
  // A thread that a campaign has left behind may still read it.
  const auto drop = [](Registry* own) {
    if (!experiments::threads_left_running()) std::default_delete<Registry>()(own);
  };
  const std::unique_ptr<Registry, decltype(drop)> own(
      new Registry(registry_with(declared_plugins(declarations))));
  py::object result;
  try {
    const RegistryScope scope(*own);
    result = call(action, py::tuple());
  } catch (const py::error_already_set&) {
    keep_libraries(*own);
    throw;
  }
  keep_libraries(*own);
  return result;
}

py::object list_plugins() {
  Value::List plugins;
  for (const auto& [kind, description, make, origin] : registry().entries()) {
    Value parameters = Value::Object();
    for (const Parameter& parameter : description.parameters) {
      parameters[parameter.name] =
          Value::Object{{"help", parameter.help},
                        {"expects", is_table(parameter) ? "a table" : parameter.expectation()},
                        {"default", parameter.fallback.empty() ? Value() : parameter.fallback}};
    }
    plugins.emplace_back(Value::Object{{"kind", kKindNames.at(static_cast<std::size_t>(kind))},
                                       {"name", description.name},
                                       {"summary", description.summary},
                                       {"definition", description.definition},
                                       {"unit", description.unit == Unit::nats ? "nats" : Value()},
                                       {"source", description.source},
                                       {"version", description.version},
                                       {"parameters", std::move(parameters)}});
  }
  return to_python(Value(std::move(plugins)));
}

std::shared_ptr<const Plugin> plugin_from(const Keywords& keywords, const char* name,
                                          PluginKind kind) {
  const auto spec = keywords[name].cast<std::string>();
  return unlocked([&] { return at_place(name, [&] { return registry().make(kind, spec); }); });
}

py::object check_plugin(const py::dict& options) {
  const Keywords keywords(options);
  const auto kind = named<PluginKind>(kKindNames, keywords["kind"].cast<std::string>());
  const auto plugin = plugin_from(keywords, "plugin", kind);
  ConformanceOptions trials{.privacy = std::static_pointer_cast<const PrivacyMetric>(
                                plugin_from(keywords, "privacy", PluginKind::privacy)),
                            .utility = std::static_pointer_cast<const UtilityMetric>(
                                plugin_from(keywords, "utility", PluginKind::utility))};
  keywords.read("seed", trials.seed);
  std::vector<std::size_t> sizes;
  keywords.read("sizes", sizes);
  Value results = Value::Object();
  std::optional<Provability> found;
  run_unlocked(
      [&] {
        std::size_t failures = 0;
        for (const ConformanceCheck& check : conformance_checks(kind, *plugin, trials, sizes)) {
          if (*experiments::current_monitor().stop) return;
          const CheckResult result = check.run();
          results[check.name] = Value::Object{{"outcome", std::string(to_string(result.outcome))},
                                              {"detail", result.detail}};
          if (result.outcome == CheckResult::Outcome::failed) ++failures;
        }
        found = provability_after_checks(*plugin, failures, sizes);
      },
      Faults::reported);
  if (!found) return py::make_tuple(to_python(results), py::none(), py::none());
  return py::make_tuple(to_python(results), found->provable, to_python(found->reason));
}

}  // namespace

const Interpreter& this_interpreter() {
  static const Interpreter own{load_python_file, is_in_python, fork_interpreter};
  return own;
}

void bind_registry(py::module_& module) {
  module.def("with_plugins", with_plugins);
  module.def("change_registry", change_registry);
  module.def("list_plugins", list_plugins);
  module.def("check_plugin", check_plugin);
  module.def("load_plugins", [](const Texts& files) {
    wait_for_registry();
    const InterpreterScope scope(this_interpreter());
    load_plugins(files);
  });
  module.def("table_text", [](py::handle values, const Texts& rows, const Texts& columns) {
    return to_text(Table{matrix_from(values), rows, columns});
  });
}

}  // namespace hypriv::python
