// Any privacy metric, applied to a secret S that is correlated with the symbol. Under a source p,
// S has the prior P(s) = sum_i p_i P(s | i), and is reported through the channel sum_i P(i | s)
// W_i.
#include "src/tables/secret.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <mutex>
#include <numeric>

#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "src/limits.hpp"
#include "src/wrapper.hpp"

namespace hypriv::tables {
namespace {

/// P(s | i), from rows of probabilities, of counts or of joint shares. Other numbers are refused:
/// they could be P(i | s), which dividing by the sums of the rows would misread.
Matrix conditional_probabilities(const Table& secret) {
  constexpr double kRounding = 0.0201;  // Of four shares that are written with two decimals.
  Matrix values = secret.values;
  const std::span<const double> entries(values.data(), values.rows() * values.columns());
  const bool counts = std::ranges::all_of(entries, [](double v) { return v == std::floor(v); });
  const bool joint = std::abs(std::reduce(entries.begin(), entries.end()) - 1) <= kRounding;
  if (values.columns() < 2) {
    throw InputError("the secret has one column; expected one for each of its values");
  }
  for (std::size_t i = 0; i < values.rows(); ++i) {
    const std::vector<double> row = values.row(i);
    const double sum = std::accumulate(row.begin(), row.end(), 0.0);
    if (sum == 0 || std::isinf(sum) || !(counts || joint || std::abs(sum - 1) <= kRounding)) {
      throw InputError(fmt::format(
          "row '{}' of the secret sums to {:g}; expected the probabilities of its values given "
          "that symbol, or counts",
          secret.rows.empty() ? std::to_string(i + 1) : secret.rows[i], sum));
    }
    for (std::size_t s = 0; s < row.size(); ++s) values(i, s) /= sum;
  }
  return values;
}

/// The secret under one source.
struct SecretView {
  const PrivacyMetric* metric;
  Distribution prior;
  std::vector<Distribution> posteriors;  ///< P(i | s), for each s.

  std::vector<double> channel(std::span<const double> column) const {
    std::vector<double> entries;
    entries.reserve(posteriors.size());
    for (const Distribution& posterior : posteriors) entries.push_back(posterior.mean(column));
    return entries;
  }

  Mechanism channel(const Mechanism& mechanism) const {
    Matrix matrix(posteriors.size(), mechanism.outputs());
    for (std::size_t j = 0; j < matrix.columns(); ++j) {
      std::ranges::copy(channel(mechanism.column(j)), matrix.column(j).begin());
    }
    return Mechanism(std::move(matrix));
  }

  /// Limits on the channel's columns, as limits on the mechanism's.
  ColumnLimits pulled_back(const ColumnLimits& of_channel) const {
    std::vector<std::vector<double>> rows;
    rows.reserve(posteriors.size());
    for (const Distribution& posterior : posteriors) rows.push_back(posterior.values());
    return of_channel.through(rows);
  }

  /// The chain rule, from a gradient by the channel's column to one by the mechanism's.
  void pull_back(std::span<const double> by_value, std::span<double> by_symbol) const {
    std::ranges::fill(by_symbol, 0.0);
    for (std::size_t s = 0; s < posteriors.size(); ++s) {
      for (std::size_t i = 0; i < by_symbol.size(); ++i) {
        by_symbol[i] += by_value[s] * posteriors[s][i];
      }
    }
  }
};

/// The metric on all the values of a secret, and a source that it takes.
struct AllValues {
  std::shared_ptr<const PrivacyMetric> metric;
  Distribution uniform;
};

AllValues on_all_values(std::size_t count, const MetricOfValues& make_metric) {
  std::vector<std::size_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  return {make_metric(all), Distribution::from_weights(std::vector(count, 1.0))};
}

class SecretMetric final : public MetricWrapper {
 public:
  SecretMetric(Matrix given_symbol, const AllValues& whole, MetricOfValues make_metric)
      : MetricWrapper(whole.metric, whole.uniform, {.same_channel = false, .fixed_source = false}),
        given_symbol_(std::move(given_symbol)),
        make_metric_(std::move(make_metric)) {}

  double evaluate(const Distribution& source, const Mechanism& mechanism) const override {
    mechanism.require_fit(source);
    const SecretView secret = under(source);
    return secret.metric->evaluate(secret.prior, secret.channel(mechanism));
  }

  std::optional<Matrix> gradient(const Distribution& source,
                                 const Mechanism& mechanism) const override {
    mechanism.require_fit(source);
    const SecretView secret = under(source);
    const auto inner = secret.metric->gradient(secret.prior, secret.channel(mechanism));
    if (!inner) return std::nullopt;
    Matrix result(mechanism.inputs(), mechanism.outputs());
    for (std::size_t j = 0; j < result.columns(); ++j) {
      secret.pull_back(inner->column(j), result.column(j));
    }
    return result;
  }

  double term(const Distribution& source, std::span<const double> column) const override {
    const SecretView secret = under(source);
    return secret.metric->column_form()->term(secret.prior, secret.channel(column));
  }

  void term_gradient(const Distribution& source, std::span<const double> column,
                     std::span<double> gradient) const override {
    const SecretView secret = under(source);
    std::vector<double> inner(secret.prior.size());
    wrapped_gradient(*secret.metric->column_form(), secret.prior, secret.channel(column), inner);
    secret.pull_back(inner, gradient);
  }

  std::optional<ColumnLimits> limits(const Distribution& source, double budget) const override {
    const SecretView secret = under(source);
    const auto inner = limits_of(*secret.metric, secret.prior, budget);
    if (!inner) return std::nullopt;
    return secret.pulled_back(*inner);
  }

  std::vector<MemberName> worst_members(const Distribution& source, const Mechanism& mechanism,
                                        double budget) const override {
    const SecretView secret = under(source);
    return capabilities(*secret.metric)
        .supremum->worst_members(secret.prior, secret.channel(mechanism), budget);
  }

  MemberSum member(const Distribution& source, double budget,
                   const MemberName& name) const override {
    const SecretView secret = under(source);
    MemberSum inner = capabilities(*secret.metric).supremum->member(secret.prior, budget, name);
    require_well_formed(inner.limits, secret.prior.size(), "a member");
    return {secret.pulled_back(inner.limits), std::move(inner.owner)};
  }

  std::optional<std::string> obstacle(const Distribution& source) const override {
    const SecretView secret = under(source);
    return capabilities(*secret.metric).traced_term->obstacle(secret.prior);
  }

 private:
  /// A value that the source never gives has no channel. A metric with tables is made again
  /// without it. Any other keeps its number of values, and sees the mean of the other rows there,
  /// which reveals nothing more.
  SecretView under(const Distribution& source) const {
    constexpr double kLift = 0x1p900;  // Keeps the products of subnormal probabilities exact.
    if (source.size() != given_symbol_.rows()) {
      throw InputError(fmt::format("the secret has {} rows; expected {}, one for each symbol",
                                   given_symbol_.rows(), source.size()));
    }
    std::vector<double> prior;
    std::vector<Distribution> posteriors;
    std::vector<std::size_t> kept;
    for (std::size_t s = 0; s < given_symbol_.columns(); ++s) {
      std::vector<double> joint(source.size());
      Sum sum;
      for (std::size_t i = 0; i < joint.size(); ++i) {
        joint[i] = kLift * source[i] * given_symbol_(i, s);
        sum += joint[i];
      }
      const bool occurs = sum.value() > 0;
      if (!occurs && has_tables(wrapped())) continue;
      kept.push_back(s);
      prior.push_back(
          occurs ? std::max(sum.value() / kLift, std::numeric_limits<double>::denorm_min()) : 0);
      posteriors.push_back(occurs ? Distribution::from_weights(std::move(joint)) : source);
    }
    return {metric_for(kept), Distribution(std::move(prior)), std::move(posteriors)};
  }

  const PrivacyMetric* metric_for(const std::vector<std::size_t>& values) const {
    if (values.size() == given_symbol_.columns()) return &wrapped();
    const std::lock_guard lock(mutex_);
    auto& metric = partial_[values];
    if (!metric) metric = make_metric_(values);
    return metric.get();
  }

  Matrix given_symbol_;
  MetricOfValues make_metric_;
  mutable std::mutex mutex_;
  /// Kept, since the limits that were handed out point into them.
  mutable std::map<std::vector<std::size_t>, std::shared_ptr<const PrivacyMetric>> partial_;
};

}  // namespace

std::shared_ptr<PrivacyMetric> protect_secret(const Table& secret, MetricOfValues make_metric) {
  Matrix given_symbol = conditional_probabilities(secret);
  const AllValues whole = on_all_values(given_symbol.columns(), make_metric);
  return std::make_shared<SecretMetric>(std::move(given_symbol), whole, std::move(make_metric));
}

}  // namespace hypriv::tables
