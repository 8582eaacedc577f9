// fit, privatize, test and power, each alone.
#include <cmath>

#include "calls.hpp"

namespace hypriv::test {
namespace {

using boost::test_tools::tolerance;

Outcome on_records(const std::string& command, const std::string& records, const Words& options) {
  return run_hypriv(Words{command, "-"} + options, {.input = records});
}

std::string repeated(const std::string& line, int times) {
  std::string text;
  for (int n = 0; n < times; ++n) text += line;
  return text;
}

BOOST_AUTO_TEST_SUITE(fit)

constexpr const char* kPeople =
    "id,hair,age,sex\n1,red,10,m\n2,dark,9,f\n3,red,10,f\n4,red,9,m\n5,red,10,m\n";

BOOST_AUTO_TEST_CASE(records_are_counted_by_symbol_and_class) {
  const auto table = [](const Words& options) {
    return on_records("fit", kPeople, Words{"--class", "sex"} + options).out;
  };
  BOOST_TEST(table({"--column", "hair"}) == "hair,f,m\ndark,1,0\nred,1,3\n");
  BOOST_TEST(table({"--column", "age", "--classes", "m,f", "--smoothing", "0.5"}) ==
             "age,m,f\n9,1.5,1.5\n10,2.5,1.5\n");
  BOOST_TEST(table({"--column", "hair,age"}) ==
             "hair/age,f,m\ndark/9,1,0\nred/9,0,1\nred/10,1,2\n");
  BOOST_TEST(table({"--column", "hair", "--column", "age", "--all-combinations"}) ==
             "hair/age,f,m\ndark/9,1,0\ndark/10,0,0\nred/9,0,1\nred/10,1,2\n");
  BOOST_TEST(table({"--column", "hair", "--count", "id"}) == "hair,f,m\ndark,2,0\nred,3,10\n");
}

BOOST_AUTO_TEST_CASE(a_missing_value_is_refused_or_left_out_but_never_lost) {
  const std::string records = "x,c\na,u\n,u\nNA,v\nb,v\nB,v\n";
  BOOST_TEST(refused(on_records("fit", records, {"--class", "c"}),
                     "input:3: row 2 of the records: the cell of the column 'x' is empty"));
  const Outcome outcome = on_records("fit", records, {"--class", "c", "--skip-missing"});
  BOOST_TEST(outcome.out == "x,u,v\nB,0,1\na,1,0\nb,0,1\n");
  BOOST_TEST(mentions(outcome.err, "left out 2 with a missing value"));
  BOOST_TEST(mentions(outcome.err, "'b' and 'B' are counted as different values"));
  BOOST_TEST(mentions(
      on_records("fit", "CAFÉ,c\nÉté,u\nété.,v\n", {"--class", "c", "--column", "café"}).err,
      "'Été' and 'été.' are counted as different values"));
  BOOST_TEST(mentions(on_records("fit", "x,c\na,u\nNA,v\n", {"--class", "c"}).err,
                      "'NA' is counted as a value"));
}

BOOST_AUTO_TEST_CASE(a_record_of_empty_cells_is_passed_over_with_a_note) {
  const TempFolder own;
  const Outcome outcome = run_hypriv(
      {"fit", own.write("r.csv", "s,c\nx,a\n,\ny,b\nx,b\n"), "--column", "s", "--class", "c"});
  BOOST_TEST(outcome.out == "s,a,b\nx,1,1\ny,0,1\n");
  BOOST_TEST(mentions(outcome.err, "passed over 1 blank row"));
}

BOOST_AUTO_TEST_CASE(awkward_labels_reach_solve_unchanged) {
  const std::string table = on_records("fit", "x,c\n=A1,0\n007,1\n\"a,b\",0\n=A1,1\n",
                                       {"--class", "c", "--smoothing", "1"})
                                .out;
  BOOST_TEST(table == "x,'0,'1\n'007,1,2\n'=A1,2,2\n\"a,b\",2,1\n");
  const TempFolder folder;
  const Value problem = json_of({"solve", "--sources", folder.write("t.csv", table), "--epsilon",
                                 "0.1", "--solver", "binary"})
                            .at("problem");
  BOOST_TEST(problem.at("symbols").list()[0].text() == "007");
  BOOST_TEST(problem.at("symbols").list()[1].text() == "=A1");
  BOOST_TEST(problem.at("hypotheses").list()[1].text() == "1");
}

BOOST_AUTO_TEST_CASE(a_table_that_would_mislead_is_refused) {
  BOOST_TEST(
      refused(on_records("fit", kPeople, {"--class", "sex"}), "name the symbols' with --column"));
  BOOST_TEST(refused(on_records("fit", kPeople, {"--class", "sex", "--column", "sex"}),
                     "expected another"));
  BOOST_TEST(
      refused(on_records("fit", kPeople, {"--class", "sex", "--column", "age", "--classes", "m,w"}),
              "no record has the class 'w'"));
  BOOST_TEST(refused(on_records("fit", "x,c\na,u\nb,u\n", {"--class", "c"}), "found 1 class"));
  BOOST_TEST(refused(on_records("fit", "x,c\na,u\nx,c\nb,v\n", {"--class", "c"}),
                     "the header is repeated"));
  BOOST_TEST(
      refused(on_records("fit", "x,y,c\na/b,c,u\na,b/c,v\n", {"--class", "c", "--column", "x,y"}),
              "the same symbol, 'a/b/c'"));
  std::string many = "x,c\n";
  for (int k = 0; k < 65; ++k) many += "a," + std::to_string(k) + '\n';
  BOOST_TEST(refused(on_records("fit", many, {"--class", "c"}), "the limit of 64 hypotheses"));
}

BOOST_AUTO_TEST_SUITE_END()

struct WithMechanisms {
  TempFolder folder;
  std::string certain = folder.write("certain.csv", "symbol,one,two\ntea,1,0\nmilk,0,1\n");
  std::string noisy = folder.write("noisy.csv", "symbol,one,two\ntea,0.75,0.25\nmilk,0.25,0.75\n");
  /// Through `noisy`, the output "two" has the chances 1/2 and 0.7.
  Words study{"--mechanism", noisy, "--source", "0.5,0.5", "--source", "0.1,0.9"};
};

BOOST_FIXTURE_TEST_SUITE(privatize, WithMechanisms)

BOOST_AUTO_TEST_CASE(only_the_output_is_written_unless_columns_are_kept) {
  const std::string records = "name,drink,town\nAda,milk,=X\nBo,tea,\"Bern, CH\"\n";
  const Words options{"--column", "drink", "--mechanism", certain};
  const Outcome alone = on_records("privatize", records, options);
  BOOST_TEST(alone.out == "output\ntwo\none\n");
  BOOST_TEST(mentions(alone.err, "local-dp inf, maximal-leakage 0.693147"));
  BOOST_TEST(mentions(alone.err, "rule a symbol out"));
  const Outcome kept =
      on_records("privatize", records, options + Words{"--keep", "town", "--as", "answer"});
  BOOST_TEST(kept.out == "town,answer\n'=X,two\n\"Bern, CH\",one\n");
  BOOST_TEST(mentions(kept.err, "not protected"));
  BOOST_TEST(refused(on_records("privatize", records, options + Words{"--keep", "Drink"}),
                     "would give it away"));
  BOOST_TEST(refused(on_records("privatize", records, {"--mechanism", certain}),
                     "name the one to read with --column"));
}

BOOST_AUTO_TEST_CASE(draws_repeat_only_with_a_seed_which_is_warned_of) {
  const std::string records = "drink\n" + repeated("tea\n", 300);
  const auto run = [&](const Words& seed) {
    return on_records("privatize", records, Words{"--mechanism", noisy} + seed);
  };
  const Outcome secure = run({});
  BOOST_TEST(secure.out != run({}).out);
  BOOST_TEST(!contains(secure.err, "warning"));
  BOOST_TEST(mentions(secure.err, "local-dp 1.09861, maximal-leakage 0.405465 (nats)"));
  const Outcome seeded = run({"--seed", "7"});
  BOOST_TEST(seeded.out == run({"--seed", "7"}).out);
  BOOST_TEST(mentions(seeded.err, "the result is not private"));
}

BOOST_AUTO_TEST_CASE(an_unknown_symbol_leaves_no_output) {
  const std::string records = "drink\n" + repeated("tea\n", 100'000) + "beer\ntea\n";
  const std::string cause = "input:100002: row 100001 of the records: unknown symbol 'beer'";
  const std::vector<std::string> before = folder.names();
  BOOST_TEST(refused(on_records("privatize", records, {"--mechanism", noisy}), cause));
  BOOST_TEST(
      refused(on_records("privatize", records, {"--mechanism", noisy, "--out", folder / "new.csv"}),
              cause));
  BOOST_TEST(folder.names() == before);
  const std::string old = folder.write("old.csv", "kept");
  BOOST_TEST(
      refused(on_records("privatize", records, {"--mechanism", noisy, "--out", old}), cause));
  BOOST_TEST(read_file(old) == "kept");
}

BOOST_AUTO_TEST_CASE(the_records_are_never_overwritten) {
  const std::string records = folder.write("records.csv", "drink\ntea\n");
  BOOST_TEST(refused(
      run_hypriv({"privatize", records, "--mechanism", noisy, "--out", folder / "./records.csv"}),
      "is also the input"));
  BOOST_TEST(read_file(records) == "drink\ntea\n");
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(decisions, WithMechanisms)

BOOST_AUTO_TEST_CASE(the_test_gives_the_binomial_p_value) {
  const std::string records = folder.write("r.csv", "id,output\n0,one\n" + repeated("1,two\n", 9));
  const Value json = json_of(Words{"test", records} + study);
  BOOST_TEST(json.at("statistic").number() == 9 * std::log(1.4) + std::log(0.6), tolerance(1e-12));
  BOOST_TEST(json.at("p_value").number() == 11.0 / 1024, tolerance(1e-12));
  BOOST_TEST(json.at("decision").text() == "p2");
  BOOST_TEST(mentions(run_hypriv(Words{"test", records, "--level", "0.01"} + study).out,
                      "do not reject p1 at level 0.01"));
  const Value reversed = json_of(Words{"test", records, "--null", "p2"} + study);
  BOOST_TEST(reversed.at("p_value").number() == 1 - std::pow(0.7, 10), tolerance(1e-12));
  const double tossed =
      json_of(Words{"test", records, "--randomize"} + study).at("randomized_p_value").number();
  BOOST_TEST(tossed > 1.0 / 1024);
  BOOST_TEST(tossed < 11.0 / 1024);
}

BOOST_AUTO_TEST_CASE(of_more_hypotheses_the_most_likely_is_chosen) {
  const Words words = Words{"test", folder.write("r.csv", "output\none\none\none\ntwo\n")} + study +
                      Words{"--source", "0.9,0.1"};
  const Value json = json_of(words);
  BOOST_TEST(json.at("decision").text() == "p3");
  const double likelihood = std::pow(0.7, 3) * 0.3;
  BOOST_TEST(json.at("hypotheses").list()[2].at("posterior").number() ==
                 likelihood / (likelihood + 0.0625 + std::pow(0.3, 3) * 0.7),
             tolerance(1e-12));
  const Value pair = json_of(words + Words{"--null", "p1", "--alternative", "p3"});
  BOOST_TEST(pair.at("p_value").number() == 5.0 / 16, tolerance(1e-12));
  BOOST_TEST(
      refused(run_hypriv(words + Words{"--level", "0.1"}), "name both --null and --alternative"));
}

BOOST_AUTO_TEST_CASE(records_that_do_not_belong_are_noticed) {
  BOOST_TEST(refused(on_records("test", "drink\ntea\n", study), "unknown output 'tea'"));
  BOOST_TEST(mentions(on_records("test", "output\n" + repeated("one\n", 200), study).err,
                      "fit none of the hypotheses"));
  BOOST_TEST(refused(on_records("test", "x\n1\n2\n", {"--source", "1,0", "--source", "0,1"}),
                     "'p1' never gives '2'"));
}

BOOST_AUTO_TEST_CASE(power_gives_the_error_with_and_without_the_mechanism) {
  const Value pair = json_of(Words{"power", "--samples", "10"} + study).at("pairs").list().at(0);
  for (const auto& [key, p] : {std::pair{"with_mechanism", 0.7}, {"without_mechanism", 0.9}}) {
    // It rejects at 9 or 10 of 10, and at 8 with the share of the level that is left.
    const double coin = (0.05 * 1024 - 11) / 45;
    const double power = std::pow(p, 10) + 10 * std::pow(p, 9) * (1 - p) +
                         coin * 45 * std::pow(p, 8) * (1 - p) * (1 - p);
    const double divergence = -0.5 * std::log(4 * p * (1 - p));
    const Value& at_ten = pair.at(key).at("at_samples").list().at(0);
    BOOST_TEST(at_ten.at("power").number() == power, tolerance(1e-12));
    BOOST_TEST(at_ten.at("chernoff_stein_error").number() == std::exp(-10 * divergence),
               tolerance(1e-12));
    BOOST_TEST(pair.at(key).at("chernoff_stein_samples").number() == std::log(5) / divergence,
               tolerance(1e-12));
  }
  BOOST_TEST(
      refused(run_hypriv(Words{"power", "--power", "0.01"} + study), "--power: the power is 0.01"));
}

BOOST_AUTO_TEST_CASE(an_approximate_error_says_so_and_is_simulated) {
  const std::string text =
      run_hypriv({"power", "--sources", data_file("berkeley_departments.csv")}).out;
  BOOST_TEST(mentions(text, "(approximate)"));
  BOOST_TEST(mentions(text, "(100000 runs)"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
