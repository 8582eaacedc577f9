// A list of plugins, times the lists of values that a config gives their parameters.
#pragma once

#include <string>
#include <vector>

#include "campaign/config_keys.hpp"
#include "hypriv/registry.hpp"

namespace hypriv::campaign {

/// A plugin with values for some of its parameters.
struct Variant {
  const Registry::Entry* entry;
  Parameters::Settings settings;
  std::string place;  ///< Where it was listed.

  const std::string& name() const { return entry->description.name; }
  /// The value that a parameter was given; null where it was given none.
  const std::string* find(std::string_view parameter) const;
  /// The validated values of the plugin's own parameters, which a secret is not.
  Parameters values() const;
  /// Throws InputError, with the place, where the plugin refuses the values.
  template <class Interface>
  std::shared_ptr<const Interface> make() const {
    return std::static_pointer_cast<const Interface>(
        at_place(place, [this] { return registry().make(entry->kind, name(), settings); }));
  }
};

/// A list of "name:key=value". The plugins' versions become part of the campaign's identity.
std::vector<Variant> read_variants(ConfigKeys& config, const ConfigKey& list, PluginKind kind);
/// The variants as a config lists them.
std::string joined(const std::vector<Variant>& variants);
void depend_on_version(ConfigKeys& config, PluginKind kind, const Description& description);
/// Whether that was called for the plugin.
bool names_plugin(const Manifest& manifest, const Registry::Entry& entry);

/// The parameter that a key names, as `plugin.parameter` or `parameter`; null where it is none of
/// this variant's.
const Parameter* parameter_named(const Variant& variant, const std::string& key);
/// The keys `plugin.parameter` of all the variants.
std::vector<std::string> parameter_keys(const std::vector<Variant>& variants);

/// Replaces each variant that has the setting's parameter by one for each of the values.
void multiply(std::vector<Variant>& variants, const ConfigKey& setting,
              const std::vector<std::string>& values);
/// The same for the values that the setting lists. Returns whether any variant has the parameter.
bool sweep_parameter(ConfigKeys& config, std::vector<Variant>& variants, const ConfigKey& setting);

/// The same for the key `secret`, which every privacy metric takes. Returns false for another key.
bool sweep_secret(ConfigKeys& config, std::vector<Variant>& variants, const ConfigKey& setting);

/// A column `plugin.parameter` for each parameter that any variant was given, with a cell for each
/// variant: its value, its default, or nothing for another plugin.
std::vector<Axis> parameter_columns(const std::vector<Variant>& variants);

}  // namespace hypriv::campaign
