#include "summary/standard_charts.hpp"

#include <fmt/format.h>

#include "summary/curve_chart.hpp"
#include "summary/labels.hpp"
#include "summary/map_chart.hpp"

namespace hypriv::summary {
namespace {

using namespace column;

class ChartChooser {
 public:
  ChartChooser(store::Results& results, std::size_t most_facets)
      : results_(results),
        manifest_(results.manifest()),
        most_facets_(most_facets),
        budget_(swept_budget(manifest_)),
        rivals_(manifest_.solvers > 1) {}

  Charts choose() {
    if (!budget_.empty()) add_comparison();
    if (!budget_.empty() && rivals_) add_share();
    if (on_bernoulli_grid()) add_pair_maps();
    if (varies_alone(kAlphabetSize)) add_scaling(kAlphabetSize, "alphabet size");
    if (varies_alone(kHypotheses)) add_scaling(kHypotheses, "number of hypotheses");
    if (varies_alone(kFirstEpsilon) && varies_alone(kSecondEpsilon)) add_active_constraint();
    add_least_budgets();
    if (charts_.empty()) add_overview();
    if (results_.find_column(kSamples)) add_sample_sizes();
    return std::move(charts_);
  }

 private:
  bool on_bernoulli_grid() const {
    const store::Axis* generators = manifest_.axis(kGenerator);
    return generators != nullptr && results_.find_column(kFirstSource) &&
           generators->distinct() == std::vector<store::Cell>{"bernoulli-grid"};
  }

  /// Whether an axis changes while the others stay, as the size of explicit sources does not.
  bool varies_alone(const std::string& axis) {
    const Names all = swept_axes(manifest_);
    return contains(all, axis) && Partition(results_, all).size() >
                                      Partition(results_, swept_axes_but(manifest_, {axis})).size();
  }

  /// Every swept axis that the chart does not show gets facets, so only source sets are pooled.
  ChartOutline outline(std::string name, std::string title, std::string caption,
                       const Names& shown) const {
    return {.name = std::move(name),
            .title = std::move(title),
            .caption = std::move(caption),
            .facets = swept_axes_but(manifest_, shown),
            .most_facets = most_facets_,
            .most_budgets = 3};
  }

  void add_curves(std::string name, std::string title, std::string caption, CurveOutline curves) {
    if (curves.along.empty()) curves.along = curves.x;
    if (curves.along != kSolver) curves.series = {kSolver};
    ChartOutline chart =
        outline(std::move(name), std::move(title), std::move(caption), {curves.along, kSolver});
    charts_.push_back(curve_chart(results_, std::move(chart), std::move(curves)));
  }

  static CurvePanel utility_panel() {
    return {.y = kUtility, .reference = kUpperBound, .reference_label = "proven bound"};
  }

  std::string matched() const {
    return std::string(store::fact(manifest_.identity, "budget.match"));
  }

  /// Whether a key of [sweep] lists this word.
  bool sweeps(const std::string& key, std::string_view word) const {
    return store::fact(manifest_.identity, "sweep." + key).find(word) != std::string_view::npos;
  }

  void add_comparison() {
    if (budget_ != kEpsilon) {
      add_curves("utility", "Utility against budget",
                 "The dashed line joins the proven bounds on the optimum.",
                 {.x = budget_, .panels = {utility_panel()}});
      return;
    }
    CurveOutline curves{.x = kLeakage, .along = budget_, .panels = {utility_panel()}};
    std::string caption =
        "Leakage is what the mechanism really leaks, on the source where that is most. The "
        "dashed line joins the proven bounds on the optimum, where there are any.";
    if (sweeps("protect", "mixture"))
      caption += " Where the mixture is protected, the leakage is its own.";
    if (!matched().empty() && rivals_) {
      curves.panels.push_back({.y = kShare});
      caption += " The lower panel is the ratio of the utilities at equal leakage.";
    }
    add_curves("utility", "Utility against leakage", caption, std::move(curves));
  }

  void add_share() {
    const std::string caption =
        matched().empty()
            ? "Each solver's utility over the best at the same budget. Only a mechanism that is "
              "over budget can exceed 1."
            : fmt::format("The budget is the one given to {}; the others get what it leaked.",
                          matched());
    add_curves("share", "Each solver's share against budget", caption,
               {.x = budget_, .log_x = true, .panels = {{.y = kShare}}});
  }

  void add_pair_maps() {
    charts_.push_back(
        map_chart(results_,
                  outline("pairs-utility", "Utility over pairs of Bernoulli sources",
                          "The best utility that any solver reached within budget. The darkest "
                          "colour includes 0.",
                          {kSolver}),
                  {.x = kFirstSource, .y = kSecondSource, .value = kUtility, .best_only = true}));
    if (!rivals_) return;
    charts_.push_back(map_chart(
        results_,
        outline("pairs-share", "Each solver's share over pairs of Bernoulli sources",
                "A solver that is best on every pair has no map. Grey tiles have no value.", {}),
        {.x = kFirstSource, .y = kSecondSource, .value = kShare}));
  }

  void add_scaling(const std::string& axis, const std::string& words) {
    CurveOutline curves{.x = axis, .panels = {utility_panel()}};
    if (rivals_) curves.panels.push_back({.y = kShare});
    curves.panels.push_back({.y = kSeconds, .log = true});
    add_curves(slug(axis), "Utility and time against " + words,
               "Time is that of one task's solver, on one thread.", std::move(curves));
  }

  void add_active_constraint() {
    if (manifest_.axis("epsilon3") != nullptr) return;
    charts_.push_back(
        map_chart(results_,
                  outline("active", "The active constraint",
                          "Which source's budget the mechanism uses up. For eit, it is the "
                          "constraint that is active in the quadratic model.",
                          {kFirstEpsilon, kSecondEpsilon}),
                  {.x = kFirstEpsilon,
                   .y = kSecondEpsilon,
                   .value = kActive,
                   .categories = {"first", "second", "both", "none"}}));
  }

  /// The axis to plot against where no budget or size is swept.
  std::string leading_axis() const {
    const Names axes = swept_axes_but(manifest_, {kSolver, kPrivacyMetric, kUtilityMetric});
    return axes.empty() ? kSolver : axes.front();
  }

  void add_least_budgets() {
    for (const char* target : {"target_utility", "target_samples"}) {
      if (!contains(swept_axes(manifest_), target)) continue;
      add_curves("least-budget", "The least budget that reaches each target", "",
                 {.x = target, .log_x = true, .panels = {{.y = kBudget}}});
    }
  }

  void add_overview() {
    add_curves("utility", "Utility by " + leading_axis(), "",
               {.x = leading_axis(), .panels = {utility_panel()}});
  }

  void add_sample_sizes() {
    const bool sized = budget_.empty() && varies_alone(kAlphabetSize);
    std::string caption =
        "The fewest samples at which the best test has the campaign's level and power. "
        "Solvers maximise the utility, not this count: a mechanism with more utility can "
        "need more samples.";
    if (sweeps("contrast", "average"))
      caption += " Under the average, the test is Pearson's, of independence.";
    add_curves("samples", "Sample sizes", caption,
               {.x = !budget_.empty() ? budget_
                     : sized          ? kAlphabetSize
                                      : leading_axis(),
                .panels = {{kSamples, true, kPlainSamples, "without privacy"}}});
  }

  store::Results& results_;
  const store::Manifest& manifest_;
  std::size_t most_facets_;
  std::string budget_;
  bool rivals_;
  Charts charts_;
};

}  // namespace

Charts standard_charts(store::Results& results, std::size_t most_facets) {
  return ChartChooser(results, most_facets).choose();
}

}  // namespace hypriv::summary
