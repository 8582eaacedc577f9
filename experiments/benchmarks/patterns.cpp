// Under local-dp and maximal leakage the optimum mixes columns of two levels, so a linear programme
// over all 2^M patterns finds it. `auto` proves the same optimum without listing them.
#include <ClpSimplex.hpp>
#include <bit>

#include "benchmarks.hpp"
#include "measure.hpp"
#include "seeded_problems.hpp"

namespace hypriv::benchmark {
namespace {

constexpr std::size_t kMostListed = 16;

/// Rows 0 to M - 1 make the columns add up to ones, and row M sums the columns' weights. A column
/// is `floor` everywhere and 1 on its pattern; a variable for that sum keeps the matrix sparse.
double optimum_over_patterns(const Problem& problem, double floor, double most_weight, bool dual) {
  const auto size = static_cast<int>(problem.alphabet_size());
  std::vector<double> first{floor};
  std::vector<double> second{floor};
  std::vector<double> costs{0};
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> rows;
  std::vector<double> entries;
  const auto put = [&](int row, double entry) {
    if (entry == 0) return;
    rows.push_back(row);
    entries.push_back(entry);
  };
  for (int i = 0; i <= size; ++i) put(i, i < size ? floor : -1);
  for (unsigned pattern = 1; pattern < 1U << size; ++pattern) {
    const int lowest = std::countr_zero(pattern);
    const unsigned rest = pattern & (pattern - 1);
    const double a = first.emplace_back(first[rest] + (1 - floor) * problem.sources[0][lowest]);
    const double b = second.emplace_back(second[rest] + (1 - floor) * problem.sources[1][lowest]);
    costs.push_back(-a * std::log(a / b));
    starts.push_back(static_cast<CoinBigIndex>(rows.size()));
    for (unsigned left = pattern; left != 0; left &= left - 1)
      put(std::countr_zero(left), 1 - floor);
    put(size, 1);
  }
  starts.push_back(static_cast<CoinBigIndex>(rows.size()));
  std::vector<double> totals(size, 1);
  totals.push_back(0);

  ClpSimplex model;
  model.setLogLevel(0);
  model.setDualTolerance(1e-9);
  model.loadProblem(static_cast<int>(costs.size()), size + 1, starts.data(), rows.data(),
                    entries.data(), nullptr, nullptr, costs.data(), totals.data(), totals.data());
  model.setColumnUpper(0, most_weight);
  if (dual) {
    model.dual();
  } else {
    model.primal();
  }
  if (!model.isProvenOptimal()) throw std::runtime_error("Clp did not solve the programme");
  return -model.objectiveValue();
}

struct Listed {
  double seconds = kInfinity;
  double utility = 0;
};

/// Builds and solves the programme, by the faster of the two simplex methods.
Listed list_patterns(const Problem& problem) {
  const double odds = std::exp(problem.constraints[0].budgets[0]);
  const bool cone = problem.constraints[0].metric->spec() == "local-dp";
  Listed best;
  for (const bool dual : {false, true}) {
    Listed run;
    run.seconds = seconds_of([&] {
      run.utility =
          optimum_over_patterns(problem, cone ? 1 / odds : 0, cone ? COIN_DBL_MAX : odds, dual);
    });
    if (run.seconds < best.seconds) best = run;
  }
  return best;
}

bool compare_patterns(const std::string& privacy, std::size_t size, std::uint64_t problems) {
  std::vector<double> own;
  std::vector<double> listed;
  std::vector<double> utilities;
  double apart = 0;
  std::uint64_t optimal = 0;
  for (std::uint64_t seed = 0; seed < problems; ++seed) {
    const Problem problem =
        seeded::problem_of(seeded::typical_problem(seed, 2, size, 0).sources, {1}, privacy);
    const Timed run = timed_solve(problem, "auto");
    own.push_back(run.seconds);
    utilities.push_back(run.utility());
    optimal += run.optimal() ? 1 : 0;
    if (size > kMostListed) continue;
    const Listed rival = list_patterns(problem);
    listed.push_back(rival.seconds);
    apart = std::max(apart, std::abs(run.utility() / rival.utility - 1));
  }
  const bool both = !listed.empty();
  print_row("`" + privacy + "`", size, duration(median(own)),
            fmt::format("{} of {}", optimal, problems), figure(median(utilities)),
            both ? duration(median(listed)) : "", both ? figure(median(listed) / median(own)) : "",
            both ? fmt::format("{:.0e}", apart) : "");
  return optimal == problems && apart <= 1e-6;
}

}  // namespace

bool pattern_programmes(bool quick) {
  print_header("Budget of 1 nat", "M", "`auto`", "Optimal", "Utility", "LP on 2^M columns",
               "Times faster", "Largest relative difference");
  bool right = true;
  for (const char* privacy : {"local-dp", "maximal-leakage"}) {
    for (const std::size_t size : {8, 10, 12, 14, 16, 100}) {
      right = compare_patterns(privacy, size, quick ? 1 : 9) && right;
    }
  }
  return right;
}

}  // namespace hypriv::benchmark
