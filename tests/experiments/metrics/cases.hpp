#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <string>

#include "experiments/cli/calls.hpp"

namespace hypriv::test {

/// The options that load the library of fixtures/NAME.cpp.
inline Words with_plugins(const std::string& name) {
  return {"--plugin", std::string(FIXTURES) + "/" + name + ".so"};
}

inline const Value::List& metric_cases() {
  static const Value cases = text::read_json(in_checkout("tests/reference/metrics.json"));
  return cases.list();
}

inline const Value& metric_case(std::string_view name) {
  const auto found = std::ranges::find(metric_cases(), name,
                                       [](const Value& entry) { return entry.at("name").text(); });
  BOOST_TEST_REQUIRE((found != metric_cases().end()), name);
  return *found;
}

/// The command that solves a case under this metric, with any number of outputs.
inline Words solving_case(const Value& entry, const std::string& privacy) {
  Words words{"solve",
              "--privacy",
              privacy,
              "--utility",
              entry.at("utility").text(),
              "--outputs",
              "free",
              "--epsilon",
              fmt::format("{}", entry.at("epsilon").number())};
  for (const Value& source : entry.at("sources").list()) {
    words = words + Words{"--source", fmt::format("{}", fmt::join(source.numbers(), ","))};
  }
  return words;
}

/// A solution must be proven, and its bounds must meet those of the case.
inline void expect_optimum_of(const Value& entry, const Value& solution) {
  constexpr double kTolerance = 5e-6;  // Of the reference.
  BOOST_TEST_REQUIRE(solution.at("status").text() == "optimal", solution.at("message").text());
  BOOST_TEST(solution.at("utility").number() <= entry.at("upper").number() * (1 + kTolerance));
  BOOST_TEST(solution.at("upper_bound").number() >= entry.at("lower").number() * (1 - kTolerance));
}

}  // namespace hypriv::test
