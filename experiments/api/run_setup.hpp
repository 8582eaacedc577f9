// What running, planning and submitting a campaign all begin with.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "campaign/campaign.hpp"
#include "hypriv/experiments/campaign.hpp"

namespace hypriv::api {

using SharedCampaign = std::shared_ptr<const campaign::Campaign>;

void check_range(std::string_view setting, double value, double least, double most);

SharedCampaign checked_campaign(const experiments::Config& config,
                                const experiments::RunOptions& options);
std::string folder_for(const campaign::Campaign& campaign, const experiments::RunOptions& options);
int threads_for(const experiments::RunOptions& options, int ranks_on_node = 1);

/// Says so where an earlier release has begun the folder's campaign.
void note_earlier_release(const std::string& folder);

}  // namespace hypriv::api
