#include "formats/worst_case.hpp"

#include <fmt/format.h>

#include "hypriv/registry.hpp"

namespace hypriv {

experiments::WorstCase experiments::worst_case(const Mechanism& mechanism) {
  static const auto local_dp = registry().make<PrivacyMetric>("local-dp");
  static const auto maximal_leakage = registry().make<PrivacyMetric>("maximal-leakage");
  const auto every_symbol = Distribution::from_weights(std::vector<double>(mechanism.inputs(), 1));
  return {local_dp->evaluate(every_symbol, mechanism),
          maximal_leakage->evaluate(every_symbol, mechanism)};
}

std::string formats::worst_case_text(const WorstCase& worst, experiments::Units units) {
  return fmt::format("local-dp {:.6g}, maximal-leakage {:.6g} ({})",
                     worst.local_dp / unit_size(units), worst.maximal_leakage / unit_size(units),
                     to_string(units));
}

}  // namespace hypriv
