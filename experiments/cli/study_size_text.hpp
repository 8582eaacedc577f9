#pragma once

#include "hypriv/experiments/study_size.hpp"

namespace hypriv::cli {

/// For a person.
void print_study_size(const experiments::StudySize& size);

}  // namespace hypriv::cli
