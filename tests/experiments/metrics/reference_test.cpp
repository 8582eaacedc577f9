// Optima that were computed without hypriv, through the command: solve, save and verify.
#include <fmt/ranges.h>

#include "cases.hpp"

namespace hypriv::test {
namespace {

/// With the rows from the last to the first, so that they must be matched.
std::string table_text(const Value::List& rows) {
  std::string text = "symbol";
  for (std::size_t j = 1; j <= rows[0].numbers().size(); ++j) text += fmt::format(",{}", j);
  for (std::size_t i = rows.size(); i > 0; --i) {
    text += fmt::format("\n{},{}", i, fmt::join(rows[i - 1].numbers(), ","));
  }
  return text;
}

BOOST_AUTO_TEST_CASE(every_reference_case_is_proven_and_verifies_without_its_files) {
  BOOST_TEST(metric_cases().size() == 40);
  const TempFolder home;
  for (const Value& entry : metric_cases()) {
    BOOST_TEST_CONTEXT(entry.at("name").text()) {
      {
        const TempFolder tables;
        std::string spec = entry.at("privacy").text();
        for (const auto& [key, value] : entry.at("parameters").object()) {
          const auto* number = value.get_if<double>();
          spec += fmt::format(":{}={}", key,
                              number != nullptr ? fmt::format("{}", *number)
                                                : tables.write(key, table_text(value.list())));
        }
        expect_optimum_of(entry,
                          json_of(solving_case(entry, spec) + Words{"--save", home / "s.json"}));
      }
      BOOST_TEST(json_of({"verify", home / "s.json"}).at("status").text() == "optimal");
    }
  }
}

}  // namespace
}  // namespace hypriv::test
