// `hypriv report` as a user meets it: its files, the browser, and a large campaign.
#include <fmt/format.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <cstdio>
#include <sstream>

#include "made_campaign.hpp"
#include "plot/figure_scales.hpp"

namespace hypriv::report {
namespace {

using test::exists;
using test::Outcome;
using test::read_file;

const std::string kOddSolver = "it's \"é\" `touch ran` <b>&amp;</b>";
const std::string kOddSource = "@a {x_1} 5% \\n `touch ran`</svg><img src=x>Ünï";

/// Two source pairs, each with the figures "utility", "share" and "samples". One task is out of
/// regime.
Sweep oddly_labelled() {
  return {.axes = {{"sources", {kOddSource, "plain"}},
                   {"epsilon", {0.001, 0.01, 0.1}},
                   {"solver", {kOddSolver, "plain"}}},
          .name = kOddSolver,
          .answer = [](const Levels& at) {
            if (at == Levels{0, 2, 0, 0}) return Answer{.status = "out-of-regime", .budget = 3};
            const auto level = static_cast<double>(1 + at[1]);
            return Answer{.utility = level * static_cast<double>(1 + at[2]),
                          .leakage = level,
                          .samples = 100 / level};
          }};
}

Outcome report(const MadeCampaign& campaign, std::vector<std::string> options = {},
               std::vector<std::string> environment = {}) {
  options.insert(options.begin(), {"report", campaign.folder.path()});
  return test::run_hypriv(
      options, {.folder = campaign.folder.path(), .environment = std::move(environment)});
}

/// What inspect.html finds in the campaign's report.
std::string in_browser(const MadeCampaign& campaign) {
  const test::TempFolder profile;
  const std::string page = campaign.folder.write(
      "inspect.html", read_file(test::in_checkout("tests/experiments/report/inspect.html")));
  std::vector<std::string> words{"chromium",
                                 "--headless",
                                 "--disable-gpu",
                                 "--disable-quic",
                                 "--no-first-run",
                                 "--disable-background-networking",
                                 "--disable-component-update",
                                 "--disable-sync",
                                 "--allow-file-access-from-files",
                                 "--user-data-dir=" + profile.path(),
                                 "--dump-dom",
                                 "file://" + page};
  if (geteuid() == 0) words.emplace_back("--no-sandbox");  // It does not start as root otherwise.
  const Outcome outcome = test::Process(words).wait();
  BOOST_TEST_REQUIRE(outcome.code == 0, outcome.err);
  return outcome.out;
}

// CTest runs it as the test `browser`.
BOOST_AUTO_TEST_CASE(the_browser_shows_every_figure_and_labels_stay_text,
                     *boost::unit_test::disabled()) {
  const MadeCampaign campaign(oddly_labelled());
  const Outcome outcome = report(campaign);
  BOOST_TEST(outcome.out == campaign.folder / "report.html\n");
  BOOST_TEST(outcome.err == "");
  const std::string seen = in_browser(campaign);
  for (const char* width : {"1280", "375"}) {
    BOOST_TEST(test::contains(seen, fmt::format("at {}: 6 of 6 figures, 0 texts obscured, 0 pixels "
                                                "too wide, 0 foreign elements\n",
                                                width)),
               seen);
  }
  // In the three figures of the first pair, and in their keys.
  BOOST_TEST(test::contains(seen, "crosses: 6\n"));
  for (const std::string& line :
       {"h1: " + kOddSolver, "td: " + kOddSolver, "text: " + kOddSolver, "text: " + kOddSource}) {
    BOOST_TEST(test::contains(seen, line + "\n"), line);
  }
}

BOOST_AUTO_TEST_CASE(a_script_redraws_its_figure_and_runs_no_label) {
  const MadeCampaign campaign(oddly_labelled());
  report(campaign, {"--facets", "2"});
  const std::string stem = campaign.folder / "figures/utility-1";
  const std::string drawn = read_file(stem + ".svg");
  BOOST_TEST(read_file(stem + ".pdf").starts_with("%PDF"));
  BOOST_TEST(std::remove((stem + ".svg").c_str()) == 0);
  const Outcome outcome =
      test::Process({"gnuplot", "utility-1.gp"}, {.folder = campaign.folder / "figures"}).wait();
  BOOST_TEST(outcome.err == "");
  BOOST_TEST((read_file(stem + ".svg") == drawn));
  BOOST_TEST(!exists(campaign.folder / "figures/ran"));
}

BOOST_AUTO_TEST_CASE(a_tick_that_is_labelled_as_a_power_of_ten_lies_at_one) {
  for (const double low : {7.5e-7, 0.75, 75.0, 3e4}) {
    const std::string script =
        "set terminal dumb size 150,12\n" +
        plot::scale_commands("x", {.log = true, .low = low, .high = 2e3 * low}) +
        "set format x '%g'\nunset ytics\nplot 1 with dots notitle\n";
    const std::string drawn = test::Process({"gnuplot"}, {.input = script}).wait().out;
    std::istringstream labels(drawn.substr(drawn.rfind("-+") + 2));
    int ticks = 0;
    for (double tick = 0; labels >> tick; ++ticks)
      BOOST_TEST(std::abs(std::remainder(std::log10(tick), 1)) < 1e-9, tick);
    BOOST_TEST(ticks >= 3);
  }
}

BOOST_AUTO_TEST_CASE(without_gnuplot_the_tables_stay_and_an_edited_script_is_kept) {
  const MadeCampaign campaign(oddly_labelled());
  const Outcome outcome = report(campaign, {}, {"HYPRIV_GNUPLOT=/nowhere"});
  BOOST_TEST(outcome.code == 0);
  BOOST_TEST(test::contains(outcome.err, "gnuplot-nox"));
  const std::string page = read_file(campaign.folder / "report.html");
  BOOST_TEST((test::contains(page, "gnuplot is not in PATH") && test::contains(page, "50.0%")));
  BOOST_TEST(!test::contains(page, ".svg"));

  const std::string edited = "set grid\n" + read_file(campaign.folder / "figures/share-1.gp");
  campaign.folder.write("figures/share-1.gp", edited);
  report(campaign, {}, {"HYPRIV_GNUPLOT=/nowhere"});
  BOOST_TEST((read_file(campaign.folder / "figures/share-1.edited.gp") == edited));
  BOOST_TEST(!exists(campaign.folder / "figures/share-2.edited.gp"));
}

BOOST_AUTO_TEST_CASE(findings_and_figures_come_before_any_table) {
  const MadeCampaign campaign(oddly_labelled());
  report(campaign, {}, {"HYPRIV_GNUPLOT=/nowhere"});
  const std::string page = read_file(campaign.folder / "report.html");
  BOOST_TEST(page.find("The best solver") < page.find("<figure>"));
  BOOST_TEST(page.rfind("<figure>") < page.find("<details>"));
  BOOST_TEST(page.find("<details>") < page.find("<table>"));
}

BOOST_AUTO_TEST_CASE(missing_tasks_are_named) {
  Sweep sweep = oddly_labelled();
  sweep.answer = [](const Levels&) { return std::nullopt; };
  const MadeCampaign campaign(sweep);
  BOOST_TEST(report(campaign).code == 0);
  BOOST_TEST(
      test::contains(read_file(campaign.folder / "report.html"), "12 of 12 tasks are missing"));
}

BOOST_AUTO_TEST_CASE(figures_are_added_from_the_command_line) {
  const MadeCampaign campaign(oddly_labelled());
  const std::string file =
      campaign.folder.write("mine.ini", "[figure A]\nx = sources\ny = seconds\n");
  const Outcome outcome =
      report(campaign, {"--figures", file, "--set", "figure a.y=utility", "--facets", "1"});
  BOOST_TEST(outcome.err == "");
  BOOST_TEST(test::contains(read_file(campaign.folder / "figures/figure-a.svg"), "utility"));
  for (const char* bad : {"figure.x=nothing", "campaign.seed=1"}) {
    BOOST_TEST(report(campaign, {"--set", bad}).code == 2, bad);
  }
}

// AddressSanitizer multiplies both the memory and the time.
#ifndef __SANITIZE_ADDRESS__
BOOST_AUTO_TEST_CASE(a_million_rows_give_a_small_page_in_little_memory) {
  Sweep sweep{
      .axes = {{"alphabet_size", {2, 4, 8, 16, 32}}, {"epsilon"}, {"solver", {"a", "b", "c", "d"}}},
      .sets = 500,
      .answer = [](const Levels& at) {
        const auto level = static_cast<double>(1 + at[1]);
        return Answer{.utility = level * static_cast<double>(1 + at[2] * at[3]), .leakage = level};
      }};
  for (int level = 1; level <= 100; ++level) sweep.axes[1].values.emplace_back(level * 1e-3);
  const MadeCampaign campaign(sweep);
  const char* peak_kilobytes =
      "import resource, subprocess, sys\n"
      "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)\n"
      "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)";
  const Outcome outcome = test::Process({"python3", "-c", peak_kilobytes, test::hypriv_command(),
                                         "report", campaign.folder.path()})
                              .wait();
  BOOST_TEST_REQUIRE(outcome.code == 0, outcome.err);
  BOOST_TEST(std::stol(outcome.out) * 1024 < 300'000'000);
  const std::string page = read_file(campaign.folder / "report.html");
  BOOST_TEST(page.size() < 5'000'000U);
  BOOST_TEST((test::contains(page, "1,000,000 tasks") && test::contains(page, "<svg")));
}
#endif

}  // namespace
}  // namespace hypriv::report
