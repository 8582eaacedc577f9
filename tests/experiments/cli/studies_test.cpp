// Baselines, exports, statements and the questions without sources, through the command.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "calls.hpp"

namespace hypriv::test {
namespace {

using boost::test_tools::tolerance;

/// Randomised response on three answers, with 0.6 for the truth; and the outputs that the shares
/// 0.2, 0.3 and 0.5 give.
struct Survey {
  Survey() {
    const Outcome made = run_hypriv({"baseline", "--symbols", "low,mid,high", "--epsilon",
                                     "1.0986122886681098", "--out", mechanism});
    BOOST_TEST_REQUIRE(made.code == 0, made.err);
  }

  Words on(const std::string& command) const {
    return {command, records, "--count", "n", "--mechanism", mechanism};
  }

  TempFolder folder;
  std::string mechanism = folder / "mechanism.json";
  std::string records = folder.write("seen.csv", "output,n\ny1,280\ny2,320\ny3,400\n");
};

BOOST_FIXTURE_TEST_SUITE(studies_without_sources, Survey)

BOOST_AUTO_TEST_CASE(scores_are_matched_by_name_in_any_form_of_table) {
  for (const char* table : {"answer,score\nlow,-2\nmid,1.5\nhigh,6\n",
                            "Scores\r\n\r\nanswer;score\r\nhigh;6\r\nlow;-2\r\nmid;1,5\r\n",
                            "score,answer\n6,high\n−2,low\n1.5,mid\n",
                            ",answer,score\n0,mid,1.5\n1,high,6\n2,low,-2\n"}) {
    const Value mean = json_of(on("estimate") + Words{"--mean", folder.write("s.csv", table)});
    BOOST_TEST(mean.at("estimate").number() == -0.4 + 0.45 + 3, tolerance(1e-8));
  }
  for (const auto& [table, cause] :
       {std::pair{"answer,score\nlow,1\nmid,2\n", "no score for 'high'"},
        {"answer,score\nlow,1\nmid,2\nhigh,3\ntop,4\n", "unknown symbol 'top'"},
        {"answer,a,b\nlow,1,7\nmid,2,1\nhigh,3,5\n", "expected one"}}) {
    BOOST_TEST(
        refused(run_hypriv(on("estimate") + Words{"--mean", folder.write("s.csv", table)}), cause));
  }
}

BOOST_AUTO_TEST_CASE(of_two_columns_of_numbers_one_may_be_named_as_the_symbols) {
  const Value mean = json_of({"estimate", records, "--count", "n", "--mechanism",
                              folder.write("w.csv", "1,0,0\n0,1,0\n0,0,1\n"), "--mean",
                              folder.write("s.csv", "score,symbol\n1,2\n2,3\n3,1\n")});
  BOOST_TEST(mean.at("estimate").number() == 0.28 * 3 + 0.32 * 1 + 0.4 * 2, tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(each_result_says_in_words_what_it_is_of) {
  const Words share{"--share", "low,mid"};
  BOOST_TEST(mentions(run_hypriv(on("test") + share + Words{"--at-most", "40%"}).out,
                      "reject at level 0.05: the share of low + mid is above 0.4"));
  BOOST_TEST(mentions(run_hypriv(on("estimate") + share + Words{"--versus", records}).out,
                      "the share of low + mid: first less other  0 "));
  const Words power{"power", "--source", "0.3,0.7", "--source", "0.6,0.4"};
  BOOST_TEST(
      mentions(run_hypriv(power).out, "For one sample, tested between sources that are known"));
  BOOST_TEST(
      mentions(run_hypriv(power + Words{"--versus"}).out, "Samples needed in each arm: 48."));
  BOOST_TEST(refused(run_hypriv(on("test") + share + Words{"--by", "n"}), "both --by and --share"));
}

BOOST_AUTO_TEST_CASE(a_mechanism_alone_has_the_metrics_that_ignore_sources_and_a_statement) {
  const Words evaluate{"evaluate", "--mechanism", mechanism};
  const Value json =
      json_of(evaluate + Words{"--delta", "0", "--releases", "2", "--units", "bits"});
  BOOST_TEST(json.at("privacy").at("maximal-leakage").numbers().at(0) == std::log2(1.8),
             tolerance(1e-8));
  BOOST_TEST(json.at("privacy").find("mutual-information") == nullptr);
  BOOST_TEST(json.at("statement").at("epsilon").number() == std::log(9.0), tolerance(1e-8));
  BOOST_TEST(mentions(run_hypriv(evaluate + Words{"--delta", "1e-6"}).out, "This assumes:"));
  BOOST_TEST(refused(run_hypriv(evaluate + Words{"--shuffled", "100"}), "expected a delta"));
}

BOOST_AUTO_TEST_CASE(a_published_mechanism_has_no_sources_and_reads_back_the_same) {
  const Value solved = json_of({"solve", "--sources", data_file("party_by_year.csv"), "--privacy",
                                "local-dp", "--epsilon", "1", "--save", folder / "s.json"});
  BOOST_TEST(run_hypriv({"publish", folder / "s.json", "--out", folder / "m.csv"}).code == 0);
  const Value json = json_of({"publish", folder / "m.csv"});
  Words keys;
  for (const auto& member : json.object()) keys.push_back(member.first);
  BOOST_TEST(keys == (Words{"hypriv_mechanism", "symbols", "outputs", "mechanism"}));
  BOOST_TEST(json.at("symbols").list().at(3).text() == "independent");
  BOOST_TEST(json.at("mechanism").list().at(3).numbers() ==
             solved.at("mechanism").list().at(3).numbers());
  BOOST_TEST(refused(run_hypriv({"publish", folder / "s.json", "--out", folder / "s.json"}),
                     "is also the input"));
}

BOOST_AUTO_TEST_CASE(labels_in_json_count_only_beside_the_mark_of_an_export) {
  const std::string members =
      R"("symbols": ["a", "b"], "outputs": 2, "mechanism": [[1, 0], [0, 1]]})";
  const Outcome plain = run_hypriv({"publish", folder.write("m.json", "{" + members)});
  BOOST_TEST(mentions(plain.out, R"(["1", "2"])"));
  BOOST_TEST(mentions(plain.err, "labels are read only beside"));
  BOOST_TEST(refused(
      run_hypriv({"publish", folder.write("m.json", R"({"hypriv_mechanism": 2, )" + members)}),
      "found version 2"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
