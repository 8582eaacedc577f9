#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hypriv/provability.hpp"
#include "hypriv/registry.hpp"

namespace hypriv {

struct CheckResult {
  /// A check is skipped where the plugin lacks the optional capability that it is about.
  enum class Outcome { passed, failed, skipped };

  Outcome outcome = Outcome::passed;
  std::string detail;  ///< What holds, the input on which it does not, or why it was skipped.
};

std::string_view to_string(CheckResult::Outcome outcome);

/// One property that solvers and campaigns assume of a plugin, tried on seeded random inputs.
struct ConformanceCheck {
  std::string name;
  std::function<CheckResult()> run;  ///< A plugin that throws fails the check.
};

struct ConformanceOptions {
  std::uint64_t seed = 0;
  /// The metrics of the problems that a solver is given. Other kinds of plugin need none.
  std::shared_ptr<const PrivacyMetric> privacy;
  std::shared_ptr<const UtilityMetric> utility;
};

/// The checks for a plugin of the given kind. The plugin must outlive them.
std::vector<ConformanceCheck> conformance_checks(PluginKind kind, const Plugin& plugin,
                                                 const ConformanceOptions& options = {});
/// A privacy metric is tried on these numbers of symbols, in place of 2 to 5. Throws InputError
/// where they do not suit the plugin.
std::vector<ConformanceCheck> conformance_checks(PluginKind kind, const Plugin& plugin,
                                                 const ConformanceOptions& options,
                                                 const std::vector<std::size_t>& sizes);

/// Whether a metric's optima can be proven, after so many of its checks have failed. Nothing for
/// another kind of plugin.
std::optional<Provability> provability_after_checks(const Plugin& plugin, std::size_t failures,
                                                    const std::vector<std::size_t>& sizes);

}  // namespace hypriv
