#pragma once

#include <boost/test/tools/assertion_result.hpp>
#include <string>
#include <string_view>

#include "hypriv/error.hpp"
#include "support/process.hpp"

namespace hypriv::test {

using Assertion = boost::test_tools::assertion_result;

/// Holds where the text has the part, and otherwise shows both.
inline Assertion mentions(std::string_view text, std::string_view part) {
  Assertion result(contains(text, part));
  result.message() << "\nexpected \"" << part << "\" in \"" << text << '"';
  return result;
}

/// Holds where the action throws an InputError with this cause in its message.
template <class Action>
Assertion refuses(Action action, std::string_view cause) {
  try {
    action();
  } catch (const InputError& error) {
    return mentions(error.what(), cause);
  }
  return mentions("(nothing was refused)", cause);
}

/// Holds where a command exited 2, with this cause and no result.
inline Assertion refused(const Outcome& outcome, std::string_view cause) {
  if (outcome.code == 2 && outcome.out.empty()) return mentions(outcome.err, cause);
  Assertion result(false);
  result.message() << "\nexit code " << outcome.code << ": " << outcome.out << outcome.err;
  return result;
}

}  // namespace hypriv::test
