// solve, evaluate and list.
#include <cmath>
#include <numbers>

#include "calls.hpp"
#include "formats/metric_spec.hpp"
#include "formats/saved_solution.hpp"
#include "hypriv/experiments/mechanisms.hpp"
#include "hypriv/registry.hpp"

namespace hypriv::test {
namespace {

using boost::test_tools::tolerance;

Words solve_pair(const Words& options) {
  return Words{"solve", "--source", "0.95,0.05", "--source", "0.55,0.45"} + options;
}

double binary_entropy(double p) { return -p * std::log(p) - (1 - p) * std::log(1 - p); }

double binary_divergence(double p, double q) {
  return p * std::log(p / q) + (1 - p) * std::log((1 - p) / (1 - q));
}

/// A 2 x 2 mechanism that gives its first output with the chances a and b.
struct BinaryChannel {
  double a;
  double b;

  double output(double p) const { return p * a + (1 - p) * b; }
  double information(double p) const {
    return binary_entropy(output(p)) - p * binary_entropy(a) - (1 - p) * binary_entropy(b);
  }
};

BOOST_AUTO_TEST_SUITE(solve)

BOOST_AUTO_TEST_CASE(the_json_states_the_figures_of_its_own_matrix) {
  const Value json = json_of(solve_pair({"--epsilon", "0.01,0.02"}));
  const Matrix w = formats::saved_matrix(json.at("mechanism"));
  const BinaryChannel channel{w(0, 0), w(1, 0)};
  const double utility = binary_divergence(channel.output(0.95), channel.output(0.55));
  const double bound = json.at("upper_bound").number();
  BOOST_TEST(json.at("status").text() == "optimal");
  BOOST_TEST(json.at("solver").text() == "exact");
  BOOST_TEST(json.at("utility").number() == utility, tolerance(1e-9));
  BOOST_TEST(json.at("leakage").numbers().at(0) == channel.information(0.95), tolerance(1e-9));
  BOOST_TEST(json.at("leakage").numbers().at(1) == channel.information(0.55), tolerance(1e-9));
  BOOST_TEST(json.at("gap").number() == (bound - json.at("utility").number()) / bound);
  BOOST_TEST(
      json.at("worst_case").at("local-dp").number() ==
          std::max(std::abs(std::log(w(0, 0) / w(1, 0))), std::abs(std::log(w(0, 1) / w(1, 1)))),
      tolerance(1e-12));
  BOOST_TEST(json.at("worst_case").at("maximal-leakage").number() ==
                 std::log1p(std::abs(w(0, 0) - w(1, 0))),
             tolerance(1e-12));
  BOOST_TEST(json.at("seconds").number() >= 0);
}

BOOST_AUTO_TEST_CASE(a_budget_above_the_entropy_does_not_bind) {
  const Value json = json_of(solve_pair({"--epsilon", "5"}));
  BOOST_TEST(json.at("utility").number() == binary_divergence(0.95, 0.55), tolerance(1e-9));
  BOOST_TEST(json.at("worst_case").at("local-dp").text() == "inf");
}

BOOST_AUTO_TEST_CASE(each_status_has_its_exit_code) {
  const Words rare{"solve", "--source", "0.05,0.95", "--source", "0.1,0.9", "--solver", "eit"};
  const Outcome over = run_hypriv(rare + Words{"--epsilon", "0.0397"});
  BOOST_TEST(over.code == 0);
  BOOST_TEST(mentions(over.err, "warning: over-budget"));
  const Value outside = json_of(rare + Words{"--epsilon", "0.19"}, 1);
  BOOST_TEST(outside.at("status").text() == "out-of-regime");
  for (const char* key : {"mechanism", "utility", "leakage", "upper_bound", "gap", "worst_case"}) {
    BOOST_TEST(outside.at(key).is_null());
  }
  for (const char* key : {"alpha", "active", "approx_utility", "eta", "rho"}) {
    BOOST_TEST(!outside.at("details").at(key).is_null());
  }
  const Value unbounded =
      json_of({"solve", "--source", "0.5,0.5", "--source", "1,0", "--epsilon", "0.1"}, 1);
  BOOST_TEST(unbounded.at("status").text() == "unbounded");
  BOOST_TEST(mentions(unbounded.at("message").text(), "--smoothing"));
  const Words large{"solve", "--sources", data_file("berkeley_departments.csv"), "--epsilon",
                    "0.1"};
  BOOST_TEST(json_of(large + Words{"--solver", "exhaustive"}, 1).at("status").text() ==
             "unsupported");
}

BOOST_AUTO_TEST_CASE(the_text_shows_the_symbols_the_budget_and_the_worst_case) {
  const Outcome outcome = run_hypriv({"solve", "--sources", data_file("eye_by_hair.csv"),
                                      "--epsilon", "0.01", "--solver", "binary"});
  for (const char* part : {"  Hazel ", "of a budget of 0.01 nats (100.0%)", "worst case  local-dp",
                           "feasible: ", ", binding"}) {
    BOOST_TEST(mentions(outcome.out, part));
  }
}

BOOST_AUTO_TEST_CASE(bits_convert_budgets_and_figures_but_not_the_problem) {
  const Words eit{"--solver", "eit"};
  const Value bits = json_of(solve_pair(eit + Words{"--epsilon", "0.0078125", "--units", "bits"}));
  const Value nats = json_of(solve_pair(eit + Words{"--epsilon", "0.005415212348124573"}));
  const double ln2 = std::numbers::ln2;
  BOOST_TEST(bits.at("utility").number() * ln2 == nats.at("utility").number(), tolerance(1e-12));
  BOOST_TEST(bits.at("leakage").numbers()[1] * ln2 == nats.at("leakage").numbers()[1],
             tolerance(1e-12));
  BOOST_TEST(bits.at("details").at("approx_utility").number() * ln2 ==
                 nats.at("details").at("approx_utility").number(),
             tolerance(1e-12));
  BOOST_TEST(bits.at("constraints").list()[0].at("budgets").numbers()[0] == 0.0078125);
  BOOST_TEST(bits.at("problem").at("constraints").list()[0].at("budgets").numbers()[0] ==
             0.0078125 * ln2);
}

BOOST_AUTO_TEST_CASE(several_constraints_come_in_either_spelling) {
  for (const Words& constraints :
       {Words{"--epsilon", "0.05", "--constraint", "local-dp@0.5"},
        Words{"--constraint", "mutual-information@0.05", "--constraint", "local-dp@0.5,0.5"},
        Words{"--privacy", "mutual-information", "--epsilon", "0.05", "--privacy", "local-dp",
              "--epsilon", "0.5"}}) {
    const Value json = json_of(solve_pair(constraints + Words{"--solver", "randomized-response"}));
    const Value::List& list = json.at("constraints").list();
    BOOST_TEST(list.size() == 2U);
    BOOST_TEST(list[0].at("leakage").numbers() == json.at("leakage").numbers());
    const double truthful = 1 / (1 + std::exp(-0.5));
    BOOST_TEST(json.at("leakage").numbers()[1] ==
                   (BinaryChannel{truthful, 1 - truthful}.information(0.55)),
               tolerance(1e-7));
    BOOST_TEST(list[1].at("leakage").numbers()[0] == 0.5, tolerance(1e-8));
  }
}

BOOST_AUTO_TEST_CASE(the_binding_pair_is_the_least_of_the_contrast) {
  const Value json =
      json_of({"solve", "--sources", data_file("eye_by_hair.csv"), "--epsilon", "0.01",
               "--contrast", "rest-vs-first", "--solver", "randomized-response"});
  BOOST_TEST(json.at("pairs").list().size() == 12U);
  for (const Value& pair : json.at("pairs").list()) {
    const bool counts = pair.at("second").text() == "Black";
    BOOST_TEST(*pair.at("in_contrast").get_if<bool>() == counts);
    BOOST_TEST(*pair.at("binding").get_if<bool>() ==
               (pair.at("utility").number() == json.at("utility").number()));
    if (counts) BOOST_TEST(pair.at("utility").number() >= json.at("utility").number());
  }
}

BOOST_AUTO_TEST_CASE(the_json_and_the_csv_read_back_as_the_same_matrix) {
  const TempFolder folder;
  const Outcome csv =
      run_hypriv({"solve", "--sources", data_file("hair_eye_by_sex.csv"), "--epsilon", "0.3",
                  "--format", "csv", "--save", folder / "saved.json"});
  const experiments::NamedMechanism table =
      experiments::read_mechanism(folder.write("saved.csv", csv.out));
  const experiments::NamedMechanism saved = experiments::read_mechanism(folder / "saved.json");
  BOOST_TEST((table.mechanism.matrix() == saved.mechanism.matrix()));
  BOOST_TEST(table.symbols == saved.symbols);
  BOOST_TEST(saved.problem->sources[0][0] == 32.0 / 279);
}

BOOST_AUTO_TEST_CASE(bad_input_exits_2_and_names_its_place) {
  const std::vector<std::pair<Words, std::string>> cases{
      {{}, "--epsilon is missing"},
      {{"--epsilon", "-0.1"}, "--epsilon: the budget -0.1 is negative"},
      {{"--epsilon", "nan"}, "--epsilon: found 'nan'"},
      {{"--epsilon", "0.1,0.2,0.3"}, "--epsilon: 3 budgets for 2 sources"},
      {{"--epsilon", "0.1", "--epsilon", "0.2"}, "expected a --privacy for each --epsilon"},
      {{"--constraint", "local-dp"}, "--constraint: found 'local-dp'; expected METRIC@BUDGET"},
      {{"--epsilon", "0.1", "--source", "0.5,0.4"},
       "--source 3: the probabilities '0.5,0.4' sum to 0.9"},
      {{"--epsilon", "0.1", "--source", "-0.5,1.5"}, "--source 3: entry 1 is negative"},
      {{"--epsilon", "0.1", "--source", "0.5,0.25,0.25"}, "has 3 symbols; expected 2"},
      {{"--epsilon", "0.1", "--sources", "table.csv"}, "both --source and --sources"},
      {{"--epsilon", "0.1", "--solver", "exakt"}, "did you mean 'exact'"},
      {{"--epsilon", "0.1", "--privacy", "local_dp"}, "did you mean 'local-dp'"},
      {{"--epsilon", "0.1", "--utility", "renyi:ordr=2"}, "did you mean 'order'"},
      {{"--epsilon", "0.1", "--outputs", "0"}, "--outputs: found '0'"},
      {{"--epsilon", "0.1", "--gap", "0"}, "--gap: found 0"},
      {{"--epsilon", "0.1", "--plot", "figure.txt"}, "--plot"},
      {{"--epsilom", "0.1"}, "did you mean '--epsilon'"}};
  for (const auto& [options, cause] : cases)
    BOOST_TEST(refused(run_hypriv(solve_pair(options)), cause));
  BOOST_TEST(refused(run_hypriv({"solve", "--epsilon", "0.1"}), "the sources are missing"));
  BOOST_TEST(refused(run_hypriv({"solve", "--epsilon", "0.1", "--source", "table.csv"}),
                     "a file goes with --sources"));
}

BOOST_AUTO_TEST_CASE(a_smoothing_that_swamps_probabilities_is_warned_of) {
  const auto warnings = [](const std::string& table, const char* smoothing) {
    return run_hypriv({"solve", "--sources", "-", "--epsilon", "0.1", "--smoothing", smoothing},
                      {.input = table})
        .err;
  };
  BOOST_TEST(mentions(warnings("s,a,b\nx,0.2,0\ny,0.8,1\n", "0.5"), "50% of the source uniform"));
  BOOST_TEST(warnings("s,a,b\nx,0.2,0\ny,0.8,1\n", "1e-3") == "");
  BOOST_TEST(warnings("s,a,b\nx,2000,0\ny,8000,9000\n", "0.5") == "");
  BOOST_TEST(mentions(run_hypriv(solve_pair({"--epsilon", "0.1", "--smoothing", "1"})).err, "67%"));
}

BOOST_AUTO_TEST_CASE(a_guess_at_the_column_of_symbols_is_stated) {
  const TempFolder folder;
  const auto remarks = [&](const char* table) {
    const Outcome outcome = run_hypriv({"solve", "--sources", folder.write("t.csv", table),
                                        "--epsilon", "0.01", "--solver", "binary"});
    BOOST_TEST(outcome.code == 0);
    return outcome.err;
  };
  BOOST_TEST(
      mentions(remarks(",age,a,b\n0,18,8,1\n1,30,5,2\n2,65,3,5\n"), "'age' as a hypothesis"));
  BOOST_TEST(mentions(remarks("d,a,b\nx,8,1,5\ny,5,2,9\nz,3,7,7\n"), "one cell short"));
  BOOST_TEST(mentions(remarks("a,b,c\n82,1,4\n16,2,7\n32,5,9\n"), "taken as the symbols"));
  BOOST_TEST(remarks("age,a,b\n18,8000,1000\n30,5000,2000\n65,3000,5000\n") == "");
}

BOOST_AUTO_TEST_CASE(budgets_that_may_be_one_with_a_decimal_comma_get_a_warning) {
  const auto warnings = [](const char* budgets) {
    const Outcome outcome = run_hypriv(solve_pair({"--epsilon", budgets}));
    BOOST_TEST(outcome.code == 0);
    return outcome.err;
  };
  BOOST_TEST(mentions(warnings("1,5"), "'1,5' is read as a list; write '1.5'"));
  BOOST_TEST(mentions(warnings("0,1"), "'0,1' is read as a list; write '0.1'"));
  for (const char* plain : {"1, 5", "1.5", "0.1,0.2"})
    BOOST_TEST(!contains(warnings(plain), "list"));
}

BOOST_AUTO_TEST_CASE(the_locale_changes_nothing) {
  const Words words = solve_pair({"--epsilon", "0.01", "--format", "csv"});
  const std::string plain = run_hypriv(words, {.environment = {"LC_ALL=C"}}).out;
  BOOST_TEST(mentions(plain, "\n1,0."));
  for (const char* locale : {"LC_ALL=de_DE.UTF-8", "LC_ALL=tr_TR.ISO-8859-9", "LC_ALL=none"}) {
    BOOST_TEST(run_hypriv(words, {.environment = {locale}}).out == plain);
  }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_CASE(evaluate_gives_every_metric_of_a_matrix) {
  const TempFolder folder;
  const Value json =
      json_of({"evaluate", "--source", "0.95,0.05", "--source", "0.55,0.45", "--mechanism",
               folder.write("w.csv", "0.8,0.2\n0.3,0.7\n"), "--utility", "renyi:order=2"});
  const BinaryChannel channel{0.8, 0.3};
  const double a = channel.output(0.95);
  const double b = channel.output(0.55);
  const Value& privacy = json.at("privacy");
  const Value& utility = json.at("utility");
  BOOST_TEST(privacy.at("mutual-information").numbers()[1] == channel.information(0.55),
             tolerance(1e-12));
  BOOST_TEST(privacy.at("local-dp").numbers()[0] == std::log(3.5), tolerance(1e-12));
  BOOST_TEST(utility.at("relative-entropy").number() == binary_divergence(a, b), tolerance(1e-12));
  BOOST_TEST(utility.at("total-variation").number() == 0.2, tolerance(1e-12));
  BOOST_TEST(
      utility.at("renyi:order=2").number() == std::log(a * a / b + (1 - a) * (1 - a) / (1 - b)),
      tolerance(1e-12));
  for (const Registry::Entry& entry : registry().entries()) {
    if (entry.kind == PluginKind::privacy) {
      BOOST_TEST((privacy.find(entry.description.name) == nullptr) == formats::needs_table(entry));
    }
    if (entry.kind == PluginKind::utility)
      BOOST_TEST(utility.find(entry.description.name) != nullptr);
  }
}

BOOST_AUTO_TEST_CASE(evaluate_takes_the_sources_and_the_contrast_of_a_saved_solution) {
  const TempFolder folder;
  const Value solved =
      json_of({"solve", "--sources", data_file("eye_by_hair.csv"), "--epsilon", "0.01", "--solver",
               "erasure", "--contrast", "all-pairs", "--save", folder / "s.json"});
  const Value json = json_of({"evaluate", "--mechanism", folder / "s.json"});
  BOOST_TEST(json.at("utility").at("relative-entropy").number() == solved.at("utility").number());
  BOOST_TEST(json.at("privacy").at("mutual-information").numbers() ==
             solved.at("leakage").numbers());
  BOOST_TEST(refused(run_hypriv({"evaluate", "--mechanism", folder.write("w.csv", "1,0\n0,1\n"),
                                 "--only", "mutual-information"}),
                     "the sources are missing"));
}

BOOST_AUTO_TEST_CASE(list_shows_every_plugin_with_its_parameters) {
  const std::string text = run_hypriv({"list"}).out;
  for (const Registry::Entry& entry : registry().entries()) {
    BOOST_TEST(mentions(text, "\n  " + entry.description.name + '\n'));
    BOOST_TEST(mentions(text, entry.description.definition));
    for (const Parameter& parameter : entry.description.parameters) {
      BOOST_TEST(mentions(text, ':' + parameter.name + '='));
    }
  }
  const Value renyi = json_of({"list", "renyi"}).list().at(0);
  BOOST_TEST(renyi.at("parameters").list().at(0).at("default").text() == "0.5");
  BOOST_TEST(refused(run_hypriv({"list", "renji"}), "did you mean 'renyi'"));
}

}  // namespace
}  // namespace hypriv::test
