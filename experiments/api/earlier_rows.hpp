#pragma once

#include <string>

#include "campaign/campaign.hpp"

namespace hypriv::api {

/// Throws InputError unless the folder is free, or holds this campaign. Where its store knows the
/// outside plugins by their versions alone, a few of its tasks are solved again to see that.
void check_resumable(const std::string& folder, const campaign::Campaign& campaign);

}  // namespace hypriv::api
