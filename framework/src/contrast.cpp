#include "hypriv/contrast.hpp"

#include <fmt/format.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <deque>
#include <mutex>

#include "hypriv/error.hpp"
#include "hypriv/mixture.hpp"

namespace hypriv {
namespace {

constexpr std::array kContrastNames{"first-vs-rest", "rest-vs-first", "all-pairs"};
constexpr const char* kAverageName = "average";

std::mutex contrasts_mutex;
/// A child must not inherit the mutex from a thread that it does not have.
[[maybe_unused]] const int contrasts_fork_handlers =
    pthread_atfork([] { contrasts_mutex.lock(); }, [] { contrasts_mutex.unlock(); },
                   [] { contrasts_mutex.unlock(); });

struct DescribedContrast {
  bool is_average;
  std::vector<Pair> pairs;
  std::vector<double> prior;

  bool operator==(const DescribedContrast&) const = default;
};

/// The values of Contrast after the named ones. An entry never changes or moves. The caller holds
/// the mutex.
std::deque<DescribedContrast>& described_contrasts() {
  // Never destroyed, as threads that a campaign has left behind may solve at exit.
  static auto& all = *new std::deque<DescribedContrast>;
  return all;
}

Contrast contrast_described_by(DescribedContrast wanted) {
  const std::lock_guard lock(contrasts_mutex);
  std::deque<DescribedContrast>& known = described_contrasts();
  const std::size_t index = std::ranges::find(known, wanted) - known.begin();
  if (index == known.size()) known.push_back(std::move(wanted));
  return static_cast<Contrast>(kContrastNames.size() + index);
}

/// Null for a named contrast, which takes no lock.
const DescribedContrast* description_of(Contrast contrast) {
  const auto value = static_cast<std::size_t>(contrast);
  if (value < kContrastNames.size()) return nullptr;
  const std::lock_guard lock(contrasts_mutex);
  return &described_contrasts().at(value - kContrastNames.size());
}

/// Messages number the hypotheses from 1, as users do.
std::string numbered_pair(Pair pair) {
  return fmt::format("the pair of sources {} and {}", pair.first + 1, pair.second + 1);
}

}  // namespace

Contrast listed_contrast(std::vector<Pair> pairs) {
  if (pairs.empty()) throw InputError("the list of pairs is empty; expected one or more");
  for (const Pair pair : pairs) {
    if (pair.first == pair.second)
      throw InputError(numbered_pair(pair) + " names one source twice; expected two");
  }
  // In the order of all-pairs, a certificate for a list is one for all pairs with some weights
  // zero.
  std::ranges::sort(pairs, {}, [](Pair pair) { return std::pair(pair.first, pair.second); });
  if (const auto repeat = std::ranges::adjacent_find(pairs); repeat != pairs.end())
    throw InputError(numbered_pair(*repeat) + " is listed twice");
  return contrast_described_by({.is_average = false, .pairs = std::move(pairs)});
}

Contrast average_contrast(std::vector<double> prior) {
  if (!prior.empty()) prior = prior_weights(prior, prior.size());
  return contrast_described_by({.is_average = true, .prior = std::move(prior)});
}

bool is_average(Contrast contrast) {
  const DescribedContrast* described = description_of(contrast);
  return described != nullptr && described->is_average;
}

bool is_listed(Contrast contrast) {
  const DescribedContrast* described = description_of(contrast);
  return described != nullptr && !described->is_average;
}

std::vector<double> prior_of(Contrast contrast) {
  const DescribedContrast* described = description_of(contrast);
  return described != nullptr ? described->prior : std::vector<double>();
}

void require_contrast_fits(Contrast contrast, std::size_t hypotheses) {
  const DescribedContrast* described = description_of(contrast);
  if (described == nullptr) return;
  if (!described->prior.empty()) prior_weights(described->prior, hypotheses);
  for (const Pair pair : described->pairs) {
    if (std::max(pair.first, pair.second) < hypotheses) continue;
    throw InputError(
        fmt::format("{} is listed, but there are {} sources", numbered_pair(pair), hypotheses));
  }
}

std::string_view to_string(Contrast contrast) {
  if (const DescribedContrast* described = description_of(contrast))
    return described->is_average ? kAverageName : "pairs";
  return kContrastNames.at(static_cast<std::size_t>(contrast));
}

Contrast parse_contrast(std::string_view name) {
  const auto* found = std::find(kContrastNames.begin(), kContrastNames.end(), name);
  if (found != kContrastNames.end()) return static_cast<Contrast>(found - kContrastNames.begin());
  if (name == kAverageName) return average_contrast();
  std::vector<std::string> names(kContrastNames.begin(), kContrastNames.end());
  names.emplace_back(kAverageName);
  throw InputError(unknown_name("contrast", name, names));
}

std::vector<Pair> contrast_pairs(Contrast contrast, std::size_t hypotheses) {
  const DescribedContrast* described = description_of(contrast);
  if (described != nullptr && !described->is_average) {
    require_contrast_fits(contrast, hypotheses);
    return described->pairs;
  }
  const bool all = contrast == Contrast::all_pairs || described != nullptr;
  std::vector<Pair> pairs;
  for (std::size_t a = 0; a < hypotheses; ++a) {
    for (std::size_t b = 0; b < hypotheses; ++b) {
      const bool wanted = all || (contrast == Contrast::first_vs_rest ? a : b) == 0;
      if (a != b && wanted) pairs.push_back({a, b});
    }
  }
  return pairs;
}

Comparisons::Comparisons(const Problem& problem) : laws(problem.sources) {
  if (!is_average(problem.contrast)) {
    for (const Pair pair : problem.pairs()) all.push_back({pair, 1, objectives++});
    return;
  }
  const std::size_t count = problem.sources.size();
  const std::vector<double> prior = prior_weights(prior_of(problem.contrast), count);
  for (std::size_t k = 0; k < count; ++k) {
    if (prior[k] > 0) all.push_back({{k, count}, prior[k], 0});
  }
  laws.push_back(mixture_of(problem.sources, prior));
  objectives = 1;
}

}  // namespace hypriv
