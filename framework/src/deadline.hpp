#pragma once

#include "hypriv/deadline.hpp"

namespace hypriv {

/// The calling thread's innermost deadline, or null. A parallel step lends it to its threads.
Deadline*& deadline_of_thread();

}  // namespace hypriv
