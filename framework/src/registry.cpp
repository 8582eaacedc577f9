#include "hypriv/registry.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <tuple>
#include <typeinfo>
#include <utility>

#include "hypriv/built_ins.hpp"
#include "hypriv/error.hpp"
#include "hypriv/registry_scope.hpp"
#include "src/tables/parameters.hpp"
#include "src/tables/secret.hpp"
#include "src/wrapper.hpp"

namespace hypriv {
namespace {

thread_local Registry* scoped_registry = nullptr;

std::vector<Announcement>& pending_announcements() {
  static std::vector<Announcement> pending;
  return pending;
}

std::string without_spaces(std::string_view text) {
  const std::size_t start = text.find_first_not_of(" \t");
  if (start == std::string_view::npos) return {};
  return std::string(text.substr(start, text.find_last_not_of(" \t") - start + 1));
}

std::string_view origin_of(const Registry::Entry& entry) {
  return entry.origin.empty() ? std::string_view("hypriv itself") : entry.origin;
}

constexpr std::string_view kReplaceableVersion = "hypriv-";

/// The built-ins of 0.1.0. No plugin can have had their names, so this list never grows.
bool was_released_first(const Registry::Entry& entry) {
  constexpr std::array<std::string_view, 4> kNames{
      " chi-squared-information local-dp maximal-leakage mutual-information"
      " pointwise-maximal-leakage sibson ",
      " chernoff chi-squared hellinger relative-entropy renyi total-variation ",
      " auto binary column-generation eit eit-calibrated erasure exact exhaustive local-search"
      " randomized-response ",
      " bernoulli-grid binomial dirichlet geometric zipf "};
  return kNames.at(static_cast<std::size_t>(entry.kind)).find(" " + entry.description.name + " ") !=
         std::string_view::npos;
}

bool comes_from_this_library(const Announcement& announcement) {
  static const int marker = 0;
  Dl_info own{};
  Dl_info other{};
  return dladdr(&marker, &own) != 0 &&
         dladdr(reinterpret_cast<const void*>(announcement.install), &other) != 0 &&
         own.dli_fbase == other.dli_fbase;
}

/// Makes a built-in plugin, and notes its class.
struct BuiltInMaker {
  std::function<std::shared_ptr<Plugin>(const Parameters&)> make;
  std::shared_ptr<std::atomic<const std::type_info*>> made_class =
      std::make_shared<std::atomic<const std::type_info*>>();

  std::shared_ptr<Plugin> operator()(const Parameters& parameters) const {
    std::shared_ptr<Plugin> plugin = make(parameters);
    const Plugin& made = *plugin;
    *made_class = &typeid(made);
    return plugin;
  }
};

const Parameter* parameter_named(const Description& description, std::string_view name) {
  const auto found = std::ranges::find(description.parameters, name, &Parameter::name);
  return found == description.parameters.end() ? nullptr : &*found;
}

/// The metric of `entry`, applied to the secret that is among its settings.
std::shared_ptr<Plugin> make_for_secret(const Registry::Entry& entry,
                                        Parameters::Settings settings) {
  const auto own = std::ranges::find(settings, secret_parameter().name,
                                     &Parameters::Settings::value_type::first);
  const Table secret = parse_table(own->second);
  settings.erase(own);
  Registry alone;  // A copy, since the metric may outlive the registry that made it.
  alone.add(entry);
  return tables::protect_secret(secret, [=](const std::vector<std::size_t>& values) {
    Parameters::Settings for_values = settings;
    for (auto& [key, text] : for_values) {
      const Parameter& parameter = *parameter_named(entry.description, key);
      if (!is_table(parameter)) continue;
      const Table table = tables::matched(parameter, parse_table(text), secret.columns,
                                          secret.values.columns(), "secret value");
      text = to_text(tables::selected(parameter, table, values));
    }
    return std::static_pointer_cast<const PrivacyMetric>(
        alone.make(PluginKind::privacy, entry.description.name, for_values));
  });
}

}  // namespace

std::string_view to_string(PluginKind kind) {
  constexpr std::array kNames{"privacy metric", "utility metric", "solver", "source generator"};
  return kNames.at(static_cast<std::size_t>(kind));
}

void Registry::add(Entry entry) {
  const std::string& name = entry.description.name;
  if (name.empty() || name.find_first_of(":=,;+ \t\r\n\"'") != std::string::npos) {
    throw InputError(fmt::format("the {} name '{}' is not valid; expected a word like 'my-metric'",
                                 to_string(entry.kind), name));
  }
  const auto place = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& other) {
    return std::tie(other.kind, other.description.name) >= std::tie(entry.kind, name);
  });
  if (place != entries_.end() && place->kind == entry.kind && place->description.name == name) {
    if (is_replaceable(place->description) && !is_replaceable(entry.description)) {
      *place = std::move(entry);
      return;
    }
    throw InputError(fmt::format("duplicate name: the {} '{}' is already defined by {}",
                                 to_string(entry.kind), name, origin_of(*place)));
  }
  entries_.insert(place, std::move(entry));
}

const Registry::Entry& Registry::entry(PluginKind kind, std::string_view name) const {
  for (const Entry& candidate : entries_) {
    if (candidate.kind == kind && candidate.description.name == name) return candidate;
  }
  std::vector<std::string> names;
  std::string elsewhere;
  for (const Entry& candidate : entries_) {
    if (candidate.kind == kind) names.push_back(candidate.description.name);
    if (candidate.description.name == name)
      elsewhere = fmt::format(" ('{}' is a {})", name, to_string(candidate.kind));
  }
  throw InputError(unknown_name(to_string(kind), name, names) + elsewhere);
}

std::shared_ptr<const Plugin> Registry::make(PluginKind kind, std::string_view spec) const {
  const std::string name = without_spaces(spec.substr(0, spec.find(':')));
  Parameters::Settings settings;
  for (std::size_t colon = spec.find(':'); colon != std::string_view::npos;) {
    const std::size_t next = spec.find(':', colon + 1);
    const std::string_view setting = spec.substr(colon + 1, next - colon - 1);
    const std::size_t equals = setting.find('=');
    if (equals == std::string_view::npos) {
      throw InputError(fmt::format("{}: found '{}'; expected key=value", name, setting));
    }
    settings.emplace_back(without_spaces(setting.substr(0, equals)),
                          without_spaces(setting.substr(equals + 1)));
    colon = next;
  }
  return make(kind, name, settings);
}

std::shared_ptr<const Plugin> Registry::make(PluginKind kind, std::string_view name,
                                             const Parameters::Settings& settings) const {
  const Entry& found = entry(kind, name);
  Description description = found.description;
  const std::string& secret = secret_parameter().name;
  const bool for_secret =
      kind == PluginKind::privacy && parameter_named(description, secret) == nullptr &&
      std::ranges::count(settings, secret, &Parameters::Settings::value_type::first) > 0;
  if (for_secret) description.parameters.push_back(secret_parameter());
  Parameters::Settings checked = settings;
  std::string spec(name);
  for (auto& setting : checked) {
    const auto parameter =
        std::ranges::find(description.parameters, setting.first, &Parameter::name);
    const auto written = [&] { return fmt::format(":{}={}", setting.first, setting.second); };
    if (parameter == description.parameters.end() || !is_table(*parameter)) {
      spec += written();
      continue;
    }
    parameter->fallback = setting.second = at_place(std::string(name) + short_spec(written()), [&] {
      return tables::checked(*parameter, setting.second);
    });
    spec += short_spec(written());
  }
  const Parameters parameters(description, checked);
  const auto plugin = at_place(
      name, [&] { return for_secret ? make_for_secret(found, checked) : found.make(parameters); });
  plugin->description_ = std::move(description);
  plugin->spec_ = std::move(spec);
  return plugin;
}

bool is_built_in(const Plugin& plugin) {
  // Never destroyed, as threads that a campaign has left behind may ask at exit.
  static const auto& classes = *[] {
    auto* all = new std::vector<std::shared_ptr<std::atomic<const std::type_info*>>>;
    for (const Registry::Entry& entry : built_ins().entries())
      all->push_back(entry.make.target<BuiltInMaker>()->made_class);
    return all;
  }();
  const std::type_info* own = &typeid(plugin);
  if (std::ranges::any_of(classes, [own](const auto& made) { return *made == own; })) return true;
  const auto* wrapper = dynamic_cast<const MetricWrapper*>(&plugin);
  return wrapper != nullptr && is_built_in(wrapper->wrapped());
}

bool is_built_in(const Registry::Entry& entry) {
  return entry.make.target<BuiltInMaker>() != nullptr;
}

bool is_replaceable(const Description& description) {
  return description.version.starts_with(kReplaceableVersion);
}

const Registry& built_ins() {
  static const Registry instance = [] {
    Registry announced;
    std::erase_if(pending_announcements(), [&](const Announcement& announcement) {
      const bool own = comes_from_this_library(announcement);
      if (own) announcement.install(announced);
      return own;
    });
    Registry marked;
    for (Registry::Entry entry : announced.entries()) {
      if (!was_released_first(entry)) entry.description.version.insert(0, kReplaceableVersion);
      entry.make = BuiltInMaker{std::move(entry.make)};
      marked.add(std::move(entry));
    }
    return marked;
  }();
  return instance;
}

RegistryScope::RegistryScope(Registry& own) : outer_(std::exchange(scoped_registry, &own)) {}

RegistryScope::~RegistryScope() { scoped_registry = outer_; }

Registry& registry() {
  if (scoped_registry != nullptr) return *scoped_registry;
  static Registry instance = [] {
    Registry linked = built_ins();
    for (const Announcement& announcement : take_announcements()) announcement.install(linked);
    return linked;
  }();
  return instance;
}

bool announce(Announcement announcement) noexcept {
  pending_announcements().push_back(announcement);
  return true;
}

std::vector<Announcement> take_announcements() {
  return std::exchange(pending_announcements(), {});
}

}  // namespace hypriv
