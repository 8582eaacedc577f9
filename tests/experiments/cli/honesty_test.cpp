// What the commands say where a result is less than it seems.
#include <fmt/format.h>

#include <cmath>

#include "calls.hpp"
#include "support/temp_folder.hpp"
#include "text/json_writer.hpp"

namespace hypriv::test {
namespace {

Words solving(const Words& options) {
  return Words{"solve", "--source", "0.7,0.3", "--source", "0.67,0.33"} + options;
}

/// The file of randomised response that tells the truth with these odds against each lie.
std::string randomised_response(std::size_t symbols, double odds) {
  const double lie = 1 / (odds + static_cast<double>(symbols) - 1);
  std::string text;
  for (std::size_t i = 0; i < symbols; ++i) {
    for (std::size_t j = 0; j < symbols; ++j)
      text += fmt::format("{}{}", i == j ? odds * lie : lie, j + 1 < symbols ? ',' : '\n');
  }
  return text;
}

BOOST_AUTO_TEST_SUITE(honesty)

BOOST_AUTO_TEST_CASE(a_mechanism_that_hides_nothing_is_warned_of_when_solved_and_when_used) {
  const TempFolder folder;
  const auto warnings = [&](const Words& budget) {
    const Outcome solved = run_hypriv(solving(budget + Words{"--format", "json"}));
    BOOST_TEST(solved.code == 0);
    const Outcome used =
        run_hypriv({"privatize", "-", "--mechanism", folder.write("saved.json", solved.out)},
                   {.input = "answer\n1\n2\n"});
    BOOST_TEST(used.code == 0, used.err);
    return std::pair(contains(solved.err, "--privacy local-dp"),
                     contains(used.err, "--privacy local-dp"));
  };
  BOOST_CHECK(warnings({"--epsilon", "1"}) == std::pair(true, true));
  BOOST_CHECK(warnings({"--epsilon", "1", "--privacy", "local-dp"}) == std::pair(false, false));
}

BOOST_AUTO_TEST_CASE(an_unchecked_solution_is_marked_and_can_be_verified_later) {
  BOOST_TEST(json_of(solving({"--epsilon", "0.01"})).at("proof").text() == "checked");
  const Outcome skipped =
      run_hypriv(solving({"--epsilon", "0.01", "--unchecked", "--format", "json"}));
  BOOST_TEST(text::parse_json(skipped.out, "the output").at("proof").text() == "unchecked");
  const TempFolder folder;
  BOOST_TEST(run_hypriv({"verify", folder.write("saved.json", skipped.out)}).code == 0);
}

BOOST_AUTO_TEST_CASE(an_unchecked_campaign_marks_its_rows_its_summary_and_its_report) {
  const TempFolder folder;
  const std::string config = folder.write(
      "coins.ini",
      "[sources]\ngenerator = explicit\nset = 0.9, 0.1 | 0.5, 0.5\n[budget]\nepsilon = 0.01\n");
  const Outcome run =
      run_hypriv({"run", config, "--out", folder / "out", "--set", "campaign.unchecked=yes"});
  BOOST_TEST(mentions(run.out, "unchecked"));
  BOOST_TEST(mentions(read_file(folder / "out/results.csv"), ",unchecked\n"));
  BOOST_TEST(mentions(read_file(folder / "out/report.html"), "proves nothing"));
  BOOST_TEST(run_hypriv({"run", config, "--out", folder / "checked", "--no-report"}).code == 0);
  BOOST_TEST(mentions(read_file(folder / "checked/results.csv"), ",checked\n"));
}

BOOST_AUTO_TEST_CASE(verify_lists_what_it_cannot_check) {
  const TempFolder folder;
  const Outcome solved =
      run_hypriv({"solve", "--sources", folder.write("pilot.csv", "answer,a,b\nx,60,20\ny,40,80\n"),
                  "--epsilon", "0.01", "--format", "json"});
  const std::string listed =
      text::to_json(json_of({"verify", folder.write("saved.json", solved.out)}).at("not_checked"));
  for (const char* key : {"pilot_sizes", "problem.symbols"}) BOOST_TEST(mentions(listed, key));
}

BOOST_AUTO_TEST_CASE(row_numbers_before_codes_never_make_the_codes_a_hypothesis_in_silence) {
  const TempFolder folder;
  for (const char* table : {",code,control,treated\n1,20,30,50\n0,10,60,10\n2,30,10,40\n",
                            "Unnamed: 0,code,control,treated\n0,1,60,10\n1,2,30,50\n2,3,10,40\n",
                            "rownames,code,control,treated\n1,0,60,10\n2,1,30,50\n3,2,10,40\n"}) {
    const Words words{"solve", "--sources", folder.write("table.csv", table), "--epsilon", "0.01"};
    BOOST_TEST(mentions(run_hypriv(words).err, "--symbols"));
    BOOST_TEST(
        mentions(run_hypriv(words + Words{"--hypotheses", "control,treated"}).err, "--symbols"));
    const Value named = json_of(words + Words{"--symbols", "code"});
    BOOST_TEST(text::to_json(named.at("problem").at("hypotheses")) == R"(["control","treated"])");
  }
}

BOOST_AUTO_TEST_CASE(evaluate_gives_only_what_is_asked_for) {
  const TempFolder folder;
  const Words words{
      "evaluate", "--mechanism",         folder.write("w.csv", randomised_response(4, 5)),
      "--source", "0.25,0.25,0.25,0.25", "--only"};
  const Value privacy = json_of(words + Words{"mutual-information,local-dp"}).at("privacy");
  BOOST_TEST(privacy.find("sibson") == nullptr);
  BOOST_TEST(privacy.find("maximal-leakage") == nullptr);
  BOOST_CHECK_CLOSE_FRACTION(privacy.at("local-dp").numbers().at(0), std::log(5), 1e-12);
  BOOST_CHECK_CLOSE_FRACTION(privacy.at("mutual-information").numbers().at(0),
                             0.625 * std::log(2.5) + 0.375 * std::log(0.5), 1e-12);
  BOOST_TEST(refused(run_hypriv(words + Words{"chernoff"}), "needs two sources"));
  BOOST_TEST(refused(run_hypriv(words + Words{"local-pd"}), "local-dp"));
}

BOOST_AUTO_TEST_CASE(an_infinite_distance_sets_no_limit_on_its_pair) {
  // The third symbol is free to be told from the others, and those are alike under both sources.
  const TempFolder folder;
  const Outcome solved = run_hypriv(
      {"solve", "--source", "0.4,0.4,0.2", "--source", "0.25,0.25,0.5", "--epsilon", "0.1",
       "--privacy", "metric-dp:distance=[0/1/inf|1/0/inf|inf/inf/0]", "--format", "json"});
  BOOST_TEST_REQUIRE(solved.code == 0, solved.err);
  BOOST_CHECK_CLOSE_FRACTION(text::parse_json(solved.out, "the output").at("utility").number(),
                             0.8 * std::log(0.8 / 0.5) + 0.2 * std::log(0.2 / 0.5), 1e-6);
  BOOST_TEST(run_hypriv({"verify", folder.write("saved.json", solved.out)}).code == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
