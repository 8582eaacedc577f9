#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "cli/command.hpp"
#include "formats/labels.hpp"
#include "formats/metric_spec.hpp"
#include "hypriv/conformance.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

/// A name is unique only within its kind, so it may stand for several plugins.
std::vector<PluginKind> kinds_named(const std::string& spec) {
  const std::string name = spec.substr(0, spec.find(':'));
  std::vector<PluginKind> kinds;
  std::vector<std::string> names;
  for (const Registry::Entry& entry : registry().entries()) {
    if (entry.description.name == name) kinds.push_back(entry.kind);
    names.push_back(entry.description.name);
  }
  if (!kinds.empty()) return kinds;
  if (name.ends_with(".so")) {
    throw InputError(fmt::format(
        "{} is a file; expected a plugin's name, and the file after --plugin", text::shown(spec)));
  }
  throw InputError(unknown_name("plugin", text::printable(name), names));
}

std::vector<std::size_t> sizes_in(const std::string& typed) {
  std::vector<std::size_t> sizes;
  for (const std::string& part : formats::parts_between(typed, ','))
    sizes.push_back(text::parse_integer(text::trim(part)));
  return sizes;
}

/// Returns the number of checks that failed.
int print_checks(PluginKind kind, const Plugin& plugin, const ConformanceOptions& options,
                 const std::vector<std::size_t>& sizes) {
  const std::vector<ConformanceCheck> checks = conformance_checks(kind, plugin, options, sizes);
  fmt::print("{} ({})\n", plugin.spec(), to_string(kind));
  int failures = 0;
  for (const ConformanceCheck& check : checks) {
    // The name comes first, so that a plugin that crashes is seen to do so in this check.
    fmt::print("  {:20}", check.name);
    std::fflush(stdout);
    const CheckResult result = check.run();
    fmt::print("{:9}{}\n", to_string(result.outcome), text::printable(result.detail));
    if (result.outcome == CheckResult::Outcome::failed) ++failures;
  }
  if (const auto found = provability_after_checks(plugin, failures, sizes)) {
    fmt::print("  optima {} be proven{} {}\n", found->provable ? "can" : "cannot",
               found->provable ? "," : ":", text::printable(found->reason));
  }
  return failures;
}

int check_plugin(const Arguments& arguments) {
  const ConformanceOptions options{
      .seed = arguments.integer("seed"),
      .privacy = arguments.parsed("privacy",
                                  [](const std::string& spec) {
                                    return registry().make<PrivacyMetric>(
                                        formats::with_inline_tables(PluginKind::privacy, spec));
                                  }),
      .utility = arguments.parsed(
          "utility", [](const std::string& spec) { return registry().make<UtilityMetric>(spec); })};
  std::vector<std::size_t> sizes;
  if (arguments.has("sizes")) sizes = arguments.parsed("sizes", sizes_in);
  std::vector<std::pair<PluginKind, std::shared_ptr<const Plugin>>> plugins;
  for (const std::string& spec : arguments.texts("name")) {
    for (const PluginKind kind : kinds_named(spec))
      plugins.emplace_back(kind, registry().make(kind, formats::with_inline_tables(kind, spec)));
  }
  int failures = 0;
  for (const auto& [kind, plugin] : plugins)
    failures += print_checks(kind, *plugin, options, sizes);
  if (failures == 0) {
    fmt::print("no check failed\n");
    return 0;
  }
  fmt::print("{} check{} failed\n", failures, failures == 1 ? "" : "s");
  return 1;
}

const bool added_check_plugin = add_command(
    {.name = "check-plugin",
     .summary = "check that a plugin has the properties that solvers rely on",
     .description =
         "Tries a metric, solver or source generator on seeded random inputs, and shows an input "
         "on which it fails. Exits 1 if any check fails. A check of a capability that the plugin "
         "does not declare is skipped. For a metric, the last line says whether optima can be "
         "proven.",
     .operands = {{.name = "name",
                   .value = "NAME",
                   .help = "the plugin, with any parameters as name:key=value",
                   .repeatable = true,
                   .required = true}},
     .options = {{"privacy", "METRIC", "for a solver: the privacy metric of its trials",
                  "mutual-information"},
                 {"utility", "METRIC", "for a solver: the utility metric of its trials",
                  "relative-entropy"},
                 {"sizes", "M[,M...]",
                  "for a privacy metric: the numbers of symbols to try; 2 to 5 by default"},
                 {"seed", "N", "the seed of the random inputs", "0"}},
     .examples = {{"a metric with a parameter", "hypriv check-plugin renyi:order=2"},
                  {"a plugin of your own",
                   "hypriv check-plugin my-metric --plugin build/my-metric.so"}},
     .run = check_plugin});

}  // namespace
}  // namespace hypriv::cli
