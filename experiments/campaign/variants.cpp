#include "campaign/variants.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "campaign/lists.hpp"
#include "campaign/metric_tables.hpp"
#include "formats/metric_spec.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "hypriv/table.hpp"
#include "text/numbers.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

constexpr const char* kVersionFact = "version of the ";

/// "privacy metric local-dp".
std::string title_of(PluginKind kind, const Description& description) {
  return fmt::format("{} {}", to_string(kind), description.name);
}

constexpr std::size_t kMaxVariants = 100'000;

Variant parse_variant(const std::string& spec, PluginKind kind, const std::string& place) {
  const std::vector<std::string> parts = text::split_list(spec, ':');
  Variant variant{&registry().entry(kind, parts.empty() ? "" : parts[0]), {}, place};
  for (std::size_t n = 1; n < parts.size(); ++n) {
    const std::string_view part = parts[n];
    const std::size_t equals = part.find('=');
    if (equals == std::string_view::npos) {
      throw InputError(
          fmt::format("{}: found {}; expected key=value", variant.name(), text::shown(part)));
    }
    variant.settings.emplace_back(text::trim(part.substr(0, equals)),
                                  text::trim(part.substr(equals + 1)));
  }
  return variant;
}

NumberList numbers_for(const Parameter& parameter, const ConfigKey& setting) {
  if (parameter.type == ParameterType::integer && parameter.minimum >= 0) {
    return read_whole_numbers(setting, static_cast<std::uint64_t>(parameter.minimum),
                              static_cast<std::uint64_t>(std::min(parameter.maximum, 0x1p53)));
  }
  return read_numbers(setting, {.least = parameter.minimum, .most = parameter.maximum});
}

/// "0.2 0.8, 0.5 0.5" is two vectors, and "0.2, 0.8" is one.
std::vector<std::string> read_vectors(const ConfigKey& setting) {
  const std::vector<std::string> items =
      setting.parsed([](const std::string& text) { return text::split_list(text); });
  text::warn_of_decimal_commas(setting.value);
  std::string vector;
  for (const std::string& item : items) {
    if (item.find_first_of(" ,/") != std::string::npos) return read_items(setting);
    vector += (vector.empty() ? "" : " ") + item;
  }
  return {vector};
}

Cell parameter_cell(const Variant& variant, const Parameter& parameter) {
  const Parameters values = variant.values();
  if (!values.has(parameter.name)) return {};
  if (parameter.type == ParameterType::real) return values.real(parameter.name);
  if (parameter.type == ParameterType::integer) return values.integer(parameter.name);
  if (!is_table(parameter)) return values.text(parameter.name);
  return short_spec("=" + values.text(parameter.name)).substr(1);
}

std::vector<std::string> read_tables(ConfigKeys& config, const ConfigKey& setting) {
  std::vector<std::string> tables = read_items(setting);
  for (std::string& table : tables) table = table_in_config(config, setting, table);
  config.resolve(setting, joined(tables));
  return tables;
}

}  // namespace

const std::string* Variant::find(std::string_view parameter) const {
  for (const auto& [key, value] : settings) {
    if (key == parameter) return &value;
  }
  return nullptr;
}

Parameters Variant::values() const {
  Parameters::Settings own = settings;
  const auto& known = entry->description.parameters;
  std::erase_if(own, [&](const auto& setting) {
    return formats::takes_table(*entry, setting.first) &&
           std::ranges::count(known, setting.first, &Parameter::name) == 0;
  });
  return {entry->description, own};
}

bool names_plugin(const Manifest& manifest, const Registry::Entry& entry) {
  const std::string key = kVersionFact + title_of(entry.kind, entry.description);
  return std::ranges::count(manifest.identity, key, &Facts::value_type::first) > 0;
}

void depend_on_version(ConfigKeys& config, PluginKind kind, const Description& description) {
  const std::string plugin = title_of(kind, description);
  const std::string& version = description.version;
  const std::size_t mark = version.rfind(experiments::kCodeDigestMark);
  config.depend_on(kVersionFact + plugin, version.substr(0, mark));
  if (mark == std::string::npos) return;
  config.depend_on(std::string(kCodeFact) + plugin,
                   version.substr(mark + experiments::kCodeDigestMark.size()));
}

std::vector<Variant> read_variants(ConfigKeys& config, const ConfigKey& list, PluginKind kind) {
  std::vector<Variant> variants;
  for (const std::string& spec : read_items(list)) {
    if (!variants.empty() && !variants.back().settings.empty() &&
        text::read_numeral(spec).is_number()) {
      list.refuse(
          fmt::format("found the number {} where a name belongs; commas separate the items here, "
                      "so write a parameter's numbers with slashes, as in w0=0.3/0.7",
                      text::shown(spec)));
    }
    variants.push_back(at_place(list.place, [&] { return parse_variant(spec, kind, list.place); }));
    depend_on_version(config, kind, variants.back().entry->description);
    for (auto& [key, value] : variants.back().settings) {
      if (formats::takes_table(*variants.back().entry, key))
        value = table_in_config(config, list, value);
    }
  }
  return variants;
}

std::string joined(const std::vector<Variant>& variants) {
  std::vector<std::string> specs;
  for (const Variant& variant : variants) {
    std::string& spec = specs.emplace_back(variant.name());
    for (const auto& [key, value] : variant.settings) spec += fmt::format(":{}={}", key, value);
  }
  return joined(specs);
}

const Parameter* parameter_named(const Variant& variant, const std::string& key) {
  for (const Parameter& parameter : variant.entry->description.parameters) {
    if (key == as_key(parameter.name) || key == as_key(variant.name() + "." + parameter.name)) {
      return &parameter;
    }
  }
  return nullptr;
}

std::vector<std::string> parameter_keys(const std::vector<Variant>& variants) {
  std::vector<std::string> keys;
  for (const Variant& variant : variants) {
    for (const Parameter& parameter : variant.entry->description.parameters) {
      for (const std::string& key : {parameter.name, variant.name() + "." + parameter.name}) {
        if (std::count(keys.begin(), keys.end(), key) == 0) keys.push_back(key);
      }
    }
  }
  return keys;
}

void multiply(std::vector<Variant>& variants, const ConfigKey& setting,
              const std::vector<std::string>& values) {
  std::vector<Variant> product;
  for (const Variant& variant : variants) {
    const Parameter* parameter = parameter_named(variant, setting.key);
    if (parameter == nullptr) {
      product.push_back(variant);
      continue;
    }
    if (product.size() + values.size() > kMaxVariants) {
      setting.refuse(
          fmt::format("the parameters have more combinations than the limit of {}", kMaxVariants));
    }
    for (const std::string& value : values) {
      Variant& next = product.emplace_back(variant);
      next.settings.emplace_back(parameter->name, value);
      next.place = setting.place;
      at_place(setting.place, [&] { return next.values(); });
    }
  }
  variants = std::move(product);
}

bool sweep_parameter(ConfigKeys& config, std::vector<Variant>& variants, const ConfigKey& setting) {
  const auto owner = std::find_if(variants.begin(), variants.end(), [&](const Variant& variant) {
    return parameter_named(variant, setting.key) != nullptr;
  });
  if (owner == variants.end()) return false;
  const Parameter& parameter = *parameter_named(*owner, setting.key);
  std::vector<std::string> values;
  if (parameter.type == ParameterType::real || parameter.type == ParameterType::integer) {
    const NumberList numbers = numbers_for(parameter, setting);
    for (const double number : numbers.values) values.push_back(text::format_number(number));
    config.resolve(setting, numbers.text);
  } else if (is_table(parameter)) {
    values = read_tables(config, setting);
  } else {
    values = parameter.type == ParameterType::reals ? read_vectors(setting) : read_items(setting);
    config.resolve(setting, joined(values));
  }
  multiply(variants, setting, values);
  return true;
}

bool sweep_secret(ConfigKeys& config, std::vector<Variant>& variants, const ConfigKey& setting) {
  const std::string& name = secret_parameter().name;
  const auto is_meant = [&](const Variant& variant) {
    return setting.key == name || setting.key == as_key(variant.name() + "." + name);
  };
  if (std::ranges::none_of(variants, is_meant)) return false;
  const std::vector<std::string> tables = read_tables(config, setting);
  std::vector<Variant> product;
  for (const Variant& variant : variants) {
    for (std::size_t n = 0; n < (is_meant(variant) ? tables.size() : 1); ++n) {
      product.push_back(variant);
      if (is_meant(variant)) product.back().settings.emplace_back(name, tables[n]);
    }
  }
  variants = std::move(product);
  return true;
}

std::vector<Axis> parameter_columns(const std::vector<Variant>& variants) {
  std::vector<Axis> columns;
  for (const Variant& owner : variants) {
    for (const Parameter& parameter : owner.entry->description.parameters) {
      const std::string name = owner.name() + "." + parameter.name;
      const auto named = [&](const Axis& column) { return column.name == name; };
      if (!owner.find(parameter.name) || std::any_of(columns.begin(), columns.end(), named))
        continue;
      Axis& column = columns.emplace_back(Axis{name});
      for (const Variant& variant : variants) {
        column.values.push_back(variant.entry == owner.entry ? parameter_cell(variant, parameter)
                                                             : Cell());
      }
    }
  }
  return columns;
}

}  // namespace hypriv::campaign
