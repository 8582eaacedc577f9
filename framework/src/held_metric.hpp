#pragma once

#include "src/wrapper.hpp"

namespace hypriv {

/// A metric at one source, whichever it is given.
class HeldMetric : public MetricWrapper {
 public:
  HeldMetric(std::shared_ptr<const PrivacyMetric> metric, Distribution member)
      : MetricWrapper(std::move(metric), member, {.same_channel = true, .fixed_source = true}),
        member_(std::move(member)) {
    Plugin::operator=(wrapped());
  }

  double evaluate(const Distribution& /*source*/, const Mechanism& mechanism) const override {
    return wrapped().evaluate(member_, mechanism);
  }
  std::optional<Matrix> gradient(const Distribution& /*source*/,
                                 const Mechanism& mechanism) const override {
    return wrapped().gradient(member_, mechanism);
  }
  double term(const Distribution& /*source*/, std::span<const double> column) const override {
    return wrapped().column_form()->term(member_, column);
  }
  void term_gradient(const Distribution& /*source*/, std::span<const double> column,
                     std::span<double> gradient) const override {
    wrapped_gradient(*wrapped().column_form(), member_, column, gradient);
  }
  std::optional<ColumnLimits> limits(const Distribution& /*source*/, double budget) const override {
    return limits_of(wrapped(), member_, budget);
  }
  std::vector<MemberName> worst_members(const Distribution& /*source*/, const Mechanism& mechanism,
                                        double budget) const override {
    return capabilities(wrapped()).supremum->worst_members(member_, mechanism, budget);
  }
  MemberSum member(const Distribution& /*source*/, double budget,
                   const MemberName& name) const override {
    return capabilities(wrapped()).supremum->member(member_, budget, name);
  }
  std::optional<std::string> obstacle(const Distribution& /*source*/) const override {
    return capabilities(wrapped()).traced_term->obstacle(member_);
  }

 private:
  Distribution member_;
};

}  // namespace hypriv
