// The greatest leakage over a ball, from what a metric declares of itself.
#include <algorithm>
#include <stdexcept>

#include "hypriv/deadline.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/uncertain.hpp"
#include "src/uncertain/closest_pair.hpp"
#include "src/uncertain/metric_kinds.hpp"

namespace hypriv {
namespace {

class EntropyTerms final : public UtilityColumnForm {
 public:
  double f(Ratio r) const override { return entropy_term(r); }
  double slope(Ratio r) const override { return log_of(r); }
  double bend(Ratio r) const override { return 1 / r.value; }
  double tail() const override { return kInfinity; }
};

/// D(W_i || r) for each symbol i.
std::vector<double> row_divergences(const Mechanism& mechanism,
                                    const std::vector<double>& outputs) {
  std::vector<double> divergences(mechanism.inputs());
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    count_work(kOperationsOfLogarithm * static_cast<double>(divergences.size()));
    const double chance = std::max(outputs[j], 1e-300);
    if (outputs[j] == 0 && std::ranges::max(mechanism.column(j)) == 0) continue;
    for (std::size_t i = 0; i < divergences.size(); ++i)
      divergences[i] += chance * entropy_term(ratio_of(mechanism(i, j), chance));
  }
  return divergences;
}

/// For any r, I(p, W) = sum_i p_i D(W_i || r) - D(pW || r). So the greatest mean of D(W_i || r)
/// bounds it, and meets it where r is the output of the worst member. That member minimises a
/// divergence from any fixed r, less a linear term.
Extreme greatest_information(const SourceBall& ball, const Mechanism& mechanism) {
  const Distribution every_symbol =
      Distribution::from_weights(std::vector(mechanism.inputs(), 1.0));
  Distribution member = ball.towards(every_symbol);
  if (mechanism.outputs() <= uncertain::kMostSearchedOutputs) {
    const std::vector<double> start = mechanism.apply(member);
    std::vector<double> cost = row_divergences(mechanism, start);
    for (double& entry : cost) entry = -entry;
    const uncertain::FixedOutputs fixed(start);
    const uncertain::ClosestPair found =
        uncertain::closest_pair(EntropyTerms(), {ball, mechanism.matrix()}, fixed.seen(), cost);
    return {ball.greatest_mean(row_divergences(mechanism, found.touched)).bound * (1 + 1e-13),
            found.first};
  }
  Extreme greatest = ball.greatest_mean(row_divergences(mechanism, mechanism.apply(member)));
  greatest.bound *= 1 + 1e-13;
  return greatest;
}

/// The ratio of a column's peak to its mean is greatest where the mean is least.
Extreme greatest_peak_to_mean(const SourceBall& ball, const Mechanism& mechanism) {
  Extreme worst{0, ball.centre()};
  for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
    Extreme rise = greatest_rise(ball, mechanism.column(j));
    if (rise.bound > worst.bound) worst = std::move(rise);
  }
  return worst;
}

PrivacyColumnForm::Shape shape_of(const PrivacyMetric& metric) {
  const PrivacyColumnForm* form = metric.column_form();
  return form != nullptr ? form->shape() : PrivacyColumnForm::Shape::general;
}

}  // namespace

Extreme greatest_rise(const SourceBall& ball, std::span<const double> column) {
  const double peak = std::ranges::max(column);
  if (peak == 0) return {0, ball.centre()};
  // Each of the two means has the digits that the other has lost.
  std::vector<double> values(column.size());
  std::ranges::transform(column, values.begin(),
                         [&](double entry) { return (peak - entry) / peak; });
  Extreme extreme = ball.greatest_mean(values);
  if (extreme.bound < 0.5) return {-std::log1p(-extreme.bound), std::move(extreme.member)};
  std::ranges::transform(column, values.begin(), [&](double entry) { return entry / peak; });
  extreme = ball.least_mean(values);
  return {-std::log(std::max(extreme.bound, 0.0)), std::move(extreme.member)};
}

bool same_for_every_source(const PrivacyMetric& metric) {
  using Shape = PrivacyColumnForm::Shape;
  return ignores_source(metric) || shape_of(metric) == Shape::peak ||
         shape_of(metric) == Shape::ratio;
}

bool uncertain::has_worst_case(const PrivacyMetric& metric) {
  return ignores_source(metric) || shape_of(metric) != PrivacyColumnForm::Shape::general ||
         dynamic_cast<const BoundedOverSources*>(&metric) != nullptr;
}

Extreme greatest_leakage(const PrivacyMetric& metric, const SourceBall& ball,
                         const Mechanism& mechanism) {
  mechanism.require_fit(ball.centre());
  // With one output, nothing is revealed of any source.
  if (ball.radius() == 0 || mechanism.outputs() == 1 || same_for_every_source(metric))
    return {metric.evaluate(ball.centre(), mechanism), ball.centre()};
  if (shape_of(metric) == PrivacyColumnForm::Shape::peak_to_mean)
    return greatest_peak_to_mean(ball, mechanism);
  if (shape_of(metric) == PrivacyColumnForm::Shape::entropy) {
    Extreme greatest = greatest_information(ball, mechanism);
    greatest.bound = metric.column_form()->value(greatest.bound);
    return greatest;
  }
  const auto* bounded = dynamic_cast<const BoundedOverSources*>(&metric);
  if (bounded == nullptr)
    throw std::runtime_error(metric.spec() + " cannot be bounded over a set of sources");
  return bounded->greatest_leakage(ball, mechanism);
}

}  // namespace hypriv
