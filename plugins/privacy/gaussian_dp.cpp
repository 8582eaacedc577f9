#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/quadrature/gauss.hpp>
#include <set>

#include "hypriv/certificate.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/supremum.hpp"
#include "privacy/row_pairs.hpp"
#include "privacy/shared_forms.hpp"

namespace hypriv {
namespace {

/// Without a detour through long doubles, which takes four times as long.
const boost::math::normal_distribution<
    double, boost::math::policies::policy<boost::math::policies::promote_double<false>>>
    kStandardNormal;

/// Two quantiles that are nearer than this lose digits when subtracted. Their distance then comes
/// from the chance between them, over the mean density.
constexpr double kCloseQuantiles = 0.01;
/// e^-level must be a double of full precision.
constexpr double kGreatestLevel = 700;
/// A level is rounded while it keeps this share of its excess, to at most so many binary digits of
/// mu. Finer ones than that differ by less than rounding.
constexpr double kShareOfExcessKept = 0.3;
constexpr int kMostDigitsOfLevel = 24;
/// Up to so many symbols, a level that one pair breaks is offered for every pair.
constexpr std::size_t kMostSymbolsOfAllPairs = 16;
/// The error of a normal tail in long doubles, as a share of it.
constexpr long double kTailRoundoff = 1e-15L;
/// Sorting an output, and two quantiles.
constexpr double kOperationsOfEvent = 200;

/// A set of outputs, with its chances under two rows.
struct OutputEvent {
  double first = 0;
  double second = 0;
  double difference = 0;
  double first_complement = 1;
  double least_log_ratio = kInfinity;  ///< The set has the outputs from this log ratio up.

  double first_quantile() const {
    if (first <= first_complement) return quantile(kStandardNormal, first);
    return first_complement > 0 ? -quantile(kStandardNormal, first_complement) : kInfinity;
  }

  /// The mu at which the best test between N(0, 1) and N(mu, 1) has these chances.
  double shift() const {
    if (second == 0) return kInfinity;
    const double high = first_quantile();
    const double low = quantile(kStandardNormal, second);
    if (high - low > kCloseQuantiles || first < std::numeric_limits<double>::min())
      return high - low;
    const auto density = [&](double t) { return pdf(kStandardNormal, std::lerp(low, high, t)); };
    return difference / boost::math::quadrature::gauss<double, 7>::integrate(density, 0.0, 1.0);
  }
};

/// Visits the sets on which the best tests between two rows reject: the outputs from some ratio up.
/// A set and its complement have one shift, so it leaves the larger to the other order of the rows.
template <class Visit>
void for_each_rejection_set(const OutputPair& rows, Visit visit) {
  count_work(kOperationsOfEvent * static_cast<double>(rows.size()));
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t j = 0; j < rows.size(); ++j) {
    if (rows.first[j] > 0) order.emplace_back(privacy::log_ratio(rows.first[j], rows.second[j]), j);
  }
  std::ranges::sort(order, std::greater());
  std::vector<double> rests(order.size() + 1);
  for (std::size_t n = order.size(); n-- > 0;)
    rests[n] = rests[n + 1] + rows.first[order[n].second];
  OutputEvent event;
  for (std::size_t n = 0; n < order.size(); ++n) {
    const auto [log_ratio, j] = order[n];
    event = {event.first + rows.first[j], event.second + rows.second[j],
             event.difference + rows.difference[j], rests[n + 1], log_ratio};
    // The margin is for a set of just half of both rows, which rounding must not hide from both.
    if (event.first + event.second > 1 + 1e-9) return;
    if (event.difference > 0) visit(event);
  }
}

class GaussianDp final : public PrivacyMetric, public DeclaredLimits, public SupremumOfSums {
 public:
  static Description describe() {
    return {.name = "gaussian-dp",
            .summary = "No two symbols are easier to tell apart than N(0, 1) and N(mu, 1)",
            .definition =
                "max over i, k and sets S of outputs of "
                "Phi^-1(sum_S W_ij) - Phi^-1(sum_S W_kj)",
            .source = "Dong, Roth and Su (2022)"};
  }

  double evaluate(const Distribution& source, const Mechanism& mechanism) const override {
    mechanism.require_fit(source);
    return worst_test(mechanism).shift;
  }

  std::optional<Matrix> gradient(const Distribution& source,
                                 const Mechanism& mechanism) const override {
    mechanism.require_fit(source);
    Matrix result(mechanism.inputs(), mechanism.outputs());
    const auto [shift, event, i, k] = worst_test(mechanism);
    if (shift == 0 || std::isinf(shift)) return result;
    const double high = event.first_quantile();
    for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
      if (mechanism(i, j) == 0) continue;
      if (privacy::log_ratio(mechanism(i, j), mechanism(k, j)) < event.least_log_ratio) continue;
      result(i, j) = privacy::finite(1.0L / pdf(kStandardNormal, high));
      result(k, j) = privacy::finite(-1.0L / pdf(kStandardNormal, high - shift));
    }
    return result;
  }

  std::optional<ColumnLimits> limits(const Distribution& source, double budget) const override {
    if (budget == 0) return privacy::equal_rows(source.size());
    return std::nullopt;
  }
  bool ignores_source() const override { return true; }

  /// For each test that is too good, the tangent of the Gaussian tests' curve at the same power.
  std::vector<MemberName> worst_members(const Distribution& source, const Mechanism& mechanism,
                                        double budget) const override {
    mechanism.require_fit(source);
    std::vector<std::pair<double, MemberName>> ranking;
    for (std::size_t i = 0; i < mechanism.inputs(); ++i) {
      for (std::size_t k = 0; k < mechanism.inputs(); ++k) {
        OutputPair rows{mechanism.matrix().row(i), mechanism.matrix().row(k)};
        for (std::size_t j = 0; j < rows.size(); ++j)
          rows.difference.push_back(rows.first[j] - rows.second[j]);
        for_each_rejection_set(rows, [&](const OutputEvent& event) {
          if (!(event.shift() > budget)) return;
          const double level = level_against(event, budget);
          ranking.emplace_back(excess_at(event, budget, level),
                               MemberName{static_cast<double>(i), static_cast<double>(k), level});
        });
      }
    }
    std::ranges::sort(ranking, std::greater());
    std::vector<MemberName> names;
    names.reserve(ranking.size());
    for (auto& [excess, name] : ranking) names.push_back(std::move(name));
    if (source.size() <= kMostSymbolsOfAllPairs) add_all_pairs(source.size(), names);
    return names;
  }

  /// The name is two symbols i and k, from 0, and a level e. The member is (e, delta)-DP for them.
  MemberSum member(const Distribution& source, double budget,
                   const MemberName& name) const override {
    const auto is_symbol = [&](double i) {
      return i >= 0 && i < static_cast<double>(source.size()) && i == std::floor(i);
    };
    if (name.size() != 3 || !is_symbol(name[0]) || !is_symbol(name[1]) || name[0] == name[1] ||
        !(name[2] >= 0 && name[2] <= kGreatestLevel)) {
      throw Rejection("a member of gaussian-dp should be two symbols and a level from 0 to 700");
    }
    const double level = name[2];
    Maximum pieces{LinearForm{}};
    privacy::limit_ratio(pieces, static_cast<std::size_t>(name[0]),
                         static_cast<std::size_t>(name[1]), level);
    MemberSum sum{ColumnLimits(source.size())};
    sum.limits.limits.push_back({delta(budget, level) * std::exp(-level), {std::move(pieces)}});
    return sum;
  }

 private:
  /// The least delta at which N(0, 1) and N(mu, 1) are (level, delta)-DP, rounded up.
  static double delta(long double mu, long double level) {
    const auto below = [](long double x) { return std::erfc(-x / std::sqrt(2.0L)) / 2; };
    if (mu == 0) return 0;
    return static_cast<double>((1 + kTailRoundoff) * below(mu / 2 - level / mu) -
                               std::exp(level) * below(-mu / 2 - level / mu));
  }

  /// By how much a test passes what (level, delta)-DP allows.
  static double excess_at(const OutputEvent& event, double mu, double level) {
    return event.first - std::exp(level) * event.second - delta(mu, level);
  }

  /// The level of the tangent to the Gaussian tests' curve at the same power, rounded to as few
  /// binary digits as keep most of its excess. So levels recur, between pairs and between rounds.
  static double level_against(const OutputEvent& event, double mu) {
    const double exact = std::clamp(mu * (mu / 2 - event.first_quantile()), 0.0, kGreatestLevel);
    const double wanted = kShareOfExcessKept * excess_at(event, mu, exact);
    for (int digits = 0; digits < kMostDigitsOfLevel; ++digits) {
      const double spacing = std::ldexp(mu, -digits);
      const double level = std::min(std::round(exact / spacing) * spacing, kGreatestLevel);
      if (excess_at(event, mu, level) > wanted) return level;
    }
    return exact;
  }

  /// A relaxation uses each pair of symbols that lacks a level, so a round would go to each.
  static void add_all_pairs(std::size_t symbols, std::vector<MemberName>& names) {
    std::set<double> levels;
    for (const MemberName& name : names) levels.insert(name[2]);
    for (const double level : levels) {
      for (const auto [i, k] : contrast_pairs(Contrast::all_pairs, symbols))
        names.push_back({static_cast<double>(i), static_cast<double>(k), level});
    }
  }

  struct WorstTest {
    double shift = 0;
    OutputEvent event;
    std::size_t first = 0;
    std::size_t second = 0;
  };

  static WorstTest worst_test(const Mechanism& mechanism) {
    WorstTest worst;
    privacy::for_each_row_pair(mechanism,
                               [&](std::size_t i, std::size_t k, const OutputPair& rows) {
                                 for_each_rejection_set(rows, [&](const OutputEvent& event) {
                                   if (const double shift = event.shift(); shift > worst.shift)
                                     worst = {shift, event, i, k};
                                 });
                               });
    return worst;
  }
};

HYPRIV_PLUGIN(GaussianDp);

}  // namespace
}  // namespace hypriv
