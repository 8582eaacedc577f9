// The edges of the solvers' range. Each figure stands beside its aim.
#include <fmt/ranges.h>

#include <array>

#include "benchmarks.hpp"
#include "hypriv/threads.hpp"
#include "hypriv/verify.hpp"
#include "measure.hpp"
#include "plain_partitions.hpp"
#include "seeded_problems.hpp"

namespace hypriv::benchmark {
namespace {

struct Checked : Timed {
  double checking = 0;   ///< Seconds in `verify`.
  double megabytes = 0;  ///< The process's peak before that.
  bool proven = false;   ///< Optimal, and accepted.
};

Checked solve_and_verify(const Problem& problem, double gap = 1e-6) {
  Checked run{timed_solve(problem, "auto", gap)};
  run.megabytes = peak_megabytes();
  const Claim claim = claim_of(run.solution, gap);
  Verdict verdict;
  run.checking = seconds_of([&] { verdict = verify(problem, claim); });
  if (!verdict.accepted) throw std::runtime_error("rejected: " + verdict.findings.back());
  run.proven = run.optimal();
  return run;
}

Problem flat_problem(std::uint64_t seed, std::size_t count, std::size_t size,
                     std::string_view privacy, double budget) {
  return seeded::problem_of(seeded::typical_problem(seed, count, size, 0).sources, {budget},
                            privacy);
}

/// A row for problems of several sizes. True if all are proven.
template <class Make>
bool print_proofs(std::string_view privacy, std::size_t count, Contrast contrast,
                  const std::vector<std::size_t>& sizes, double gap, std::uint64_t seeds,
                  Make make) {
  std::vector<double> times;
  std::vector<double> checks;
  std::size_t proven = 0;
  for (const std::size_t size : sizes) {
    for (std::uint64_t seed = 0; seed < seeds; ++seed) {
      Problem problem = make(seed, size);
      problem.contrast = contrast;
      const Checked run = solve_and_verify(problem, gap);
      times.push_back(run.seconds);
      checks.push_back(run.checking / run.seconds);
      proven += run.proven ? 1 : 0;
    }
  }
  print_row(fmt::format("`{}`", privacy), count, to_string(contrast),
            fmt::format("{}", fmt::join(sizes, ", ")), gap,
            fmt::format("{} of {}", proven, times.size()), duration(median(times)),
            duration(std::ranges::max(times)), figure(std::ranges::max(checks)));
  return proven == times.size();
}

}  // namespace

bool many_bounds(bool quick) {
  struct Aim {
    std::size_t count;
    double first_gap, all_gap;
  };
  print_header("Privacy", "K", "Contrast", "M", "Gap asked", "Proven (aim: all)", "Median",
               "Slowest (aim: 10 s)", "`verify` / solve, at most (aim: 1)");
  const std::vector<std::size_t> sizes =
      quick ? std::vector<std::size_t>{10} : std::vector<std::size_t>{10, 20, 30};
  bool proven = true;
  for (const Aim aim : {Aim{5, 0.01, 0.01}, {6, 0.01, 0.05}, {8, 0.25, 0.25}}) {
    for (const Contrast contrast : {Contrast::first_vs_rest, Contrast::all_pairs}) {
      const auto make = [&](std::uint64_t seed, std::size_t size) {
        return seeded::typical_problem(seed, aim.count, size, kTypicalShare);
      };
      proven &= print_proofs("mutual-information", aim.count, contrast, sizes,
                             contrast == Contrast::all_pairs ? aim.all_gap : aim.first_gap,
                             quick ? 1 : 2, make);
    }
  }
  for (const char* privacy : {"local-dp", "maximal-leakage"}) {
    for (const auto& [count, contrast] :
         {std::pair{8U, Contrast::all_pairs}, {64U, Contrast::first_vs_rest}}) {
      const auto make = [&, own = count](std::uint64_t seed, std::size_t size) {
        return flat_problem(seed, own, size, privacy, 1);
      };
      proven &=
          print_proofs(privacy, count, contrast, {quick ? 8U : 16U}, 1e-6, quick ? 1 : 3, make);
    }
  }
  return proven;
}

bool large_budgets(bool quick) {
  const std::size_t size = quick ? 20'000 : 1'000'000;
  print_header(fmt::format("Budget, M = {}", size), "Proven (aim: all)", "Time",
               "Times that at 5% (aim: 8 at 15%)", "Outputs", "Peak memory",
               "Aim: twice the mechanism + 100 MB", "`verify` / solve (aim: 1)");
  double first = 0;
  bool proven = true;
  for (const int percent : {5, 15, 30}) {
    const Checked run = solve_and_verify(seeded::typical_problem(0, 2, size, percent / 100.0));
    if (first == 0) first = run.seconds;
    const std::size_t outputs = run.solution.mechanism.value().outputs();
    print_row(fmt::format("{}%", percent), run.proven ? "yes" : "no", duration(run.seconds),
              figure(run.seconds / first), outputs, figure(run.megabytes) + " MB",
              figure(16e-6 * static_cast<double>(size * outputs) + 100) + " MB",
              figure(run.checking / run.seconds));
    proven &= run.proven;
  }
  return proven;
}

bool partitions(bool quick) {
  print_header("Budget of 4 nats", "M", "Proven (aim: all)", "`auto`", "Plain programme",
               "Times faster (aim: 10)", "`verify` / solve (aim: 1)");
  bool right = true;
  for (const std::string_view privacy : {"local-dp", "maximal-leakage"}) {
    for (const std::size_t size : quick ? std::array{200, 2'000} : std::array{2'000, 100'000}) {
      const Problem problem = flat_problem(0, 2, size, privacy, 4);
      const Checked run = solve_and_verify(problem);
      double plain = 0;
      if (privacy == "local-dp" && size <= 2'000) {
        plain = seconds_once([&] {
          right &=
              run.utility() >= std::ranges::max(seeded::utility_by_runs(problem, 200)) * (1 - 1e-9);
        });
      }
      print_row(fmt::format("`{}`", privacy), size, run.proven ? "yes" : "no",
                duration(run.seconds), plain > 0 ? duration(plain) : "",
                plain > 0 ? figure(plain / run.seconds) : "", figure(run.checking / run.seconds));
      right &= run.proven;
    }
  }
  const std::uint64_t problems = quick ? 6 : 60;
  int below = 0;
  for (std::uint64_t seed = 0; seed < problems; ++seed) {
    Problem problem =
        flat_problem(seed, 2, 20 + 5 * seed, "local-dp", 2 + static_cast<double>(seed % 7));
    problem.outputs = 2 + seed % 3;
    const double plain = std::ranges::max(seeded::utility_by_runs(problem, problem.outputs));
    below += timed_solve(problem, "column-generation").utility() < plain * (1 - 1e-9) ? 1 : 0;
  }
  fmt::print(
      "\nWith 2 to 4 outputs, {} of {} results are below the plain programme's (aim: none).\n",
      below, problems);
  return right && below == 0;
}

bool thread_gain(bool quick) {
  print_header("Problem", "1 thread", "2 threads", "Times as fast (aim: 1.6)", "Same bits");
  Problem many = seeded::typical_problem(0, 6, 30, kTypicalShare);
  many.contrast = Contrast::all_pairs;
  const Problem large = seeded::typical_problem(0, 2, quick ? 100'000 : 1'000'000, kTypicalShare);
  bool same = true;
  for (const auto& [problem, gap] :
       {std::pair<const Problem*, double>{&large, 1e-6}, {&many, quick ? 0.05 : 0.002}}) {
    std::array<Timed, 2> best{Timed{.seconds = kInfinity}, Timed{.seconds = kInfinity}};
    for (std::size_t trial = 0; trial < (quick ? 2 : 6); ++trial) {
      const SolveThreads threads(1 + trial % 2);
      Timed run = timed_solve(*problem, "auto", gap);
      if (run.seconds < best[trial % 2].seconds) best[trial % 2] = std::move(run);
    }
    const auto& [one, two] = best;
    const bool equal =
        one.solution.mechanism.value().matrix() == two.solution.mechanism.value().matrix() &&
        one.solution.upper_bound == two.solution.upper_bound && one.utility() == two.utility();
    print_row(fmt::format("K = {}, M = {}, gap {}", problem->sources.size(),
                          problem->alphabet_size(), gap),
              duration(one.seconds), duration(two.seconds), figure(one.seconds / two.seconds),
              equal ? "yes" : "no");
    same &= equal;
  }
  return same;
}

}  // namespace hypriv::benchmark
