// What a mechanism promises each respondent, in words and as (epsilon, delta). docs/statement.md
// has the methods. Every figure is in nats, and errs on the safe side. Bad input throws InputError.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hypriv/mechanism.hpp"
#include "hypriv/value.hpp"

namespace hypriv::experiments {

struct StatementOptions {
  double delta = 0;
  std::uint64_t releases = 1;             ///< The outputs that each respondent gives.
  std::optional<std::uint64_t> shuffled;  ///< The respondents among whom each release is shuffled.
};

/// An epsilon is infinite where nothing can be promised.
struct Statement : StatementOptions {
  double epsilon = 0;             ///< For all that the options describe.
  double local_dp = 0;            ///< For one answer, at a delta of 0.
  double epsilon_of_one = 0;      ///< For one answer, at the delta.
  double epsilon_unshuffled = 0;  ///< For all releases, as whoever links them sees them.
  double odds_factor = 1;         ///< The most by which one output multiplies anyone's odds.
  double belief_shift = 0;        ///< The most by which it changes a probability.
  std::vector<std::string> assumptions;
  std::string text;  ///< All of the above, in paragraphs.
};

Statement privacy_statement(const Mechanism& mechanism, const StatementOptions& options);
/// With the keys of the command's JSON.
Value to_value(const Statement& statement);

}  // namespace hypriv::experiments
