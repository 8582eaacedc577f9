// What the findings and the figures say of rows that are known.
#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "hypriv/error.hpp"
#include "made_campaign.hpp"

namespace hypriv::report {
namespace {

using Numbers = std::vector<double>;
using test::contains;

const store::Axis kThreeBudgets{"epsilon", {0.001, 0.01, 0.1}};
const store::Axis kTwoSolvers{"solver", {"rough", "sharp"}};

Answer proven(double utility) {
  return {.status = "optimal", .utility = utility, .upper_bound = utility};
}

/// `sharp` proves the optimum, twice the budget. `rough` reaches half of that at the least budget,
/// passes it by leaking too much at the next, and is out of regime at the largest.
Sweep rough_and_sharp() {
  return {.axes = {{"utility_metric", {"relative-entropy"}}, kThreeBudgets, kTwoSolvers},
          .answer = [](const Levels& at) {
            const double budget = std::get<double>(kThreeBudgets.values[at[1]]);
            Answer answer = at[2] == 1   ? proven(2 * budget)
                            : at[1] == 0 ? Answer{"feasible", budget}
                            : at[1] == 1 ? Answer{"over-budget", 3 * budget}
                                         : Answer{"out-of-regime"};
            answer.budget = budget;
            if (!std::isnan(answer.utility))
              answer.leakage = at[2] == 0 && at[1] == 1 ? 0.02 : budget;
            return answer;
          }};
}

Numbers heights(const Trace& trace) {
  Numbers found;
  for (const Point& point : trace.points) found.push_back(point.y);
  return found;
}

BOOST_AUTO_TEST_CASE(a_mechanism_over_budget_is_never_the_best) {
  const std::string text = MadeCampaign(rough_and_sharp()).findings();
  for (const char* part :
       {"The optimum is proven on 3 of 3 problems.", "The best solver in every regime: sharp.",
        "rough reaches 50.0% of the optimum. It is over budget on 1 problem",
        "on 1 problem and is out of regime on 1.", "0.01|sharp|–|100%|", "rough|0|1|1|1|",
        "sharp|3|0|0|0|"}) {
    BOOST_TEST(contains(text, part), part << " in " << text);
  }
}

BOOST_AUTO_TEST_CASE(without_a_proof_nothing_is_called_the_optimum) {
  const MadeCampaign campaign(
      {.axes = {kThreeBudgets, kTwoSolvers}, .answer = [](const Levels& at) {
         return Answer{.utility = at[1] == 0 ? 2.0 : 1.0 + static_cast<double>(at[0])};
       }});
  const std::string text = campaign.findings();
  BOOST_TEST(contains(text, "rough at 0.001; rough and sharp at 0.01; sharp at 0.1."), text);
  BOOST_TEST(contains(text, "sharp reaches 50.0% to 100% of the best found"), text);
  BOOST_TEST(!contains(text, "of the optimum"));
  BOOST_TEST(campaign.figures("share").at(0).panels[0].y.label == "share of the best found");
}

BOOST_AUTO_TEST_CASE(a_solver_is_not_the_best_because_its_rival_has_yet_to_run) {
  const MadeCampaign campaign({.axes = {kThreeBudgets, kTwoSolvers},
                               .answer = [](const Levels& at) -> std::optional<Answer> {
                                 if (at[1] == 0) return Answer{.utility = 1};
                                 return at[0] == 0 ? std::optional(proven(4)) : std::nullopt;
                               }});
  BOOST_TEST(contains(campaign.findings(), "rough|25.0%|25.0%|25.0%|1|2 ms|"));
}

BOOST_AUTO_TEST_CASE(failures_that_differ_in_figures_alone_are_counted_together) {
  const MadeCampaign campaign(
      {.axes = {kThreeBudgets, kTwoSolvers}, .answer = [](const Levels& at) {
         if (at[1] == 0) return Answer{.utility = 1};
         return Answer{
             .status = "failed",
             .message = at[0] == 1 ? "no memory" : "row " + std::to_string(at[0]) + " is bad"};
       }});
  const std::string text = campaign.findings();
  BOOST_TEST(contains(text, "sharp|failed|2|1|row 0 is bad|"), text);
  BOOST_TEST(contains(text, "sharp|failed|1|3|no memory|"), text);
}

BOOST_AUTO_TEST_CASE(points_out_of_regime_or_over_budget_are_marked_where_they_stand) {
  const Figure figure = MadeCampaign(rough_and_sharp()).figures("utility").at(0);
  BOOST_REQUIRE(figure.panels.size() == 1U);
  const Panel& panel = figure.panels[0];
  BOOST_TEST(panel.y.label == "utility: relative-entropy (nats)");
  BOOST_TEST(heights(trace_of(panel, "proven bound")) == Numbers({0.002, 0.02, 0.2}));
  BOOST_TEST(marked(panel, Trace::Style::rings) == Numbers{0.02});  // At its real leakage.
  BOOST_TEST(marked(panel, Trace::Style::marks) == Numbers{0.1});
  BOOST_TEST(trace_of(panel, "out of regime").points.empty());
}

BOOST_AUTO_TEST_CASE(the_bound_stands_above_a_mechanism_that_leaves_budget_unused) {
  const MadeCampaign campaign(
      {.axes = {kThreeBudgets, {"solver", {"only"}}}, .answer = [](const Levels& at) {
         const double budget = std::get<double>(kThreeBudgets.values[at[0]]);
         Answer answer = proven(std::fmin(budget, 0.02));
         answer.budget = budget;
         answer.leakage = answer.utility;
         return answer;
       }});
  const Panel panel = campaign.figures("utility").at(0).panels.at(0);
  BOOST_TEST(trace_of(panel, "proven bound").points.at(2).x == 0.02);
}

BOOST_AUTO_TEST_CASE(a_log_scale_in_one_facet_goes_to_all) {
  const MadeCampaign campaign(
      {.axes = {{"sources", {"steep", "flat"}}, kThreeBudgets, {"solver", {"only"}}},
       .answer = [](const Levels& at) {
         const double utility = std::pow(at[0] == 0 ? 10 : 2, at[1]);
         return Answer{.utility = utility, .leakage = utility};
       }});
  const Figure flat = campaign.figures("utility").at(1);
  BOOST_TEST(flat.title == "flat");
  BOOST_TEST((flat.x.log && flat.panels.at(0).y.log));
}

BOOST_AUTO_TEST_CASE(problems_without_a_share_are_counted) {
  const MadeCampaign campaign(
      {.axes = {kThreeBudgets, kTwoSolvers},
       .answer = [](const Levels& at) { return proven(static_cast<double>(at[0])); }});
  BOOST_TEST(contains(campaign.findings(), "Left out: 1 problem where"));
}

BOOST_AUTO_TEST_CASE(matched_budgets_give_a_ratio_panel_at_equal_leakage) {
  const MadeCampaign campaign({.axes = {kThreeBudgets, kTwoSolvers},
                               .identity = {{"budget.match", "rough"}},
                               .answer = [](const Levels& at) {
                                 Answer answer = at[1] == 0 ? Answer{"over-budget", 3} : proven(4);
                                 answer.leakage = answer.budget = 1 + static_cast<double>(at[0]);
                                 return answer;
                               }});
  const Panel ratio = campaign.figures("utility").at(0).panels.at(1);
  BOOST_TEST(heights(trace_of(ratio, "rough")) == Numbers({0.75, 0.75, 0.75}));
  BOOST_TEST(contains(campaign.findings(), "rough reaches 75.0% of the optimum, at equal leakage"));
}

BOOST_AUTO_TEST_CASE(bands_are_quantiles_over_source_sets_and_a_partial_bound_is_not_drawn) {
  const MadeCampaign campaign({.axes = {{"alphabet_size", {8, 2}}, {"solver", {"only"}}},
                               .sets = 101,
                               .answer = [](const Levels& at) {
                                 const auto utility = static_cast<double>(at[2] + 1000 * at[0]);
                                 return at[0] == 0 && at[2] > 10 ? Answer{.utility = utility}
                                                                 : proven(utility);
                               }});
  const Figure figure = campaign.figures("alphabet-size").at(0);
  const Point point = trace_of(figure.panels[0], "only").points.at(1);
  BOOST_TEST(Numbers({point.x, point.low, point.y, point.high}) == Numbers({8, 10, 50, 90}));
  BOOST_TEST(heights(trace_of(figure.panels[0], "proven bound")) == Numbers{1050});
  BOOST_TEST(figure.panels.back().y.label == "time (s)");
}

BOOST_AUTO_TEST_CASE(different_metrics_are_never_pooled_and_facets_are_spread_evenly) {
  const MadeCampaign campaign(
      {.axes = {{"privacy", {"e", "d", "c", "b", "a"}}, kThreeBudgets, {"solver", {"only"}}},
       .answer = [](const Levels& at) { return Answer{.utility = static_cast<double>(at[0])}; }});
  std::string seen;
  for (const Figure& figure : campaign.figures("utility", 3)) {
    seen += figure.title + std::to_string(std::lround(figure.panels[0].traces[0].points[0].y));
  }
  BOOST_TEST(seen == "e0c2a4");
}

BOOST_AUTO_TEST_CASE(a_map_over_bernoulli_pairs_has_each_share_in_its_tile) {
  const MadeCampaign campaign({.axes = {{"generator", {"bernoulli-grid"}}, kTwoSolvers},
                               .sets = 4,
                               .answer = [](const Levels& at) {
                                 Answer answer =
                                     at[1] == 1   ? proven(4)
                                     : at[2] == 0 ? Answer{"out-of-regime"}
                                                  : Answer{.utility = static_cast<double>(at[2])};
                                 answer.p1 = at[2] < 2 ? 0.25 : 0.75;
                                 answer.p2 = at[2] % 2 == 0 ? 0.25 : 0.75;
                                 return answer;
                               }});
  const std::vector<Figure> maps = campaign.figures("pairs-share");
  BOOST_REQUIRE(maps.size() == 1U);  // That of `sharp` would have one colour.
  const Panel& panel = maps[0].panels[0];
  const Tile tile = panel.map.tiles.at(2);
  BOOST_TEST(Numbers({tile.left, tile.right, tile.bottom, tile.top, tile.value}) ==
             Numbers({0.5, 1, 0, 0.5, 0.5}));
  BOOST_TEST(std::isnan(panel.map.tiles[0].value));
  BOOST_TEST(marked(panel, Trace::Style::marks) == Numbers{0.25});
  BOOST_TEST(campaign.figures("pairs-utility").at(0).panels[0].map.tiles[0].value == 4);
}

BOOST_AUTO_TEST_CASE(a_tile_shows_the_constraint_that_is_active_in_most_of_its_rows) {
  const MadeCampaign campaign(
      {.axes = {{"epsilon1", {1.0, 2.0}}, {"epsilon2", {1.0, 2.0}}, {"solver", {"only"}}},
       .sets = 3,
       .answer = [](const Levels& at) {
         const std::array names{"both", "first", "second", "none"};
         return Answer{.utility = 1, .active = at[3] == 0 ? "first" : names.at(2 * at[0] + at[1])};
       }});
  const HeatMap map = campaign.figures("active").at(0).panels[0].map;
  std::string names;
  for (const Tile& tile : map.tiles)
    names += map.colour.ticks.at(std::lround(tile.value)).second + ' ';
  BOOST_TEST(names == "both first second none ");
}

BOOST_AUTO_TEST_CASE(a_config_chooses_x_y_series_and_facet) {
  const MadeCampaign campaign(
      {.axes = {{"alphabet_size", {2, 4}}, {"privacy", {"a", "b"}}, kThreeBudgets, kTwoSolvers},
       .config = "[figure mine]\nx = Alphabet_Size\ny = utility, share\nseries = epsilon\n"
                 "facet = privacy\nwhere = solver = rough\nlog = y\n",
       .answer = [](const Levels& at) {
         return at[3] == 1
                    ? proven(1000)
                    : Answer{.utility = static_cast<double>(100 * at[1] + 10 * at[2] + at[0])};
       }});
  const Figure figure = campaign.figures("figure-mine").at(1);
  BOOST_TEST(figure.title == "b");
  BOOST_TEST((figure.panels[0].y.log && !figure.x.log));
  BOOST_TEST(heights(trace_of(figure.panels[0], "ε = 0.1")) == Numbers({120, 121}));
  BOOST_TEST(heights(trace_of(figure.panels[1], "ε = 0.001")) == Numbers({0.1, 0.101}));
}

BOOST_AUTO_TEST_CASE(a_result_as_x_gives_a_point_for_each_row) {
  Sweep sweep = rough_and_sharp();
  sweep.config = "[figure]\nx = leakage\ny = utility\nseries = status\n";
  const Panel panel = MadeCampaign(sweep).figures("figure").at(0).panels[0];
  BOOST_TEST((trace_of(panel, "optimal").style == Trace::Style::dots));
  BOOST_TEST(heights(trace_of(panel, "optimal")) == Numbers({0.002, 0.02, 0.2}));
  BOOST_TEST(marked(panel, Trace::Style::marks) == Numbers{0.1});
}

BOOST_AUTO_TEST_CASE(a_figure_that_does_not_fit_is_refused_with_its_place) {
  for (const auto& [keys, expected] :
       {std::pair{"x = epsilon\ny = utilty",
                  "config:5: figure.y: unknown column 'utilty'; did you mean 'utility'"},
        {"x = epsilon", "config:3: [figure] has no y"},
        {"x = epsilon\ny = status", "holds text"},
        {"x = epsilon\ny = share\nfacets = solver", "did you mean 'facet'"},
        {"x = epsilon\ny = share\nwhere = solver=shrap", "did you mean 'sharp'"},
        {"x = epsilon\ny = share\nwhere = epsilon=0.02", "unknown epsilon '0.02'"},
        {"x = epsilon\ny = share\nlog = z", "unknown value 'z'"}}) {
    Sweep sweep = rough_and_sharp();
    sweep.config = std::string("[figure]\n") + keys + "\n";
    const auto names_it = [part = expected](const InputError& error) {
      BOOST_TEST_INFO(error.what());
      return contains(error.what(), part);
    };
    BOOST_CHECK_EXCEPTION(MadeCampaign(sweep).figures(""), InputError, names_it);
  }
}

}  // namespace
}  // namespace hypriv::report
