#include "certificate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "hypriv/numerics.hpp"
#include "src/closed_forms/shapes.hpp"

namespace hypriv::checker {
namespace {

using Shape = PrivacyColumnForm::Shape;

std::vector<double> read_list(const Value& value, const char* name, std::size_t size, bool signs) {
  const std::vector<double>& numbers = value.numbers();
  // The limit keeps every sum of them finite.
  const auto valid = [&](double x) { return std::abs(x) <= 1e250 && (signs || x >= 0); };
  if (numbers.size() != size || !std::all_of(numbers.begin(), numbers.end(), valid)) {
    throw Rejection(fmt::format("the certificate's {} should be {} numbers of a size up to 1e250{}",
                                name, size, signs ? "" : ", none negative"));
  }
  return numbers;
}

/// For each symbol, the least one whose row a budget of zero makes equal to its own.
std::vector<std::size_t> tied_symbols(const Problem& problem) {
  std::vector<std::size_t> names(problem.alphabet_size());
  std::iota(names.begin(), names.end(), 0);
  for (const auto& [metric, budgets] : problem.constraints) {
    const PrivacyCapabilities offered = capabilities(*metric);
    if (offered.column_form == nullptr || !(offered.has_closed_form || metric->curvature() > 0))
      continue;
    // Only the closed form is tested as a premise, and not the metric's word.
    const bool everywhere = closed_forms::capabilities_of(offered.column_form).ignores_source;
    for (std::size_t k = 0; k < budgets.size(); ++k) {
      if (budgets[k] > 0) continue;
      std::vector<bool> met(names.size());
      for (std::size_t i = 0; i < names.size(); ++i) {
        if (everywhere || problem.sources[k][i] > 0) met[names[i]] = true;
      }
      const std::size_t least = std::find(met.begin(), met.end(), true) - met.begin();
      for (std::size_t& name : names) name = met[name] ? least : name;
    }
  }
  return names;
}

Numbers pool(const std::vector<double>& values, const std::vector<std::size_t>& names) {
  std::vector<Real> sums(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) sums[names[i]] += values[i];
  Numbers pooled;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (names[i] == i) pooled.push_back(static_cast<double>(sums[i]));
  }
  return pooled;
}

struct Charges {
  std::vector<double> entropy;  ///< By source.
  std::vector<double> peak;     ///< By source.
  double cap = kInfinity;
  Sum total;  ///< multipliers . allowances.
};

Charges read_charges(const Problem& problem, const Value::List& lists) {
  if (lists.size() != problem.constraints.size()) {
    throw Rejection("the certificate should have a list of multipliers for each constraint");
  }
  const std::size_t count = problem.sources.size();
  const auto size = static_cast<double>(problem.alphabet_size());
  Charges charges{std::vector<double>(count), std::vector<double>(count)};
  for (std::size_t c = 0; c < lists.size(); ++c) {
    const auto& [metric, budgets] = problem.constraints[c];
    const PrivacyColumnForm* form = metric->column_form();
    const Shape shape = form == nullptr ? Shape::general : form->shape();
    const std::vector<double> multipliers = read_list(lists[c], "multipliers", count, false);
    for (std::size_t k = 0; k < count; ++k) {
      if (shape == Shape::ratio) charges.cap = std::min(charges.cap, budgets[k]);
      if (multipliers[k] == 0) continue;
      if (shape != Shape::entropy && shape != Shape::peak) {
        throw Rejection("no multiplier on " + metric->spec() + " can be checked");
      }
      // No mechanism's terms add up to more than this, whatever the budget is.
      const double most = shape == Shape::entropy ? std::log(size) : size;
      charges.total += multipliers[k] * std::min(form->allowance(budgets[k]), most);
      (shape == Shape::entropy ? charges.entropy : charges.peak)[k] += multipliers[k];
    }
  }
  return charges;
}

/// A symbol that no source emits, at a price that is not negative, cannot add to a profit.
void drop_idle_symbols(Certificate& certificate) {
  std::vector<bool> needed;
  for (std::size_t i = 0; i < certificate.prices.size(); ++i) {
    const auto emits = [i](const Numbers& source) { return source[i] > 0; };
    needed.push_back(certificate.prices[i] < 0 || certificate.peak[i] > 0 ||
                     std::any_of(certificate.sources.begin(), certificate.sources.end(), emits));
  }
  const auto drop = [&](Numbers& numbers) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < needed.size(); ++i) {
      if (needed[i]) numbers[kept++] = numbers[i];
    }
    numbers.resize(kept);
  };
  drop(certificate.prices);
  drop(certificate.peak);
  for (Numbers& source : certificate.sources) drop(source);
  for (auto& pair : certificate.pairs) {
    drop(pair.difference);
    if (pair.difference.size() == 1) pair.difference[0] = 0;
  }
}

}  // namespace

Certificate read_certificate(const Problem& problem, const Value& value) {
  const UtilityColumnForm* utility = problem.utility->column_form();
  if (utility == nullptr) throw Rejection(problem.utility->spec() + " has no certificates");
  const std::vector<Pair> pairs = problem.pairs();
  const auto weights = read_list(value.at("pair_weights"), "pair_weights", pairs.size(), false);
  const double total_weight = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!(std::abs(total_weight - 1) < 1e-6)) {
    throw Rejection(
        fmt::format("the certificate's pair_weights sum to {}; expected 1", total_weight));
  }
  const auto prices = read_list(value.at("prices"), "prices", problem.alphabet_size(), true);
  Charges charges = read_charges(problem, value.at("multipliers").list());
  const std::vector<std::size_t> names = tied_symbols(problem);

  Certificate result{.utility = utility, .prices = pool(prices, names), .cap = charges.cap};
  result.peak.resize(result.prices.size());
  std::vector<std::size_t> kept;
  const auto position = [&](std::size_t k) -> std::size_t {
    if (std::count(kept.begin(), kept.end(), k) == 0) {
      kept.push_back(k);
      result.sources.push_back(pool(problem.sources[k].values(), names));
      result.entropy.push_back(charges.entropy[k]);
    }
    return std::find(kept.begin(), kept.end(), k) - kept.begin();
  };
  for (std::size_t c = 0; c < pairs.size(); ++c) {
    if (weights[c] == 0) continue;
    const auto [a, b] = pairs[c];
    Numbers apart = pool(difference(problem.sources[a], problem.sources[b]), names);
    result.pairs.push_back({position(a), position(b), weights[c], std::move(apart)});
  }
  for (std::size_t k = 0; k < problem.sources.size(); ++k) {
    if (charges.entropy[k] > 0) position(k);
    if (charges.peak[k] == 0) continue;
    const Numbers source = pool(problem.sources[k].values(), names);
    for (std::size_t i = 0; i < source.size(); ++i) result.peak[i] += charges.peak[k] * source[i];
  }

  // The bound is that of the prices as they are checked, with the error of their sum.
  double magnitude = 0;
  for (const double price : result.prices) {
    charges.total += price;
    magnitude += std::abs(price);
  }
  charges.total += 0x1p-104 * magnitude * static_cast<double>(prices.size());
  result.bound = utility->value(charges.total.value() / total_weight);
  drop_idle_symbols(result);
  if (const Value* grid = value.find("grid")) {
    const std::size_t nodes = grid->at("ratios").numbers().size();
    result.grid = {read_list(grid->at("ratios"), "grid ratios", nodes, false),
                   read_list(grid->at("prices"), "grid prices", nodes, true),
                   kept[0] < kept[1] ? 0U : 1U};
  }
  return result;
}

bool holds_for_each_symbol(const Certificate& certificate) {
  for (std::size_t i = 0; i < certificate.prices.size(); ++i) {
    Real worth = 0;
    for (const auto& pair : certificate.pairs) {
      worth += pair.weight * certificate.utility->term(certificate.sources[pair.first][i],
                                                       certificate.sources[pair.second][i],
                                                       pair.difference[i]);
    }
    if (!(worth * (1 + kRoundoff) <= certificate.prices[i])) return false;
  }
  return true;
}

}  // namespace hypriv::checker
