#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "hypriv/error.hpp"
#include "trials.hpp"

namespace hypriv::conformance {
namespace {

/// A request that the generator takes: it may refuse sizes with an InputError.
SourceRequest accepted_request(const SourceGenerator& generator, Trials& trials, std::size_t size,
                               std::size_t hypotheses) {
  const auto seed = static_cast<std::uint64_t>(trials.uniform() * 0x1p52);
  const SourceRequest wanted{size, hypotheses, trials.size() - 2, seed};
  try {
    generator.generate(wanted);
    return wanted;
  } catch (const InputError&) {
    return {.seed = seed};
  }
}

void set_makes_a_problem(const SourceGenerator& generator, Trials& trials) {
  const std::size_t size = trials.size();
  const SourceRequest request = accepted_request(generator, trials, size, trials.size());
  const SourceSet set = generator.generate(request);
  const auto expect = [&](bool holds, const char* fault) {
    if (holds) return;
    throw std::runtime_error(fmt::format("{}, when asked for {} sources on {} symbols", fault,
                                         request.hypotheses, request.alphabet_size));
  };
  expect(set.sources.size() >= 2, "fewer than two sources");
  const std::size_t symbols = set.sources[0].size();
  expect(std::all_of(set.sources.begin(), set.sources.end(),
                     [&](const Distribution& source) { return source.size() == symbols; }),
         "sources of unequal lengths");
  expect(set.symbols.empty() || set.symbols.size() == symbols, "not one label for each symbol");
  expect(set.hypotheses.empty() || set.hypotheses.size() == set.sources.size(),
         "not one label for each source");
}

}  // namespace

std::vector<ConformanceCheck> generator_checks(const SourceGenerator& generator,
                                               std::uint64_t seed) {
  std::vector<ConformanceCheck> checks{
      repeated("valid-result", "its sources and labels fit together", seed,
               [&generator](Trials& trials) { set_makes_a_problem(generator, trials); })};
  add_purity_checks(checks, seed, [&generator](Trials& trials) -> Call {
    return [&generator, request = accepted_request(generator, trials, 32, 2)] {
      std::vector<double> figures;
      for (const Distribution& source : generator.generate(request).sources) {
        figures.insert(figures.end(), source.begin(), source.end());
      }
      return figures;
    };
  });
  return checks;
}

}  // namespace hypriv::conformance
