#include "hypriv/experiments/config.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "hypriv/spelling.hpp"
#include "text/ini_reader.hpp"
#include "text/json_reader.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"

namespace hypriv::experiments {
namespace {

using boost::property_tree::ptree;
using text::shown;

std::string canonical_section(std::string_view name) { return text::lower_case(text::trim(name)); }

std::string canonical_key(std::string_view key) {
  std::string canonical = canonical_section(key);
  std::ranges::replace_if(
      canonical, [](char byte) { return byte == '-' || byte == ' '; }, '_');
  return canonical;
}

/// Whatever passes here can be written back as INI.
void check_entry(std::string_view section, std::string_view key, std::string_view value) {
  const auto is_plain = [](std::string_view name, const char* marks) {
    return !name.empty() && name.find_first_of(marks) == std::string_view::npos &&
           text::printable(name) == name;
  };
  if (text::trim(section).empty()) {
    throw InputError(
        fmt::format("the key {} is in no section; expected a [section] line above it", shown(key)));
  }
  if (!is_plain(text::trim(section), "[];#=:\"'")) {
    throw InputError(fmt::format("found the section {}; expected a plain name", shown(section)));
  }
  if (!is_plain(canonical_key(key), "[];#=:,\"'")) {
    throw InputError(fmt::format("found the key {}; expected a plain name", shown(key)));
  }
  if (value.find_first_of(std::string_view("\n\r\0", 3)) == std::string_view::npos) return;
  throw InputError(fmt::format(
      "the value of {} holds a line break or a zero byte; expected one line", canonical_key(key)));
}

/// A value as INI would have it, for `split_list`: items joined by ", ", and those of an inner list
/// by " ". `depth` counts the lists around it.
std::string flattened(const ptree& node, int depth = 0) {
  if (!node.empty() && depth == 2) {
    throw InputError("found lists three deep; expected text, a number or a list of them");
  }
  std::string joined = node.data();
  for (const auto& [name, item] : node) {
    const std::string text = flattened(item, depth + 1);
    const bool is_call = text.ends_with(')') && text.find('(') < text.find(',');
    const bool splits = text.empty() || (text.find_first_of(",\"'") < text.size() && !is_call);
    if (&item != &node.front().second) joined += depth == 0 ? ", " : " ";
    joined += splits ? text::in_quotes(text) : text;
  }
  return joined;
}

ptree node_of(const Value& value) {
  ptree node;
  if (const auto* flag = value.get_if<bool>()) node.put_value(*flag);
  if (const auto* text = value.get_if<std::string>()) node.data() = *text;
  if (const auto* list = value.get_if<Value::List>()) {
    for (const Value& item : *list) node.push_back({"", node_of(item)});
  }
  if (!value.is_null() && value.get_if<Value::Object>() == nullptr) return node;
  throw InputError(fmt::format("found {}; expected text, a number or a list of them",
                               value.is_null() ? "null" : "an object"));
}

std::vector<text::Setting> json_settings(std::string_view text, const std::string& name) {
  const text::JsonOutline outline = text::parse_json_outline(text, name);
  if (outline.tree.get_if<Value::Object>() == nullptr) {
    throw InputError(name + ": found a list; expected an object with a member for each section");
  }
  auto line = outline.key_lines.begin();
  std::vector<text::Setting> settings;
  for (const auto& [section, members] : outline.tree.object()) {
    const std::string section_place = fmt::format("{}:{}", name, *line++);
    if (members.get_if<Value::Object>() == nullptr) {
      throw InputError(fmt::format("{}: {} is no object; expected a section with keys and values",
                                   section_place, shown(section)));
    }
    for (const auto& member : members.object()) {
      const std::string place = fmt::format("{}:{}", name, *line++);
      std::string value = at_place(place + ": " + text::printable(member.first),
                                   [&] { return flattened(node_of(member.second)); });
      settings.push_back({section, section_place, member.first, std::move(value), place});
    }
  }
  return settings;
}

ptree& child_of(ptree& parent, const std::string& name) {
  const auto found = parent.find(name);
  return found == parent.not_found() ? parent.push_back({name, {}})->second : found->second;
}

/// Among the places, beside that of a key which was assigned. No key holds an equals sign.
std::pair<std::string, std::string> mark_of_assignment(std::string_view section,
                                                       std::string_view key) {
  return {canonical_section(section), canonical_key(key) + '='};
}

}  // namespace

Config::Config(const ptree& tree, const std::string& name) {
  for (const auto& [section, keys] : tree) {
    if (!keys.data().empty()) add(keys, "", section, name);
    for (const auto& [key, node] : keys) add(node, section, key, name);
  }
}

void Config::add(const ptree& node, const std::string& section, const std::string& key,
                 const std::string& place) {
  const bool has_keys = !node.empty() && node.count("") == 0;
  if (has_keys) {
    for (const auto& [part, child] : node)
      add(child, section, fmt::format("{}.{}", key, part), place);
    if (node.data().empty()) return;
  }
  if (find(section, key) != nullptr) {
    throw InputError(fmt::format("{}: the key '{}' is repeated; it is first set at {}", place,
                                 canonical_key(key), this->place(section, key)));
  }
  set(section, key, has_keys ? node.data() : at_place(place, [&] { return flattened(node); }),
      place);
}

const std::string* Config::find(std::string_view section, std::string_view key) const {
  const auto keys = tree_.find(canonical_section(section));
  if (keys == tree_.not_found()) return nullptr;
  const auto found = keys->second.find(canonical_key(key));
  return found == keys->second.not_found() ? nullptr : &found->second.data();
}

const std::string& Config::place(std::string_view section, std::string_view key) const {
  return places_.at({canonical_section(section), canonical_key(key)});
}

bool Config::is_assigned(std::string_view section, std::string_view key) const {
  if (find(section, key) == nullptr) return false;
  return place(section, key).starts_with("--") ||
         places_.contains(mark_of_assignment(section, key));
}

void Config::set(std::string_view section, std::string_view key, std::string_view value,
                 const std::string& place) {
  at_place(place, [&] { check_entry(section, key, value); });
  const std::pair names(canonical_section(section), canonical_key(key));
  child_of(child_of(tree_, names.first), names.second).data() = value;
  places_.try_emplace({names.first, ""}, place);
  places_[names] = place;
  places_.erase(mark_of_assignment(section, key));
}

void Config::assign(std::string_view assignment) {
  const std::size_t dot = assignment.find('.');
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos || dot > equals) {
    throw InputError(fmt::format("{}: found {}; expected section.key=value", spell_setting("set"),
                                 shown(assignment)));
  }
  const std::string_view section = assignment.substr(0, dot);
  const std::string_view key = assignment.substr(dot + 1, equals - dot - 1);
  set(section, key,
      text::composed(text::trim(text::unquoted(text::trim(assignment.substr(equals + 1))))),
      spell_setting("set", text::printable(assignment.substr(0, equals))));
  places_.try_emplace(mark_of_assignment(section, key));
}

void Config::take(const Config& other, std::string_view prefix) {
  for (const auto& [section, keys] : other.tree_) {
    if (!section.starts_with(prefix)) continue;
    places_.try_emplace({section, ""}, other.place(section));
    for (const auto& [key, node] : keys) set(section, key, node.data(), other.place(section, key));
  }
}

Config read_config(const Input& input) {
  text::TextStream stream(input, text::kMaxConfigBytes);
  const std::string text = stream.read_all();
  const auto settings = text::starts_as_json(text) ? json_settings(text, stream.name())
                                                   : text::ini_settings(text, stream.name());
  if (settings.empty() || settings.size() > text::kMaxConfigKeys) {
    throw InputError(fmt::format("{}: found {} settings; expected from 1 to {}", stream.name(),
                                 settings.size(), text::kMaxConfigKeys));
  }
  Config config;
  for (const auto& [section, section_place, key, value, place] : settings) {
    config.places_.try_emplace({canonical_section(section), ""}, section_place);
    config.add(ptree(text::composed(text::trim(value))), section, key, place);
  }
  return config;
}

std::string to_ini(const Config& config) {
  std::string text;
  for (const auto& [section, keys] : config.tree()) {
    text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", section);
    for (const auto& [key, node] : keys) {
      const std::string& value = node.data();
      const bool plain = value.find_first_of(";#") == std::string::npos &&
                         text::unquoted(value) == value && !value.ends_with(',') &&
                         !value.ends_with('\\');
      text += fmt::format("{} = {}\n", key, plain ? value : text::in_quotes(value));
    }
  }
  return text;
}

}  // namespace hypriv::experiments
