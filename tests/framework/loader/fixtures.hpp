#pragma once

#include <string>

namespace hypriv::test {

/// The library that is built from fixtures/NAME.cpp.
inline std::string fixture(const std::string& name) {
  return std::string(FIXTURES) + "/" + name + ".so";
}

/// The library of plugins/example.
inline std::string example() { return fixture("hellinger_information"); }

}  // namespace hypriv::test
