#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "formats/solution_json.hpp"
#include "hypriv/audit.hpp"
#include "hypriv/built_ins.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/numerics.hpp"
#include "inference/study.hpp"
#include "monitor/messages.hpp"
#include "settings/choice.hpp"
#include "text/strings.hpp"

namespace hypriv::experiments {
namespace {

/// The operations that a metric may take on one source unless it is asked for by name: about two
/// seconds, and for a large mechanism twenty logarithms of each entry more.
constexpr double kFreeOperations = 2e9;
constexpr double kOperationsPerEntry = 20 * kOperationsOfLogarithm;

template <class Metric>
struct Wanted {
  std::shared_ptr<const Metric> metric;
  bool by_name;
};

bool is_spec_of(PluginKind kind, std::string_view spec) {
  return std::ranges::any_of(registry().entries(), [&](const Registry::Entry& entry) {
    return entry.kind == kind &&
           entry.description.name == text::trim(spec.substr(0, spec.find(':')));
  });
}

void check_only(const std::vector<std::string>& specs) {
  std::vector<std::string> names;
  for (const Registry::Entry& entry : registry().entries()) {
    if (entry.kind == PluginKind::privacy || entry.kind == PluginKind::utility)
      names.push_back(entry.description.name);
  }
  for (const std::string& spec : specs) {
    if (is_spec_of(PluginKind::privacy, spec) || is_spec_of(PluginKind::utility, spec)) continue;
    throw InputError(
        monitor::setting("only") + ": " +
        unknown_name("metric", text::printable(spec.substr(0, spec.find(':'))), names));
  }
}

/// Those of `only`, or else every metric of the kind that needs no table, with its default
/// parameters; and then the further ones.
template <class Metric>
std::vector<Wanted<Metric>> metrics_of(const Problem& problem, const OnlyMetrics& only,
                                       const std::vector<Choice<Metric>>& further,
                                       const char* option, PluginKind kind) {
  std::vector<Wanted<Metric>> metrics;
  const auto add = [&](const std::shared_ptr<const Metric>& metric, bool by_name) {
    const auto same = std::ranges::find_if(
        metrics, [&](const auto& other) { return other.metric->spec() == metric->spec(); });
    if (same == metrics.end()) return metrics.push_back({metric, by_name});
    same->by_name = same->by_name || by_name;
  };
  const auto add_named = [&](const Choice<Metric>& choice, const char* setting) {
    at_place(monitor::setting(setting), [&] {
      if constexpr (std::is_same_v<Metric, PrivacyMetric>) {
        add(settings::made_for(problem, choice), true);
      } else {
        add(settings::made<Metric>(choice), true);
      }
    });
  };
  for (const std::string& spec : only.value_or(std::vector<std::string>())) {
    if (is_spec_of(kind, spec)) add_named(spec, "only");
  }
  for (const Registry::Entry& entry : registry().entries()) {
    try {
      if (!only && entry.kind == kind && !formats::needs_table(entry))
        add(registry().make<Metric>(entry.description.name), false);
    } catch (const std::exception& error) {
      monitor::note(fmt::format("left out {}: {}", entry.description.name, error.what()));
    }
  }
  for (const Choice<Metric>& choice : further) add_named(choice, option);
  return metrics;
}

/// A metric that throws gets NaN and a warning, so that it hides no other. Gives nothing where one
/// figure takes more than `most_operations`.
std::optional<MetricFigures> figures_of(const Plugin& metric, Units units, std::size_t count,
                                        double most_operations,
                                        const std::function<double(std::size_t)>& evaluate) {
  MetricFigures figures{metric.spec(), std::string(unit_name(metric, units))};
  try {
    for (std::size_t n = 0; n < count; ++n) {
      monitor::check_stop();
      const Deadline deadline([most_operations, stop = current_monitor().stop](double operations) {
        return operations > most_operations || (stop != nullptr && *stop);
      });
      figures.values.push_back(evaluate(n) / unit_size(metric, units));
    }
  } catch (const Stopped&) {
    throw;
  } catch (const Interrupted&) {
    monitor::check_stop();
    return std::nullopt;
  } catch (const std::exception& error) {
    monitor::warn(fmt::format("{} failed: {}", metric.spec(), text::printable(error.what())));
    figures.values.assign(count, std::nan(""));
  }
  return figures;
}

/// Leaves the metrics that ignore the source, and refuses another that was asked for by name.
void drop_metrics_of_sources(std::vector<Wanted<PrivacyMetric>>& metrics) {
  std::erase_if(metrics, [](const Wanted<PrivacyMetric>& wanted) {
    if (ignores_source(*wanted.metric)) return false;
    if (!wanted.by_name) return true;
    throw InputError(fmt::format(
        "the sources are missing, and {} depends on them; expected {} with a table, or a saved "
        "solution",
        wanted.metric->spec(), monitor::setting("sources")));
  });
}

/// One source with every symbol, which stands for any where the metrics ignore it.
Study with_any_source(const Study& study) {
  const NamedMechanism& named = study.mechanism.value();
  const std::size_t symbols = named.mechanism.inputs();
  monitor::note(fmt::format("without {}, only the metrics that ignore them are given",
                            monitor::setting("sources")));
  return {.sources = SourceTable{.symbols = named.symbols,
                                 .hypotheses = {"any source"},
                                 .values = Matrix(symbols, 1, 1 / static_cast<double>(symbols))},
          .mechanism = named};
}

void add_leakages(const Mechanism& mechanism, const EvaluateOptions& options,
                  const OnlyMetrics& only, bool has_sources, PartialEvaluation& result) {
  const Problem& problem = result.problem;
  const std::size_t count = problem.sources.size();
  std::optional<Distribution> mixture;
  if (is_average(problem.contrast))
    mixture = mixture_of(problem.sources, prior_of(problem.contrast));
  const std::size_t laws = mixture ? count + 1 : count;
  const auto entries = static_cast<double>(mechanism.inputs() * mechanism.outputs());
  auto metrics = metrics_of(result.problem, only, options.privacy, "privacy", PluginKind::privacy);
  if (!has_sources) drop_metrics_of_sources(metrics);
  for (const Wanted<PrivacyMetric>& wanted : metrics) {
    const PrivacyMetric& metric = *wanted.metric;
    const bool once = ignores_source(metric) && is_built_in(metric);
    auto figures =
        figures_of(metric, result.units, once ? 1 : laws,
                   wanted.by_name ? kInfinity : kFreeOperations + kOperationsPerEntry * entries,
                   [&](std::size_t k) {
                     return metric.evaluate(k < count ? problem.sources[k] : *mixture, mechanism);
                   });
    if (figures) {
      if (mixture) result.leakage_of_mixture.push_back(figures->values.back());
      figures->values.resize(count, figures->values.front());
      result.privacy.push_back(std::move(*figures));
      continue;
    }
    result.left_out.push_back(metric.spec());
    monitor::note(
        fmt::format("left out {0}, which is slow on so large a mechanism; {1} {0} gives it",
                    metric.spec(), monitor::setting("only")));
  }
}

void add_utilities(const inference::Setup& setup, const EvaluateOptions& options,
                   const OnlyMetrics& only, Evaluation& result) {
  const auto metrics =
      metrics_of(setup.problem, only, options.utility, "utility", PluginKind::utility);
  const auto named = std::ranges::find(metrics, true, &Wanted<UtilityMetric>::by_name);
  if (result.pairs.empty() && named != metrics.end()) {
    throw InputError(fmt::format("{} is a utility, which needs two sources or more; found fewer",
                                 named->metric->spec()));
  }
  if (metrics.empty() || result.pairs.empty()) return;
  std::vector<OutputPair> outputs(result.pairs.size());
  std::ranges::transform(result.pairs, outputs.begin(),
                         [&](Pair pair) { return setup.outputs(pair); });
  for (const Wanted<UtilityMetric>& wanted : metrics) {
    MetricFigures& figures = result.utility.emplace_back(
        figures_of(*wanted.metric, result.units, outputs.size(), kInfinity, [&](std::size_t n) {
          return wanted.metric->evaluate(outputs[n]);
        }).value());
    if (is_average(setup.problem.contrast)) {
      Problem posed = setup.problem;
      posed.utility = wanted.metric;
      const auto average = [&](std::size_t) { return utility_of(posed, setup.mechanism.value()); };
      figures.least =
          figures_of(*wanted.metric, result.units, 1, kInfinity, average).value().values[0];
      continue;
    }
    figures.least = kInfinity;
    for (const Pair pair : setup.problem.pairs()) {
      const double value =
          figures.values[std::ranges::find(result.pairs, pair) - result.pairs.begin()];
      if (value < figures.least || std::isnan(value)) figures.least = value;
    }
  }
}

}  // namespace

Evaluation evaluate(const Study& study, const EvaluateOptions& options) {
  return evaluate(study, options, std::nullopt);
}

PartialEvaluation evaluate(const Study& study, const EvaluateOptions& options,
                           const OnlyMetrics& only) {
  if (only) check_only(*only);
  if (!study.mechanism) throw InputError(monitor::setting("mechanism") + " is missing");
  // A smoothing or a contrast is of sources, whose lack is then refused.
  const bool has_sources =
      study.sources || study.mechanism->problem || study.smoothing != 0 || study.contrast;
  const inference::Setup setup =
      has_sources ? inference::Setup(study) : inference::Setup(with_any_source(study));
  const Mechanism& mechanism = setup.mechanism.value();
  return monitor::stoppable([&] {
    PartialEvaluation result{{setup.problem, options.units, mechanism.outputs(),
                              worst_case(mechanism),
                              contrast_pairs(Contrast::all_pairs, setup.problem.sources.size())}};
    add_leakages(mechanism, options, only, has_sources, result);
    add_utilities(setup, options, only, result);
    return result;
  });
}

Value to_value(const Evaluation& evaluation) {
  const Problem& problem = evaluation.problem;
  Value::List hypotheses;
  for (std::size_t k = 0; k < problem.sources.size(); ++k)
    hypotheses.emplace_back(problem.hypothesis(k));
  Value json = Value::Object{{"units", std::string(to_string(evaluation.units))},
                             {"hypotheses", std::move(hypotheses)},
                             {"contrast", std::string(to_string(problem.contrast))},
                             {"privacy", Value::Object()},
                             {"utility", Value::Object()}};
  for (const MetricFigures& figures : evaluation.privacy)
    json["privacy"][figures.spec] = figures.values;
  for (const MetricFigures& figures : evaluation.utility)
    json["utility"][figures.spec] = figures.least;
  json["worst_case"] = formats::worst_case_figures(evaluation.worst, evaluation.units);
  const bool average = is_average(problem.contrast);
  if (average) json["prior"] = prior_weights(prior_of(problem.contrast), problem.sources.size());
  const std::vector<Pair> contrast = average ? std::vector<Pair>() : problem.pairs();
  Value::List pairs;
  for (const Pair pair : evaluation.pairs) {
    Value entry = Value::Object{{"first", problem.hypothesis(pair.first)},
                                {"second", problem.hypothesis(pair.second)},
                                {"in_contrast", std::ranges::count(contrast, pair) > 0}};
    for (const MetricFigures& figures : evaluation.utility) {
      entry["utility"][figures.spec] = figures.values[pairs.size()];
    }
    pairs.push_back(std::move(entry));
  }
  json["pairs"] = std::move(pairs);
  return json;
}

Value to_value(const PartialEvaluation& evaluation) {
  Value json = to_value(static_cast<const Evaluation&>(evaluation));
  for (std::size_t n = 0; n < evaluation.leakage_of_mixture.size(); ++n)
    json["privacy_of_mixture"][evaluation.privacy[n].spec] = evaluation.leakage_of_mixture[n];
  json["left_out"] = Value::List(evaluation.left_out.begin(), evaluation.left_out.end());
  return json;
}

}  // namespace hypriv::experiments
