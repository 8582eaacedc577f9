// What the commands that take a config have in common.
#pragma once

#include "campaign/campaign.hpp"
#include "cli/command.hpp"

namespace hypriv::cli {

/// The operand CONFIG.
Option config_operand();
/// The operand DIR.
Option folder_operand();
/// --out, --set, --time-limit and --retry-failed, and then the command's own.
std::vector<Option> campaign_options(const std::vector<Option>& own);

/// The config with the options applied, checked in full.
campaign::Campaign load_campaign(const Arguments& arguments);

}  // namespace hypriv::cli
