#include "hypriv/experiments/baseline.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/problem_text.hpp"
#include "formats/scores.hpp"
#include "hypriv/design.hpp"
#include "hypriv/experiments/settings.hpp"
#include "hypriv/limits.hpp"
#include "inference/exposure.hpp"
#include "monitor/messages.hpp"
#include "settings/choice.hpp"
#include "text/strings.hpp"

namespace hypriv::experiments {
namespace {

/// The share of the budget that is left unused, so that a statement, which rounds up, can name the
/// budget itself.
constexpr double kUnusedShareOfBudget = 1e-10;

formats::Labels distinct_symbols(const std::vector<std::string>& given) {
  text::LabelIndex symbols;
  for (const std::string& symbol : given) {
    const std::size_t known = symbols.size();
    if (symbol.empty() || symbols.add(text::composed(symbol)) < known)
      throw InputError(fmt::format("{} is empty or repeated", text::shown(symbol)));
  }
  if (symbols.size() >= 2) return std::move(symbols).take_labels();
  throw InputError(fmt::format("found {}; expected two or more, by name", symbols.size()));
}

/// The mechanism without noise.
Matrix truthful(const formats::Labels& symbols, const Quantity& quantity) {
  formats::check_mechanism_size(symbols.size(), quantity.empty() ? symbols.size() : 2);
  if (quantity.empty()) {
    Matrix identity(symbols.size(), symbols.size());
    for (std::size_t i = 0; i < symbols.size(); ++i) identity(i, i) = 1;
    return identity;
  }
  const std::vector<double> scores = formats::scores_of(quantity, symbols).values;
  const auto [least, most] = std::ranges::minmax(scores);
  Matrix pooled(symbols.size(), 2);
  for (std::size_t i = 0; i < symbols.size(); ++i) {
    pooled(i, 0) = (scores[i] - least) / (most - least);
    pooled(i, 1) = (most - scores[i]) / (most - least);
  }
  return pooled;
}

}  // namespace

NamedMechanism baseline(const std::vector<std::string>& symbols, const BaselineOptions& options) {
  using monitor::setting;
  check_setting("baseline", "epsilon", options.epsilon);
  // Any source with every symbol serves a metric that ignores it.
  Problem problem{.symbols =
                      at_place(setting("symbols"), [&] { return distinct_symbols(symbols); })};
  problem.sources = {Distribution::from_weights(std::vector(symbols.size(), 1.0))};
  const auto metric =
      at_place(setting("privacy"), [&] { return settings::made_for(problem, options.privacy); });
  if (!ignores_source(*metric)) {
    throw InputError(fmt::format(
        "{}: {} depends on the source; expected a metric that does not, such as local-dp, or else "
        "solve with sources and {}",
        setting("privacy"), metric->spec(), monitor::advice("solver", "randomized-response")));
  }
  const double budget = options.epsilon * unit_size(*metric, options.units);
  problem.constraints = {{metric, {budget * (1 - kUnusedShareOfBudget)}}};
  const Matrix truth = truthful(problem.symbols, options.quantity);
  const std::vector<double> noise(truth.columns(), 1 / static_cast<double>(truth.columns()));
  NamedMechanism result{
      Mechanism(monitor::stoppable([&] { return shrink_to_budget(problem, truth, noise); })),
      problem.symbols};
  inference::warn_of_exposure(result);
  return result;
}

}  // namespace hypriv::experiments
