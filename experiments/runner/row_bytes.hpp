// One task's row on its way between two copies of one process. It is never stored.
#pragma once

#include <string>
#include <string_view>

#include "campaign/rows.hpp"

namespace hypriv::runner {

std::string to_bytes(Status status, const campaign::Batch& row);
/// Appends the row to the batch, and returns its status.
Status append_from_bytes(std::string_view bytes, campaign::Batch& batch);

}  // namespace hypriv::runner
