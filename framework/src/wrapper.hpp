#pragma once

#include "hypriv/plugin.hpp"

namespace hypriv {

/// A metric of the framework's that passes on the figures of another.
class Wrapper {
 public:
  virtual ~Wrapper() = default;

  virtual const Plugin& wrapped() const = 0;
};

}  // namespace hypriv
