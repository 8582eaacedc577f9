#include "campaign/plugin_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>

#include "campaign/metric_tables.hpp"
#include "hypriv/built_ins.hpp"
#include "hypriv/design.hpp"
#include "hypriv/random.hpp"
#include "monitor/messages.hpp"

// Stores hold these values, so the inputs must stay as they are in every later release.
namespace hypriv::campaign {
namespace {

/// Of a plugin that is swept over more parameters than this, an even selection is tried.
constexpr std::size_t kMostProbedVariants = 16;

/// From nearly constant to nearly certain, and with rare outputs, as optima have them.
std::vector<Mechanism> fixed_mechanisms(std::size_t symbols) {
  struct Recipe {
    double spread;  ///< The ratio of the greatest entry of a column to the least, about.
    double rate;    ///< Of every output but the first.
  };
  constexpr std::array<Recipe, 6> kRecipes{
      {{1.05, 1}, {1.5, 1}, {5, 1}, {1e3, 1}, {5, 1e-2}, {1e3, 1e-3}}};
  constexpr std::size_t kOutputs = 3;
  std::vector<Mechanism> mechanisms;
  Random random(1);
  for (const auto [spread, rate] : kRecipes) {
    Matrix matrix(symbols, kOutputs);
    for (std::size_t i = 0; i < symbols; ++i) {
      for (std::size_t j = 0; j < kOutputs; ++j)
        matrix(i, j) = j == 0 && rate < 1 ? 1 : rate * std::pow(spread, -random.uniform());
    }
    normalise_rows(matrix);
    mechanisms.emplace_back(std::move(matrix));
  }
  return mechanisms;
}

/// The outside plugins among these, at most kMostProbedVariants of each name.
template <class Kind>
std::vector<std::shared_ptr<const Kind>> probed_among(
    const std::vector<std::shared_ptr<const Kind>>& plugins) {
  std::map<std::string, std::vector<std::shared_ptr<const Kind>>> by_name;
  for (const auto& plugin : plugins) {
    if (!is_built_in(*plugin)) by_name[plugin->description().name].push_back(plugin);
  }
  std::vector<std::shared_ptr<const Kind>> probed;
  for (const auto& [name, variants] : by_name) {
    for (std::size_t n = 0; n < variants.size();
         n += 1 + (variants.size() - 1) / kMostProbedVariants)
      probed.push_back(variants[n]);
  }
  return probed;
}

class PluginValues {
 public:
  explicit PluginValues(const Sweep& sweep) : utility_(probed_among(sweep.utility.values)) {
    std::vector<PrivacyPointer> privacy = sweep.privacy.values;
    for (const Caps& caps : sweep.caps.values) {
      for (const experiments::Budget& cap : caps) {
        privacy.push_back(std::get<PrivacyPointer>(cap.privacy));
      }
    }
    privacy_ = probed_among(privacy);
  }

  void probe(const SourcePlan& plan, const SourceGroup& group) {
    if (privacy_.empty() && utility_.empty() && is_own(*group.generator)) return;
    const Problem problem = first_problem(plan, group);
    const Distribution& first = problem.sources.front();
    const Distribution& last = problem.sources.back();
    settings::FittedMetrics fitted;
    for (const Mechanism& mechanism : fixed_mechanisms(problem.alphabet_size())) {
      for (const PrivacyPointer& metric : privacy_) {
        for (const Distribution* source : {&first, &last}) {
          add(PluginKind::privacy, *metric,
              [&] { return fitted.on(problem, metric)->evaluate(*source, mechanism); });
        }
      }
      for (const auto& metric : utility_) {
        add(PluginKind::utility, *metric,
            [&] { return metric->evaluate(output_pair(first, last, mechanism)); });
      }
      if (is_own(*group.generator)) continue;
      for (const Distribution* source : {&first, &last}) {
        add(PluginKind::generator, *group.generator,
            [&] { return has_sources_ ? source->mean(mechanism.column(1)) : std::nan(""); });
      }
    }
  }

  const std::map<std::string, std::string>& facts() const { return facts_; }

 private:
  /// The sets that a config gives come from a generator that no registry has made.
  static bool is_own(const SourceGenerator& generator) {
    const std::string& name = generator.description().name;
    return std::ranges::none_of(registry().entries(), [&](const Registry::Entry& entry) {
      return entry.kind == PluginKind::generator && entry.description.name == name &&
             !is_built_in(entry);
    });
  }

  /// A generator that fails fails its own tasks. Even sources then stand in.
  Problem first_problem(const SourcePlan& plan, const SourceGroup& group) {
    try {
      Problem problem = formats::problem_on(plan.make(group, 0));
      has_sources_ = true;
      return problem;
    } catch (...) {
      has_sources_ = false;
      return {{Distribution::from_weights(std::vector(group.alphabet_size, 1.0))}};
    }
  }

  /// NaN stands for a call that fails, or whose value is not the same twice.
  void add(PluginKind kind, const Plugin& plugin, const std::function<double()>& call) {
    double value = std::nan("");
    try {
      if (const double once = call(); once == call() && has_sources_) value = once;
    } catch (...) {  // The fault is the tasks', and is reported in their rows.
    }
    std::string& text =
        facts_[fmt::format("{}{} {}", kValuesFact, to_string(kind), plugin.description().name)];
    text += fmt::format("{}{:.12g}", text.empty() ? "" : " ", value);
  }

  std::vector<PrivacyPointer> privacy_;
  std::vector<std::shared_ptr<const UtilityMetric>> utility_;
  bool has_sources_ = false;
  std::map<std::string, std::string> facts_;
};

}  // namespace

std::map<std::string, std::string> plugin_values(const SourcePlan& sources, const Sweep& sweep) {
  PluginValues values(sweep);
  values.probe(sources, sources.groups.front());
  if (sources.groups.size() > 1) values.probe(sources, sources.groups.back());
  return values.facts();
}

void depend_on_plugin_values(ConfigKeys& config, const SourcePlan& sources, const Sweep& sweep) {
  const auto facts = plugin_values(sources, sweep);
  if (monitor::stop_requested()) return;  // A call may have been cut short.
  for (const auto& [key, text] : facts) config.depend_on(key, text);
}

}  // namespace hypriv::campaign
