#include "multiplier_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv::checker {
namespace {

/// Declared weights are rounded once. Gradients come from a few operations on doubles.
constexpr long double kDeclaredRoundoff = 0x1p-52L;
constexpr long double kGradientRoundoff = 0x1p-49L;

/// The limit keeps every sum finite.
double read_weight(double weight, bool signs = false) {
  if (std::abs(weight) <= 1e250 && (signs || weight >= 0)) return weight;
  throw Rejection(fmt::format("the certificate has the multiplier {}", weight));
}

const std::vector<double>& optional_numbers(const Value& line, const char* name) {
  static const std::vector<double> none;
  const Value* member = line.find(name);
  return member == nullptr ? none : member->numbers();
}

void add_form(InexactForm& subgradient, const LinearForm& form, long double factor,
              long double roundoff = kDeclaredRoundoff) {
  if (factor == 0) return;
  for (const auto [variable, weight] : form) subgradient.add(variable, factor * weight, roundoff);
}

/// An opaque sum's allowance, which must let through all that `value` does.
double allowance_of(const OpaqueLimit& limit, const std::string& metric) {
  const double allowance = limit.form->allowance(limit.budget);
  if (std::isinf(allowance) || limit.form->value(allowance) >= limit.budget * (1 - 1e-9) - 1e-15)
    return allowance;
  throw Rejection("the allowance of " + metric + " is not the inverse of its value");
}

/// A column form stands in for the metric, so they must agree.
void expect_same_leakage(const PrivacyMetric& metric, const Distribution& source) {
  if (metric.column_form() == nullptr) return;
  Matrix sample(source.size(), 3);
  for (std::size_t i = 0; i < sample.rows(); ++i) {
    sample(i, 0) = 0.2 + 0.05 * static_cast<double>(i % 5);
    sample(i, 1) = 0.4 - 0.1 * static_cast<double>(i % 3);
    sample(i, 2) = 1 - sample(i, 0) - sample(i, 1);
  }
  const Mechanism mechanism(std::move(sample));
  const double leakage = metric.evaluate(source, mechanism);
  const double total = metric.column_form()->total(source, mechanism);
  if (total <= leakage * (1 + 1e-8) + 1e-13) return;
  throw Rejection(fmt::format("the column form of {} gives {} where evaluate gives {}",
                              metric.spec(), total, leakage));
}

}  // namespace

std::size_t read_index(double number, std::size_t count, const char* what) {
  if (number >= 0 && number < static_cast<double>(count) && number == std::floor(number)) {
    return static_cast<std::size_t>(number);
  }
  throw Rejection(
      fmt::format("the certificate names the {} {}; there are {}", what, number, count));
}

/// Where one budget's pieces, limits and equations start among those of all.
struct Multipliers::Cursor {
  std::vector<double> weights;  ///< Of every piece.
  std::size_t piece = 0;
  std::size_t limit = 0;
  std::size_t opaque = 0;
  std::size_t equation = 0;
  std::size_t tangent = 0;
};

Multipliers::Multipliers(const Problem& problem, const Value& value)
    : symbols_(problem.alphabet_size()),
      totals_(value.at("totals").numbers()),
      lines_(value.at("lines").list()) {
  std::vector<std::optional<double>> allowances;
  for (const Value& entry : value.at("budgets").list()) {
    const auto& [metric, budgets] = problem.constraints[read_index(
        entry.at("constraint").number(), problem.constraints.size(), "constraint")];
    const std::size_t k = read_index(entry.at("source").number(), budgets.size(), "source");
    auto limits = limits_of(*metric, problem.sources[k], budgets[k]);
    if (!limits) throw Rejection(metric->spec() + " has neither limits nor a gradient of its own");
    if (!limits->opaque.empty()) expect_same_leakage(*metric, problem.sources[k]);
    zero_budget_ = zero_budget_ || budgets[k] == 0;
    for (const Limit& limit : limits->limits) {
      allowances.push_back(limit.allowance);
      for (const Maximum& maximum : limit.maxima) pieces_ += maximum.size();
    }
    for (const OpaqueLimit& limit : limits->opaque) {
      allowances.emplace_back();
      if (limit.form->kind() == PrivacyColumnForm::Kind::sum)
        allowances.back() = allowance_of(limit, metric->spec());
    }
    equations_ += limits->equations.size();
    parts_.push_back({metric->spec(), std::move(*limits)});
  }
  if (totals_.size() != allowances.size()) {
    throw Rejection(fmt::format("the certificate has {} multipliers for {} limits", totals_.size(),
                                allowances.size()));
  }
  for (std::size_t n = 0; n < totals_.size(); ++n) {
    if (read_weight(totals_[n]) == 0) continue;
    if (!allowances[n]) throw Rejection("the certificate treats a cone as a sum");
    const long double part = static_cast<long double>(totals_[n]) * *allowances[n];
    allowed_ += part + kDeclaredRoundoff * std::abs(part);
  }
}

bool Multipliers::cones_only() const {
  return std::ranges::all_of(totals_, [](double multiplier) { return multiplier == 0; });
}

/// The weights of a maximum's pieces are scaled to add up to the limit's multiplier. A cone's
/// multiplier is the line's own: the mean of those sums.
void Multipliers::add_limits(const Part& part, const Value& line, Cursor& cursor,
                             InexactForm& subgradient) {
  std::vector<double> at;
  for (const Limit& limit : part.limits.limits) {
    const double* weights = cursor.weights.data() + cursor.piece;
    for (const Maximum& maximum : limit.maxima) cursor.piece += maximum.size();
    long double multiplier = totals_[cursor.limit++];
    if (!limit.allowance && !limit.maxima.empty()) {
      multiplier =
          std::accumulate(weights, std::as_const(cursor.weights).data() + cursor.piece, 0.0L) /
          static_cast<long double>(limit.maxima.size());
    }
    if (multiplier == 0) continue;
    for (const Maximum& maximum : limit.maxima) {
      const long double sum = std::accumulate(weights, weights + maximum.size(), 0.0L);
      if (sum == 0) add_form(subgradient, maximum.front(), multiplier);
      for (std::size_t n = 0; n < maximum.size() && sum > 0; ++n)
        add_form(subgradient, maximum[n], multiplier * weights[n] / sum);
      weights += maximum.size();
    }
    for (const auto& [variables, function] : limit.smooth) {
      const std::vector<double>& tangents = optional_numbers(line, "tangents");
      if (tangents.size() - cursor.tangent < variables.size())
        throw Rejection("a line has too few tangents");
      at.assign(tangents.data() + cursor.tangent,
                tangents.data() + cursor.tangent + variables.size());
      cursor.tangent += variables.size();
      const std::vector<double> gradient = subgradients_.of(*function, at, part.metric);
      for (std::size_t i = 0; i < at.size(); ++i)
        subgradient.add(variables[i], multiplier * gradient[i], kGradientRoundoff);
    }
  }
  const std::vector<double>& duals = optional_numbers(line, "equations");
  if (duals.size() != equations_)
    throw Rejection("a line should have a multiplier for each equation");
  if (part.limits.equations.empty()) return;
  // A constant column meets every equation, so what it leaves of one is the error of its weights.
  const std::vector<double> constant = part.limits.variables(std::vector(symbols_, 1.0));
  for (const LinearForm& equation : part.limits.equations) {
    long double left = 0;
    long double magnitude = 1e-300L;
    for (const auto [variable, weight] : equation) {
      left += static_cast<long double>(weight) * constant[variable];
      magnitude += std::abs(weight * constant[variable]);
    }
    add_form(subgradient, equation, read_weight(duals[cursor.equation++], true),
             2 * (kDeclaredRoundoff + std::abs(left) / magnitude));
  }
}

void Multipliers::add_opaque(const Part& part, const Value& line, Cursor& cursor,
                             InexactForm& subgradient) {
  for (const OpaqueLimit& limit : part.limits.opaque) {
    const auto index = static_cast<double>(cursor.opaque++);
    const double multiplier = totals_[cursor.limit++];
    const bool is_sum = limit.form->kind() == PrivacyColumnForm::Kind::sum;
    if (is_sum && multiplier == 0) continue;
    std::vector<const Value*> cuts;
    long double sum = 0;
    if (const Value* all = line.find("cuts")) {
      for (const Value& cut : all->list()) {
        if (cut.at("limit").number() != index) continue;
        cuts.push_back(&cut);
        sum += read_weight(cut.at("weight").number());
      }
    }
    if (is_sum && sum == 0) throw Rejection("a line has no subgradient of " + part.metric);
    for (const Value* cut : cuts) {
      const long double weight = cut->at("weight").number() * (is_sum ? multiplier / sum : 1);
      const std::vector<double> gradient =
          subgradients_.of(limit, cut->at("at").numbers(), part.metric);
      for (std::size_t i = 0; i < gradient.size(); ++i)
        subgradient.add(limit.variables[i], weight * gradient[i], kGradientRoundoff);
    }
  }
}

InexactForm Multipliers::subgradient(std::size_t j) {
  const Value& line = lines_[j];
  count_work(kOperationsOfLogarithm * static_cast<double>(symbols_ + pieces_ + totals_.size()));
  Cursor cursor{std::vector<double>(pieces_)};
  const std::vector<double>& weights = optional_numbers(line, "weights");
  const std::vector<double>& pieces = optional_numbers(line, "pieces");
  if (!pieces.empty() && pieces.size() != weights.size())
    throw Rejection("a line should have a weight for each of its pieces");
  for (std::size_t n = 0; n < weights.size(); ++n) {
    cursor.weights[read_index(pieces.empty() ? static_cast<double>(n) : pieces[n], pieces_,
                              "piece")] = read_weight(weights[n]);
  }
  InexactForm result(symbols_);
  for (const Part& part : parts_) {
    const auto& features = part.limits.features;
    InexactForm own(symbols_ + features.size());
    add_limits(part, line, cursor, own);
    add_opaque(part, line, cursor, own);
    for (std::size_t i = 0; i < symbols_; ++i) {
      result.weights[i] += own.weights[i];
      result.errors[i] += own.errors[i];
      for (std::size_t f = 0; f < features.size(); ++f) {
        result.weights[i] += own.weights[symbols_ + f] * features[f][i];
        result.errors[i] += own.errors[symbols_ + f] * std::abs(features[f][i]);
      }
    }
  }
  return result;
}

long double Multipliers::bound(const std::function<InexactForm(std::size_t)>& line_of) {
  std::vector<long double> prices(symbols_, -kInfinity);
  for (std::size_t j = 0; j < lines(); ++j) {
    const InexactForm gain = line_of(j);
    const InexactForm cost = subgradient(j);
    for (std::size_t i = 0; i < symbols_; ++i) {
      const long double profit =
          gain.weights[i] - cost.weights[i] + gain.errors[i] + cost.errors[i];
      if (std::isnan(profit)) return kInfinity;
      prices[i] = std::max(prices[i], profit);
    }
  }
  long double sum = allowed_;
  for (const long double price : prices) sum += price + 0x1p-56L * std::abs(price);
  return sum;
}

}  // namespace hypriv::checker
