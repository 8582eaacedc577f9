// What it costs that the audit derives each bound from its certificate.
#include "benchmarks.hpp"
#include "hypriv/proof.hpp"
#include "measure.hpp"
#include "seeded_metrics.hpp"

namespace hypriv::benchmark {
namespace {

constexpr std::uint64_t kProblemsOfRow = 5;

struct CheckedKind {
  const char* privacy;
  std::size_t hypotheses;
  std::size_t symbols;
  bool from_outside = false;  ///< Then its premises are tested too.
};

bool print_cost_of_checking(const CheckedKind& kind) {
  std::vector<double> times;
  std::vector<double> ratios;
  bool proven = true;
  for (std::uint64_t seed = 0; seed < kProblemsOfRow; ++seed) {
    Problem problem = seeded::typical_problem(seed, kind.hypotheses, kind.symbols, kTypicalShare);
    std::shared_ptr<const PrivacyMetric>& metric = problem.constraints[0].metric;
    metric = registry().make<PrivacyMetric>(kind.privacy);
    if (kind.from_outside) metric = std::make_shared<seeded::TermsOnly>(metric);
    const Timed checked = timed_solve(problem, "auto");
    proven = proven && checked.optimal() && proof_of(checked.solution) == Proof::checked;
    const SkipChecks skipping;
    times.push_back(checked.seconds);
    ratios.push_back(checked.seconds / timed_solve(problem, "auto").seconds);
  }
  print_row(fmt::format("`{}`{}", kind.privacy, kind.from_outside ? ", as a plugin" : ""),
            kind.hypotheses, kind.symbols, duration(median(times)), figure(median(ratios)));
  return proven;
}

}  // namespace

bool checking(bool quick) {
  const std::size_t many_symbols = quick ? 1'000 : 100'000;
  print_header("Privacy", "K", "M", "Time", "Checked / unchecked (aim: 1.4)");
  bool proven = true;
  for (const CheckedKind& kind : {CheckedKind{"mutual-information", 2, 3},
                                  {"mutual-information", 2, 10},
                                  {"mutual-information", 2, many_symbols},
                                  {"mutual-information", 3, 10},
                                  {"local-dp", 2, 10},
                                  {"local-dp", 2, many_symbols},
                                  {"maximal-leakage", 3, 10},
                                  {"sibson", 2, 10},
                                  {"chi-squared-information", 2, 10, true}}) {
    proven = print_cost_of_checking(kind) && proven;
  }
  return proven;
}

}  // namespace hypriv::benchmark
