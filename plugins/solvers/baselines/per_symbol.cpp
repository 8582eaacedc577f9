// The baselines that give each symbol an output of its own.
#include <fmt/format.h>

#include <algorithm>

#include "hypriv/hypriv.hpp"
#include "hypriv/spelling.hpp"
#include "hypriv/strength.hpp"
#include "hypriv/threads.hpp"

namespace hypriv {
namespace {

/// Reports the true symbol with probability t, and otherwise a draw from `noise`.
class TruthOrNoise : public Solver, public DeclaredStrength {
 public:
  /// Beyond 1,000 symbols, an M x M matrix costs far more than any other solver's search.
  Strength strength(const Problem& problem) const override {
    return {.cost = problem.alphabet_size() <= 1000 ? 4 : kInfinity};
  }

  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    const std::size_t size = problem.alphabet_size();
    if (problem.max_outputs() < size) {
      return fmt::format("it needs an output for each of the {} symbols, but {} allows {}", size,
                         spell_setting("outputs"), problem.max_outputs());
    }
    if (size * (size + 1) > kMaxMechanismEntries) {
      return fmt::format("its {0} x {0} matrix would pass the limit of {1} entries", size,
                         kMaxMechanismEntries);
    }
    return std::nullopt;
  }

 protected:
  static Matrix calibrated(const Problem& problem, const std::vector<double>& noise) {
    return calibrate(problem, [&](double t) {
      Matrix mixed(problem.alphabet_size(), 0);
      mixed.reserve_columns(noise.size());
      for (std::size_t j = 0; j < noise.size(); ++j) {
        count_work(kOperationsOfEntry * static_cast<double>(mixed.rows()));
        mixed.resize_columns(j + 1);
        std::ranges::fill(mixed.column(j), (1 - t) * noise[j]);
        if (j < mixed.rows()) mixed(j, j) += t;
      }
      return mixed;
    });
  }
};

class RandomizedResponse final : public TruthOrNoise {
 public:
  static Description describe() {
    return {.name = "randomized-response",
            .summary = "Baseline: the true symbol or a uniform one, calibrated to the budget",
            .source = "Warner (1965); k-ary, Kairouz, Oh and Viswanath (2014)"};
  }

  Proposal solve(const Problem& problem, const SolveContext& /*context*/) const override {
    const std::size_t size = problem.alphabet_size();
    return {calibrated(problem, std::vector<double>(size, 1.0 / static_cast<double>(size)))};
  }
};

class Erasure final : public TruthOrNoise {
 public:
  static Description describe() {
    return {.name = "erasure",
            .summary = "Baseline: the true symbol or a blank, calibrated to the budget",
            .source = "the erasure channel of Elias (1955)"};
  }

  Proposal solve(const Problem& problem, const SolveContext& /*context*/) const override {
    const std::size_t size = problem.alphabet_size();
    const bool own_output = problem.max_outputs() > size;
    const std::size_t blank = own_output ? size : least_informative(problem);
    std::vector<double> noise(own_output ? size + 1 : size);
    noise[blank] = 1;
    Proposal proposal{calibrated(problem, noise)};
    if (!own_output) {
      proposal.message =
          fmt::format("the blank shares the output of the symbol '{}'; {} gives it its own",
                      problem.symbol(blank), spell_setting("outputs", "free"));
    }
    return proposal;
  }

 private:
  static std::size_t least_informative(const Problem& problem) {
    std::vector<double> evidence(problem.alphabet_size());
    for (const auto [a, b] : problem.pairs()) {
      for (std::size_t i = 0; i < evidence.size(); ++i) {
        const double apart = std::sqrt(problem.sources[a][i]) - std::sqrt(problem.sources[b][i]);
        evidence[i] += apart * apart;
      }
    }
    return std::min_element(evidence.begin(), evidence.end()) - evidence.begin();
  }
};

HYPRIV_PLUGIN(RandomizedResponse);
HYPRIV_PLUGIN(Erasure);

}  // namespace
}  // namespace hypriv
