// The local search for a column under any metrics.
#include <algorithm>

#include "hypriv/kernels.hpp"
#include "pricing.hpp"
#include "search/climbing/optimiser.hpp"

namespace hypriv::columns {
namespace {

using Shape = Rules::Shape;

/// Maximises profit / size over the entries of a column, where the size is what the column takes of
/// the probability and of the budgets. The peak counts as 1, which makes the terms that hold it
/// smooth.
class ColumnClimb {
 public:
  explicit ColumnClimb(const PricingRequest& request)
      : request_(request),
        rules_(request.rules),
        size_(rules_.model().symbols()),
        slope_(size_),
        growth_(size_),
        part_(size_) {}

  Column run(Column column, double& operations) {
    rules_.admit(column);
    climbing::Optimiser optimiser(size_, request_.context);
    optimiser.confine(std::max(std::exp(-rules_.cap()), 1e-12), 1);
    optimiser.maximise([&](std::span<const double> x, std::span<double> gradient) {
      operations +=
          static_cast<double>(size_ * (4 * size_ * size_ + 500 * rules_.sources().size()));
      return merit({x.begin(), x.end()}, gradient);
    });
    optimiser.constrain(rules_.cones().size(), [&](auto x, auto values, auto gradients) {
      for (std::size_t n = 0; n < values.size(); ++n) {
        values[n] = excess(rules_.cones()[n], x,
                           gradients.empty() ? part_ : gradients.subspan(n * size_, size_));
      }
    });
    optimiser.run(column, 80, 1e-9);
    rules_.admit(column);
    return column;
  }

 private:
  double excess(const Rules::Cone& cone, std::span<const double> x,
                std::span<double> gradient) const {
    const Distribution& source = rules_.sources()[cone.source];
    const double scale = 1 / std::clamp(cone.budget, 1e-12, 1.0);
    if (cone.form->shape() == Shape::peak_to_mean) {
      for (std::size_t i = 0; i < size_; ++i) gradient[i] = -scale * source[i];
      return scale * (std::exp(-cone.budget) - source.mean(x));
    }
    cone.form->term_gradient(source, x, gradient);
    for (double& entry : gradient) entry *= scale;
    return scale * (std::min(cone.form->term(source, x), 1e6) - cone.budget);
  }

  /// Allowance n's term, with its gradient in `part_`.
  double use(std::size_t n, const Column& column) {
    const Distribution& source = rules_.sources()[rules_.allowances()[n].source];
    if (rules_.form(n).shape() != Shape::peak) {
      rules_.form(n).term_gradient(source, column, part_);
      for (std::size_t i = 0; i < size_; ++i) part_[i] -= rules_.allowances()[n].floor * source[i];
      return rules_.use(n, column);
    }
    for (std::size_t i = 0; i < size_; ++i) part_[i] = -source[i];
    return 1 - source.mean(column);
  }

  double merit(const Column& column, std::span<double> gradient) {
    const ratios::Model& model = rules_.model();
    const Duals& duals = request_.duals;
    double profit = -kernels::dot(column, duals.prices);
    for (std::size_t i = 0; i < size_; ++i) {
      slope_[i] = -duals.prices[i];
      growth_[i] = 1 / static_cast<double>(size_);
    }
    double size = kernels::dot(column, growth_);
    for (std::size_t c = 0; c < model.pairs().size(); ++c) {
      if (duals.pair_weights[c] == 0) continue;
      const std::span<const double> second = model.source(model.pairs()[c].second);
      const double a = kernels::dot(column, model.source(model.pairs()[c].first));
      const Ratio r = ratio_of(a, kernels::dot(column, second));
      const double tangent = model.form().slope(r);
      const double offset = model.form().f(r) - r.excess * tangent;
      profit += duals.pair_weights[c] * rules_.utility(c, column);
      for (std::size_t i = 0; i < size_; ++i) {
        slope_[i] +=
            duals.pair_weights[c] * (tangent * model.difference(c)[i] + offset * second[i]);
      }
    }
    for (std::size_t n = 0; n < duals.multipliers.size(); ++n) {
      const double amount = std::max(rules_.allowances()[n].amount, 1e-100);
      const double used = use(n, column);
      profit -= duals.multipliers[n] * used;
      size += used / amount;
      for (std::size_t i = 0; i < size_; ++i) {
        slope_[i] -= duals.multipliers[n] * part_[i];
        growth_[i] += part_[i] / amount;
      }
    }
    const double scale = 1 / (size * request_.value);
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      gradient[i] = scale * (slope_[i] - profit * growth_[i] / size);
    }
    return scale * profit;
  }

  const PricingRequest& request_;
  const Rules& rules_;
  std::size_t size_;
  std::vector<double> slope_;   ///< Of the profit.
  std::vector<double> growth_;  ///< Of the size.
  std::vector<double> part_;
};

}  // namespace

Pricing climb_by_gradient(const PricingRequest& request, const std::vector<Column>& starts) {
  ColumnClimb climb(request);
  Pricing pricing;
  for (const Column& start : starts) {
    if (request.context.expired()) break;
    Column column = climb.run(start, pricing.operations);
    const double profit = request.duals.profit(request.rules, column);
    if (profit > 0.5 * request.tolerance * request.rules.sources().front().mean(column)) {
      pricing.columns.push_back(std::move(column));
    }
  }
  return pricing;
}

}  // namespace hypriv::columns
