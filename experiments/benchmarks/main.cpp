#include <fmt/format.h>

#include <map>
#include <string_view>
#include <vector>

#include "benchmarks.hpp"

int main(int count, char** words) {
  using namespace hypriv::benchmark;
  const std::map<std::string_view, bool (*)(bool)> benchmarks{{"binary-trials", binary_trials},
                                                              {"many-trials", many_trials},
                                                              {"small-solves", small_solves},
                                                              {"scaling", exact_scaling},
                                                              {"eit", eit_scaling},
                                                              {"kernels", vector_kernels},
                                                              {"patterns", pattern_programmes},
                                                              {"bounds", many_bounds},
                                                              {"budgets", large_budgets},
                                                              {"partitions", partitions},
                                                              {"threads", thread_gain},
                                                              {"stress", stress},
                                                              {"metrics", metric_stress},
                                                              {"families", family_covers},
                                                              {"contrasts", many_proofs},
                                                              {"outside", outside_metrics},
                                                              {"pricing", local_pricing},
                                                              {"checking", checking},
                                                              {"pilots", pilots},
                                                              {"studies", studies},
                                                              {"balls", worst_cases}};
  const std::vector<std::string_view> given(words + 1, words + count);
  const bool quick = given.size() == 2 && given[1] == "--quick";
  if ((given.size() != 1 && !quick) || !benchmarks.contains(given[0])) {
    fmt::print(stderr, "usage: hypriv-benchmark NAME [--quick]; the names are:");
    for (const auto& entry : benchmarks) fmt::print(stderr, " {}", entry.first);
    fmt::print(stderr, "\n");
    return 2;
  }
  try {
    return benchmarks.at(given[0])(quick) ? 0 : 1;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
