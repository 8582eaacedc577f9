#include "hypriv/loader.hpp"

#include <boost/test/unit_test.hpp>

#include "fixtures.hpp"
#include "hypriv/hypriv.hpp"
#include "support/process.hpp"

namespace hypriv::test {
namespace {

/// The message with which the loader refuses a file.
std::string refusal(const std::string& file) {
  try {
    load_plugin(file);
  } catch (const InputError& error) {
    BOOST_TEST(contains(error.what(), file));
    return error.what();
  }
  return "the file was loaded";
}

Solution solve_with(const std::string& solver, const std::string& privacy = "mutual-information",
                    const std::string& utility = "relative-entropy") {
  const Problem problem{.sources = {Distribution({0.9, 0.1}), Distribution({0.4, 0.6})},
                        .utility = registry().make<UtilityMetric>(utility),
                        .constraints = {{registry().make<PrivacyMetric>(privacy), {0.1, 0.1}}}};
  return solve(problem, *registry().make<Solver>(solver));
}

BOOST_AUTO_TEST_CASE(a_loaded_metric_gives_its_formula_and_names_its_library) {
  load_plugin(example());
  load_plugin(example());
  BOOST_TEST(registry()
                 .entry(PluginKind::privacy, "hellinger-information")
                 .origin.ends_with("hellinger_information.so"));
  BOOST_TEST(registry().entry(PluginKind::privacy, "mutual-information").origin.empty());
  // On the identity the metric is 1 - sum p^(3/2).
  const double leakage =
      registry()
          .make<PrivacyMetric>("hellinger-information")
          ->evaluate(Distribution({0.36, 0.64}), Mechanism(Matrix::from_rows({{1, 0}, {0, 1}})));
  BOOST_TEST(leakage == 1 - 0.216 - 0.512, boost::test_tools::tolerance(1e-14));
}

BOOST_AUTO_TEST_CASE(what_is_no_plugin_is_refused_with_the_cause) {
  const TempFolder folder;
  BOOST_TEST(contains(refusal(folder / "absent.so"), "No such file"));
  BOOST_TEST(contains(refusal(folder.path()), "not a file"));
  BOOST_TEST(contains(refusal(folder.write("text.so", std::string(200, 'x'))), "ELF"));
  BOOST_TEST(contains(refusal(fixture("no_plugin")), "HYPRIV_PLUGIN"));
  BOOST_TEST(contains(refusal(fixture("missing_symbol")), "defined_nowhere"));
}

BOOST_AUTO_TEST_CASE(another_abi_is_refused_each_time) {
  for (int time = 0; time < 2; ++time) {
    BOOST_TEST(
        contains(refusal(fixture("wrong_abi")), "ABI version " + std::to_string(kAbiVersion + 1)));
  }
}

BOOST_AUTO_TEST_CASE(a_library_with_a_taken_name_adds_nothing) {
  const std::size_t before = registry().entries().size();
  BOOST_TEST(
      contains(refusal(fixture("duplicate")), "'relative-entropy' is already defined by hypriv"));
  BOOST_TEST(registry().entries().size() == before);
}

BOOST_AUTO_TEST_CASE(a_clash_of_two_libraries_names_both) {
  const TempFolder folder;
  load_plugin(example());
  BOOST_TEST(
      contains(refusal(folder.write("copy.so", read_file(example()))), "hellinger_information.so"));
}

BOOST_AUTO_TEST_CASE(a_faulty_plugin_fails_its_own_solve_alone) {
  load_plugin(fixture("faulty"));
  const auto expect_failure = [](const Solution& solution, const char* cause) {
    BOOST_TEST(to_string(solution.status) == "failed");
    BOOST_TEST(contains(solution.message, cause), solution.message);
    BOOST_TEST(to_string(solve_with("faulty").status) == "feasible");
  };
  expect_failure(solve_with("faulty:fault=throw"), "thrown on purpose");
  expect_failure(solve_with("faulty:fault=throw-int"), "no std::exception");
  expect_failure(solve_with("faulty:fault=nan"), "nan");
  expect_failure(solve_with("faulty:fault=not-stochastic"), "not stochastic");
  expect_failure(solve_with("faulty", "nan-leakage"), "NaN");
  expect_failure(solve_with("faulty", "mutual-information", "throwing-utility"),
                 "thrown on purpose");
}

}  // namespace
}  // namespace hypriv::test
