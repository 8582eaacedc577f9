// Runs checks, and turns what they throw into results.
#include <fmt/format.h>

#include <array>
#include <atomic>
#include <chrono>
#include <cstring>
#include <thread>

#include "hypriv/error.hpp"
#include "hypriv/table.hpp"
#include "trials.hpp"

namespace hypriv::conformance {
namespace {

using Outcome = CheckResult::Outcome;

class Skipped : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Four calls with the figures that each gave at first.
class CallSet {
 public:
  static constexpr std::size_t kSize = 4;

  CallSet(const std::function<Call(Trials&)>& draw, Trials& trials) {
    for (std::size_t n = 0; n < kSize; ++n) {
      calls_[n] = draw(trials);
      figures_[n] = calls_[n]();
    }
  }

  /// Compares bits, so that NaN equals NaN: that fault has a check of its own.
  bool repeats(std::size_t n) const {
    const std::vector<double> again = calls_[n]();
    return again.size() == figures_[n].size() &&
           (again.empty() ||
            std::memcmp(again.data(), figures_[n].data(), again.size() * sizeof(double)) == 0);
  }

 private:
  std::array<Call, kSize> calls_;
  std::array<std::vector<double>, kSize> figures_;
};

bool repeats_in_threads(const CallSet& calls) {
  // Long enough for the threads to interrupt each other many times, even on one core.
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(150);
  std::atomic<bool> same = true;
  std::vector<std::thread> threads;
  for (std::size_t n = 0; n < CallSet::kSize; ++n) {
    threads.emplace_back([&, n] {
      try {
        do {
          if (!calls.repeats(n)) same = false;
        } while (same && std::chrono::steady_clock::now() < end);
      } catch (...) {
        same = false;
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  return same;
}

/// A trial takes a matrix of the size squared, and as many evaluations as there are symbols.
constexpr std::size_t kMostTriedSymbols = 300;

void require_sizes_fit(PluginKind kind, const Plugin& plugin,
                       const std::vector<std::size_t>& sizes) {
  for (const std::size_t size : sizes) {
    if (kind != PluginKind::privacy)
      throw InputError(fmt::format("sizes are for a privacy metric, not a {}", to_string(kind)));
    if (size < 2 || size > kMostTriedSymbols) {
      throw InputError(
          fmt::format("the size is {}; expected from 2 to {} symbols", size, kMostTriedSymbols));
    }
    const std::size_t rows = table_rows(plugin);
    if (rows == 0 || rows == size) continue;
    throw InputError(fmt::format("the size is {}; expected {}, the rows of its table", size, rows));
  }
}

}  // namespace

void skip(const std::string& reason) { throw Skipped(reason); }

ConformanceCheck repeated(std::string name, std::string property, std::uint64_t seed,
                          std::function<void(Trials&)> trial, int count,
                          std::vector<std::size_t> sizes) {
  return {std::move(name), [property = std::move(property), seed, trial = std::move(trial), count,
                            sizes = std::move(sizes)] {
            try {
              Trials trials(seed, sizes);
              for (int n = 0; n < count; ++n) trial(trials);
              return CheckResult{Outcome::passed, property};
            } catch (const Skipped& reason) {
              return CheckResult{Outcome::skipped, reason.what()};
            } catch (const std::exception& error) {
              return CheckResult{Outcome::failed, error.what()};
            } catch (...) {
              return CheckResult{Outcome::failed, "threw something that is no std::exception"};
            }
          }};
}

void add_purity_checks(std::vector<ConformanceCheck>& checks, std::uint64_t seed,
                       const std::function<Call(Trials&)>& draw) {
  const auto in_turn = [draw](Trials& trials) {
    const CallSet calls(draw, trials);
    for (std::size_t n = 0; n < CallSet::kSize; ++n) {
      if (calls.repeats(n)) continue;
      throw std::runtime_error(
          "a second call on the same input gave other figures; keep no state between calls, and "
          "draw random numbers from the given seed alone");
    }
  };
  const auto at_once = [draw](Trials& trials) {
    if (repeats_in_threads(CallSet(draw, trials))) return;
    throw std::runtime_error(
        "calls from several threads gave other figures than from one; look for mutable members "
        "and static variables");
  };
  checks.push_back(
      repeated("repeatable", "the same input gives the same result", seed, in_turn, 1));
  checks.push_back(
      repeated("thread-safety", "four threads give the results of one", seed, at_once, 1));
}

}  // namespace hypriv::conformance

namespace hypriv {

std::string_view to_string(CheckResult::Outcome outcome) {
  constexpr std::array kOutcomeNames{"passed", "failed", "skipped"};
  return kOutcomeNames.at(static_cast<std::size_t>(outcome));
}

std::vector<ConformanceCheck> conformance_checks(PluginKind kind, const Plugin& plugin,
                                                 const ConformanceOptions& options) {
  return conformance_checks(kind, plugin, options, {});
}

std::vector<ConformanceCheck> conformance_checks(PluginKind kind, const Plugin& plugin,
                                                 const ConformanceOptions& options,
                                                 const std::vector<std::size_t>& sizes) {
  conformance::require_sizes_fit(kind, plugin, sizes);
  switch (kind) {
    case PluginKind::privacy:
      return conformance::privacy_checks(dynamic_cast<const PrivacyMetric&>(plugin), options.seed,
                                         sizes);
    case PluginKind::utility:
      return conformance::utility_checks(dynamic_cast<const UtilityMetric&>(plugin), options.seed);
    case PluginKind::solver:
      if (!options.privacy || !options.utility) {
        throw InputError("checking a solver needs a privacy metric and a utility metric");
      }
      return conformance::solver_checks(dynamic_cast<const Solver&>(plugin), options);
    case PluginKind::generator:
      break;
  }
  return conformance::generator_checks(dynamic_cast<const SourceGenerator&>(plugin), options.seed);
}

}  // namespace hypriv
