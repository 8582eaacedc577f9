#pragma once

#include "hypriv/hypriv.hpp"

namespace hypriv::test {

/// Two binary sources. The symmetric channel with crossover 1/4 has local-dp log 3, and turns them
/// into (0.65, 0.35) and (0.35, 0.65).
inline Problem small_problem(double budget, std::string_view privacy = "local-dp") {
  return {.sources = {Distribution({0.8, 0.2}), Distribution({0.2, 0.8})},
          .utility = registry().make<UtilityMetric>("relative-entropy"),
          .constraints = {{registry().make<PrivacyMetric>(privacy), {budget, budget}}}};
}

inline Matrix symmetric_channel(double crossover) {
  return Matrix::from_rows({{1 - crossover, crossover}, {crossover, 1 - crossover}});
}

}  // namespace hypriv::test
