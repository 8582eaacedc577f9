#pragma once

namespace hypriv {

/// Whether the calling thread is the one that a fork has copied into this process.
bool is_survivor_of_fork();

}  // namespace hypriv
