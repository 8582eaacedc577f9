#include "campaign/source_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <optional>

#include "campaign/given_sources.hpp"
#include "campaign/lists.hpp"
#include "campaign/variants.hpp"
#include "hypriv/random.hpp"
#include "text/json_writer.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

/// A set's stream depends on its size and index alone, so that it stays the same when the sweep
/// around it changes, and its first sources stay the same as K grows.
SourceRequest request_for(const SourceGroup& group, std::uint64_t index, std::uint64_t seed) {
  return {group.alphabet_size, group.hypotheses, index,
          Random::derive(Random::derive(seed, group.alphabet_size), index)};
}

std::string file_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

/// FNV-1a over the table as it was read, so that saving it in another form is no change. Stores
/// hold it, so the bytes that go in are fixed: a JSON list, with \u00xx for each control character.
std::string fingerprint(const SourceSet& table) {
  std::uint64_t hash = 0xcbf29ce484222325;
  const auto add = [&hash](std::string_view text) {
    for (const unsigned char byte : text) hash = (hash ^ byte) * 0x100000001b3;
  };
  for (const auto* labels : {&table.symbols, &table.hypotheses}) {
    add(labels == &table.symbols ? "[" : ",");
    for (const std::string& label : *labels) {
      add(&label == labels->data() ? "[\"" : ",\"");
      for (const char byte : label) {
        if (byte == '"' || byte == '\\') add("\\");
        add(static_cast<unsigned char>(byte) < ' ' ? fmt::format("\\u{:04x}", int{byte})
                                                   : std::string(1, byte));
      }
      add("\"");
    }
    add("]");
  }
  for (const Distribution& source : table.sources) add(',' + text::to_json(source.values()));
  add("]");
  return fmt::format("{} symbols, {} hypotheses, fingerprint {:016x}", table.sources[0].size(),
                     table.sources.size(), hash);
}

/// Reads [sources] in steps: the generators with their parameters, the sizes, and the groups.
class SourcePlanner {
 public:
  SourcePlanner(ConfigKeys& config, std::uint64_t seed)
      : config_(config),
        sizes_(config.get("sources", "alphabet_size", "2")),
        hypotheses_(config.get("sources", "hypotheses", "2")),
        count_(config.get("sources", "count")) {
    plan_.seed = seed;
  }

  SourcePlan plan() && {
    read_generators();
    const NumberList sizes = read_whole_numbers(sizes_, 2, kMaxAlphabetSize);
    const NumberList hypotheses = read_whole_numbers(hypotheses_, 2, kMaxHypotheses);
    if (sizes_.given) config_.resolve(sizes_, sizes.text);
    if (hypotheses_.given) config_.resolve(hypotheses_, hypotheses.text);
    read_count();
    const std::size_t groups = variants_.size() * sizes.values.size() * hypotheses.values.size();
    if (groups > kMaxSourceGroups) {
      sizes_.refuse(
          fmt::format("generators, parameters and sizes have {} combinations; the limit "
                      "is {}",
                      groups, kMaxSourceGroups));
    }
    for (const Variant& variant : variants_) add_groups(variant, sizes.values, hypotheses.values);
    check_honoured(sizes_, sizes.values, &SourceGroup::alphabet_size);
    check_honoured(hypotheses_, hypotheses.values, &SourceGroup::hypotheses);
    note_shortage();
    add_axes();
    return std::move(plan_);
  }

 private:
  void read_generators() {
    const ConfigKey list = config_.get("sources", "generator");
    if (!list.given) list.refuse("the key is missing; expected a generator such as dirichlet");
    variants_ = read_variants(config_, list, PluginKind::generator);
    for (const Variant& variant : variants_) {
      if (variant.find("file") && variant.name() == "table") {
        list.refuse("expected the table's path under a key of its own, file");
      }
    }
    config_.resolve(list, joined(variants_));
    if (uses("table") && lists_names(hypotheses_)) {
      read_column_names(hypotheses_, config_.get("sources", "columns"));
      hypotheses_ = {"sources", "hypotheses", "2"};
    }
    std::vector<ConfigKey> keys = config_.open_keys("sources");
    read_sets(keys);
    // The order of the lines does not number the tasks.
    std::sort(keys.begin(), keys.end(), [](auto& a, auto& b) { return a.key < b.key; });
    for (const ConfigKey& key : keys) {
      if (uses("table") && (key.key == "file" || key.key == "table.file")) {
        read_files(key);
      } else if (uses("table") && (key.key == "symbols" || key.key == "table.symbols")) {
        read_column_names(key, key);
      } else if (!sweep_parameter(config_, variants_, key)) {
        std::vector<std::string> others = parameter_keys(variants_);
        others.emplace_back("pilot");
        if (key.key != "pilot") refuse_key(key, others);
        plan_.pilot = key;
      }
    }
  }

  static bool lists_names(const ConfigKey& hypotheses) {
    try {
      read_whole_numbers(hypotheses, 2, kMaxHypotheses);
      return false;
    } catch (const InputError&) {
      return hypotheses.value.find_first_of(",|") != std::string::npos;
    }
  }

  /// As in the command's options, the commas here part the columns of one choice, and make no axis.
  void read_column_names(const ConfigKey& list, const ConfigKey& parameter) {
    const std::string names = boost::algorithm::join(read_items(list), " | ");
    config_.resolve(parameter, joined(std::vector{names}));
    multiply(variants_, parameter, {names});
  }

  bool uses(std::string_view generator) const {
    return std::any_of(variants_.begin(), variants_.end(),
                       [&](const Variant& variant) { return variant.name() == generator; });
  }

  /// Takes the keys `set` and `set.NAME` out of `keys`.
  void read_sets(std::vector<ConfigKey>& keys) {
    if (!uses("explicit")) return;
    const auto is_set = [](const ConfigKey& key) {
      return key.key == "set" || key.key.starts_with("set.");
    };
    std::vector<std::string> sets;
    std::vector<std::string> names;
    for (const ConfigKey& key : keys) {
      if (!is_set(key)) continue;
      const std::string& set = sets.emplace_back(key.parsed(canonical_set));
      if (!fact(labels_, set).empty()) key.refuse("another key has the same sources");
      labels_.emplace_back(
          set, set_label(key.key.substr(std::min<std::size_t>(4, key.key.size())), set));
      names.push_back(key.key);
      config_.resolve(key, set);
    }
    if (sets.empty()) return;
    config_.depend_on("order of the sets", joined(names));
    multiply(variants_, config_.get("sources", "set"), sets);
    std::erase_if(keys, is_set);
  }

  /// A set that has only a number for a name is called by its sources, where they are short.
  static std::string set_label(const std::string& name, const std::string& set) {
    if (name.find_first_not_of("0123456789") != std::string::npos) return name;
    std::string label;
    for (const std::string& source : text::split_list(set, '|')) {
      label +=
          fmt::format("{}({})", label.empty() ? "" : " vs ", joined(text::split_numbers(source)));
    }
    constexpr std::size_t kLongestLabel = 40;
    return label.size() <= kLongestLabel ? label : std::string(text::trim("set " + name));
  }

  /// A table is known by its name and content, so a campaign can move with its data.
  void read_files(const ConfigKey& key) {
    std::vector<std::string> paths;
    std::vector<std::string> names;
    for (const std::string& item : read_items(key)) {
      const std::string& path = paths.emplace_back(config_.locate(key, item));
      std::string name = file_name(path);
      std::string label = name.substr(0, name.rfind('.'));
      if (std::any_of(labels_.begin(), labels_.end(), [&](auto& l) { return l.second == label; })) {
        name += fmt::format(" ({})", paths.size());
        label += fmt::format(" ({})", paths.size());
      }
      labels_.emplace_back(path, label);
      file_names_.emplace_back(path, name);
      names.push_back(name);
    }
    config_.resolve_freely(key, joined(paths));
    config_.depend_on("sources.file", joined(names));
    multiply(variants_, key, paths);
  }

  void read_count() {
    if (!count_.given) return;
    wanted_ = count_.parsed([](const std::string& text) { return text::parse_integer(text, 1); });
    if (*wanted_ > kMaxTasks) {
      count_.refuse(fmt::format("{} sets pass the limit of {} tasks", *wanted_, kMaxTasks));
    }
    config_.resolve(count_, std::to_string(*wanted_));
  }

  void add_groups(const Variant& variant, const std::vector<double>& sizes,
                  const std::vector<double>& hypotheses) {
    const auto generator = variant.make<SourceGenerator>();
    if (const std::string* path = variant.find("file"); path && variant.name() == "table") {
      config_.depend_on(data_key(variant, *path), fingerprint(generator->generate({})));
    }
    const std::size_t start = plan_.groups.size();
    for (const double size : sizes) {
      for (const double count : hypotheses) {
        SourceGroup group{generator, static_cast<std::size_t>(size),
                          static_cast<std::size_t>(count), plan_.groups.empty() ? 0 : plan_.sets()};
        at_place(variant.place + ": " + variant.name(), [&] { measure(group); });
        const auto same_shape = [&](const SourceGroup& other) {
          return other.alphabet_size == group.alphabet_size && other.hypotheses == group.hypotheses;
        };
        const std::span siblings = std::span(plan_.groups).subspan(start);
        if (std::any_of(siblings.begin(), siblings.end(), same_shape)) continue;
        plan_.groups.push_back(std::move(group));
        owners_.push_back(variant);
      }
    }
  }

  std::string data_key(const Variant& variant, const std::string& path) const {
    std::string key = fmt::format("data in {}", fact(file_names_, path));
    for (const auto& [name, value] : variant.settings) {
      if (name != "file") key += fmt::format(", {} {}", name, value);
    }
    return key;
  }

  /// Sets the group's count, and its shape to that of the sets that its generator really makes.
  void measure(SourceGroup& group) const {
    group.count = wanted_.value_or(1);
    SourceSet set;
    try {
      set = group.generator->generate(request_for(group, 0, plan_.seed));
    } catch (const InputError&) {
      throw;
    } catch (...) {
      return;  // The fault is the task's, and is reported in its row.
    }
    if (set.sources.size() < 2 || set.sources.size() > kMaxHypotheses) {
      throw InputError(fmt::format("the set has {} sources; expected from 2 to {}",
                                   set.sources.size(), kMaxHypotheses));
    }
    group.alphabet_size = set.sources[0].size();
    group.hypotheses =
        std::min(set.sources.size(), hypotheses_.given ? group.hypotheses : SIZE_MAX);
    constexpr std::uint64_t kEndless = UINT64_MAX;
    if (has_set(group, wanted_ ? *wanted_ - 1 : kEndless)) return;
    std::uint64_t present = 0;
    for (std::uint64_t absent = wanted_.value_or(kMaxTasks + 1); absent - present > 1;) {
      const std::uint64_t middle = present + (absent - present) / 2;
      (has_set(group, middle) ? present : absent) = middle;
    }
    group.repeats = present == 0 && plan_.pilot.given;
    if (!group.repeats) group.count = present + 1;
  }

  bool has_set(const SourceGroup& group, std::uint64_t index) const {
    try {
      group.generator->generate(request_for(group, index, plan_.seed));
    } catch (const InputError&) {
      return false;
    } catch (...) {
      return true;
    }
    return true;
  }

  void check_honoured(const ConfigKey& setting, const std::vector<double>& values,
                      std::size_t SourceGroup::*member) const {
    if (!setting.given) return;
    for (const double value : values) {
      const auto has_it = [&](auto& group) { return static_cast<double>(group.*member) == value; };
      if (std::any_of(plan_.groups.begin(), plan_.groups.end(), has_it)) continue;
      setting.refuse(
          fmt::format("found {}, but the sets of {} have {}; expected that, or no such key", value,
                      owners_.back().name(), plan_.groups.back().*member));
    }
  }

  std::uint64_t most_sets() const {
    std::uint64_t most = 0;
    for (const SourceGroup& group : plan_.groups) most = std::max(most, group.count);
    return most;
  }

  void note_shortage() const {
    if (!wanted_ || most_sets() == *wanted_) return;
    monitor::note(fmt::format("{}: found {}, but {} has only {} at each size", count_.place,
                              *wanted_, owners_.back().name(), most_sets()));
  }

  Cell label_of(const Variant& variant) const {
    for (const auto& setting : variant.settings) {
      const std::string_view label = fact(labels_, setting.second);
      if (!label.empty()) return std::string(label);
    }
    return {};
  }

  void add_axes() {
    Axis generator{"generator"};
    Axis label{"sources"};
    Axis size{"alphabet_size"};
    Axis hypotheses{"hypotheses"};
    for (std::size_t n = 0; n < owners_.size(); ++n) {
      generator.values.emplace_back(owners_[n].name());
      label.values.push_back(label_of(owners_[n]));
      size.values.emplace_back(static_cast<std::int64_t>(plan_.groups[n].alphabet_size));
      hypotheses.values.emplace_back(static_cast<std::int64_t>(plan_.groups[n].hypotheses));
    }
    plan_.axes = {generator};
    if (!labels_.empty()) plan_.axes.push_back(label);
    for (Axis& column : parameter_columns(owners_)) {
      const bool labelled = column.name == "explicit.set" || column.name == "table.file";
      if (!labelled || labels_.empty()) plan_.axes.push_back(std::move(column));
    }
    plan_.axes.insert(plan_.axes.end(), {size, hypotheses});
  }

  ConfigKeys& config_;
  ConfigKey sizes_;
  ConfigKey hypotheses_;
  ConfigKey count_;
  std::optional<std::uint64_t> wanted_;
  std::vector<Variant> variants_;
  Facts labels_;                 ///< By a set's text or a table's path.
  Facts file_names_;             ///< By path.
  std::vector<Variant> owners_;  ///< Of each group.
  SourcePlan plan_;
};

}  // namespace

std::size_t SourcePlan::group_of(std::uint64_t set) const {
  const auto after = std::partition_point(groups.begin(), groups.end(),
                                          [set](const SourceGroup& g) { return g.first <= set; });
  return after - groups.begin() - 1;
}

SourceSet SourcePlan::make(const SourceGroup& group, std::uint64_t index) const {
  SourceSet set = group.generator->generate(request_for(group, group.repeats ? 0 : index, seed));
  if (set.sources.size() < group.hypotheses || set.sources[0].size() != group.alphabet_size) {
    throw std::runtime_error(
        fmt::format("{} made a set of another shape than {} sources on {} symbols",
                    group.generator->description().name, group.hypotheses, group.alphabet_size));
  }
  while (set.sources.size() > group.hypotheses) set.sources.pop_back();
  if (set.hypotheses.size() > group.hypotheses) set.hypotheses.resize(group.hypotheses);
  return set;
}

SourcePlan read_source_plan(ConfigKeys& config, std::uint64_t seed) {
  return SourcePlanner(config, seed).plan();
}

}  // namespace hypriv::campaign
