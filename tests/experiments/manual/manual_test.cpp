// The man page and the bash completion.
#include <boost/test/unit_test.hpp>

#include "support/process.hpp"

namespace hypriv::test {
namespace {

/// What bash offers for the last of the words, a line each, in a folder with a file and a folder.
std::string offers(const std::vector<std::string>& words) {
  const TempFolder folder;
  folder.write("table.csv", "");
  std::vector<std::string> line{"bash", "-c", R"(
    source <("$0" completion) && mkdir taken
    COMP_WORDS=(hypriv "$@") COMP_CWORD=$#
    _hypriv
    printf '%s\n' "${COMPREPLY[@]}" | sort)",
                                hypriv_command()};
  line.insert(line.end(), words.begin(), words.end());
  const Outcome outcome = Process(line, {.folder = folder.path()}).wait();
  BOOST_TEST(outcome.err == "");
  return outcome.out;
}

BOOST_AUTO_TEST_CASE(completion_offers_what_fits_the_place) {
  BOOST_TEST(offers({"check"}) == "check-plugin\n");
  BOOST_TEST(offers({"check-plugin", "--p"}) == "--plugin\n--privacy\n");
  BOOST_TEST(offers({"check-plugin", "cher"}) == "chernoff\n");
  BOOST_TEST(offers({"check-plugin", "--privacy", "chi"}) == "chi-squared-information\n");
  BOOST_TEST(offers({"check-plugin", "--utility", "=", "chi"}) == "chi-squared\n");
  BOOST_TEST(offers({"check-plugin", "--plugin", "ta"}) == "table.csv\ntaken\n");
  BOOST_TEST(offers({"check-plugin", "--seed", ""}) == "\n");
}

// CTest runs it as the test `man-page`.
BOOST_AUTO_TEST_CASE(the_man_page_renders_without_warnings, *boost::unit_test::disabled()) {
  const Outcome page =
      Process({"man", "--warnings", "-l", "-"},
              {.input = run_hypriv({"man"}).out, .environment = {"MANWIDTH=100", "LC_ALL=C.UTF-8"}})
          .wait();
  BOOST_TEST(page.code == 0);
  BOOST_TEST(page.err == "");
  for (const char* part : {"hypriv check-plugin NAME...", "--plugin FILE", "HYPRIV_PLUGIN_PATH"}) {
    BOOST_TEST(contains(page.out, part), part);
  }
}

}  // namespace
}  // namespace hypriv::test
