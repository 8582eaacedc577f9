// The public functions on solutions, and the files that release 0.1.0 wrote.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "hypriv/experiments/power.hpp"
#include "hypriv/experiments/solutions.hpp"
#include "support/refusal.hpp"
#include "text/json_reader.hpp"
#include "text/json_writer.hpp"

namespace hypriv::test {
namespace {

using experiments::Solved;

BOOST_AUTO_TEST_SUITE(solutions)

BOOST_AUTO_TEST_CASE(a_solution_of_the_first_release_opens_whole_and_verifies) {
  for (const std::string name :
       {"exact", "local-dp-bits", "maximal-leakage", "three", "approximation"}) {
    BOOST_TEST_CONTEXT(name) {
      const std::string path = in_checkout("tests/experiments/formats/kept/" + name + ".json");
      const Status stated = name == "approximation" ? Status::feasible : Status::optimal;
      BOOST_TEST((experiments::verify(path).status == stated));
      const Solved solved = experiments::read_solution(path);
      BOOST_TEST((verify(solved).status == stated));
      BOOST_TEST((experiments::read_mechanism(path).mechanism.matrix() ==
                  mechanism_of(solved).mechanism.matrix()));
      // From the problem on, every byte is as it was; the figures before it are computed anew.
      const auto from_problem = [](const std::string& json) {
        return json.substr(json.find("\"problem\""));
      };
      if (name != "approximation")
        BOOST_TEST(from_problem(to_json(solved)) == from_problem(read_file(path)));
    }
  }
}

BOOST_AUTO_TEST_CASE(solutions_with_balls_tables_and_chords_that_76ed4e1_saved_open_whole) {
  for (const std::string name : {"pilot", "table-metric", "chords"}) {
    BOOST_TEST_CONTEXT(name) {
      const std::string path = in_checkout("tests/experiments/formats/kept/" + name + ".json");
      BOOST_TEST((experiments::verify(path).status == Status::optimal));
      const Solved solved = experiments::read_solution(path);
      BOOST_TEST((verify(solved).status == Status::optimal));
      const Value before = text::read_json(path);
      const Value after = text::parse_json(to_json(solved), name);
      for (const char* key : {"problem", "mechanism", "upper_bound"})
        BOOST_TEST(text::to_json(before.at(key)) == text::to_json(after.at(key)));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_design_from_values_is_saved_read_and_evaluated_in_memory) {
  const Solved solved = design({.values = Matrix::from_rows({{900, 200}, {100, 800}})},
                               experiments::DesignOptions{.budgets = {{"local-dp", {1}}},
                                                          .units = experiments::Units::bits});
  // Randomised response with the odds 2.
  const double p = (2 * 0.9 + 0.1) / 3;
  const double q = (2 * 0.2 + 0.8) / 3;
  const double due = p * std::log(p / q) + (1 - p) * std::log((1 - p) / (1 - q));
  const std::string json = to_json(solved);
  Solved again = experiments::read_solution(experiments::Input::in_memory(json));
  BOOST_TEST(to_json(again) == json);
  BOOST_TEST(again.pilot_sizes == (std::vector<double>{1000, 1000}));
  const experiments::Study study{.mechanism = mechanism_of(again)};
  BOOST_TEST(to_value(evaluate(study)).at("utility").at("relative-entropy").number() == due,
             boost::test_tools::tolerance(1e-6));
  BOOST_TEST(power(study).pairs.at(0).with_mechanism.value().divergence == due,
             boost::test_tools::tolerance(1e-6));
  BOOST_TEST(verify(again).accepted);
  again.problem.constraints[0].budgets = {0.5, 0.5};
  BOOST_TEST(!verify(again).accepted);
  BOOST_TEST(refuses(
      [] {
        experiments::design({}, {.budgets = {{"local-dp", {1}}}});
      },
      "expected a table"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
