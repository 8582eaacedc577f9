// The options by which several commands name their sources, their mechanism and the form of files.
#pragma once

#include <initializer_list>
#include <vector>

#include "cli/command.hpp"
#include "input/file_form.hpp"
#include "input/mechanism_file.hpp"

namespace hypriv::cli {

using Options = std::vector<Option>;

Options joined(std::initializer_list<Options> groups);

/// --encoding and --delimiter.
Options record_form_options();
/// Those, with --decimal and --keep-totals.
Options table_form_options();
input::FileForm form_of(const Arguments& arguments);

/// --source, --sources and --smoothing.
Options source_options();
Option contrast_option();
Option mechanism_option(bool required);

/// The sources that the options give, or else those of a saved solution, as a problem without
/// metrics. Its contrast is that of --contrast, or else that of the saved solution.
Problem sources_of(const Arguments& arguments, const input::MechanismFile* saved = nullptr);

}  // namespace hypriv::cli
