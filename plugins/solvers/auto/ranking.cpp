#include "ranking.hpp"

#include <fmt/format.h>
#include <pthread.h>

#include <algorithm>
#include <mutex>
#include <tuple>

#include "hypriv/built_ins.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv::dispatch {
namespace {

/// Up to this declared cost, a solver takes about as long as a few evaluations of the metrics.
constexpr double kCheapSolver = 10;
/// Enough for the search of a small problem. The rest of the effort goes mostly on a proof.
constexpr double kBriefEffort = 0.02;

/// The solvers of a registry that declare their strength: either the built-in ones, or the others.
std::vector<Candidate> declared_solvers(const Registry& source, bool built_in) {
  std::vector<Candidate> candidates;
  for (const Registry::Entry& entry : source.entries()) {
    if (entry.kind != PluginKind::solver || is_built_in(entry) != built_in) continue;
    const std::string& name = entry.description.name;
    Candidate candidate;
    try {
      candidate.solver = candidate.brief = source.make<Solver>(name);
    } catch (const std::exception&) {
      continue;  // It needs a parameter, so only its user can choose it.
    }
    if (dynamic_cast<const DeclaredStrength*>(candidate.solver.get()) == nullptr) continue;
    if (built_in) candidate.brief = at_effort(*candidate.solver, kBriefEffort);
    candidates.push_back(std::move(candidate));
  }
  return candidates;
}

/// Changes where a solver is added, removed or replaced, as a notebook's cell does. Zero for none.
std::size_t digest_of_outside_solvers() {
  std::size_t digest = 0;
  for (const Registry::Entry& entry : registry().entries()) {
    if (entry.kind != PluginKind::solver || is_built_in(entry)) continue;
    for (const std::string* text : {&entry.description.name, &entry.description.version}) {
      digest = digest * 31 + std::hash<std::string>()(*text);
    }
  }
  return digest;
}

std::mutex outside_solvers_mutex;
/// A child must not inherit the mutex from a thread that it does not have.
[[maybe_unused]] const int outside_solvers_fork_handlers =
    pthread_atfork([] { outside_solvers_mutex.lock(); }, [] { outside_solvers_mutex.unlock(); },
                   [] { outside_solvers_mutex.unlock(); });

std::vector<Candidate> outside_solvers() {
  static std::size_t registered = 0;
  // Never destroyed: at exit, the code of a plugin may be gone before this is.
  static auto& known = *new std::vector<Candidate>;
  const std::size_t digest = digest_of_outside_solvers();
  if (digest == 0) return {};
  if (const std::lock_guard lock(outside_solvers_mutex); registered == digest) return known;
  // A plugin's constructor and destructor may wait for a lock of their own.
  std::vector<Candidate> made = declared_solvers(registry(), false);
  std::vector<Candidate> replaced = made;
  const std::lock_guard lock(outside_solvers_mutex);
  known.swap(replaced);
  registered = digest;
  return made;
}

}  // namespace

bool Candidate::is_cheap() const { return strength.cost <= kCheapSolver; }

const std::vector<Candidate>& built_in_solvers() {
  static const auto& all = *new std::vector<Candidate>(declared_solvers(built_ins(), true));
  return all;
}

std::shared_ptr<const Solver> at_effort(const Solver& built_in, double effort) {
  const Description& description = built_in.description();
  const auto parameter = std::ranges::find(description.parameters, "effort", &Parameter::name);
  if (parameter == description.parameters.end()) return built_ins().make<Solver>(description.name);
  return built_ins().make<Solver>(
      fmt::format("{}:effort={}", description.name,
                  std::clamp(effort, parameter->minimum, parameter->maximum)));
}

Ranking ranked_solvers(const Problem& problem) {
  const std::vector<Candidate>& own = built_in_solvers();
  std::vector<Candidate> all = outside_solvers();
  all.insert(all.begin(), own.begin(), own.end());
  Ranking ranking;
  for (Candidate& candidate : all) {
    try {
      candidate.strength =
          dynamic_cast<const DeclaredStrength&>(*candidate.solver).strength(problem);
      (candidate.strength.cost < kInfinity ? ranking.candidates : ranking.reluctant)
          .push_back(std::move(candidate));
    } catch (const Interrupted&) {
      continue;
    } catch (const std::exception& error) {
      ranking.failures.emplace_back(candidate.solver->spec(), error.what());
    }
  }
  std::ranges::stable_sort(ranking.candidates, {}, [](const Candidate& candidate) {
    return std::tuple(!candidate.is_cheap(), -static_cast<int>(candidate.strength.proof),
                      candidate.strength.cost);
  });
  return ranking;
}

}  // namespace hypriv::dispatch
