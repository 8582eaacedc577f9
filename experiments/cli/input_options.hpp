// The options by which several commands name their sources, their mechanism and the form of files.
#pragma once

#include <initializer_list>
#include <optional>
#include <vector>

#include "cli/setting_options.hpp"
#include "hypriv/experiments/records.hpp"
#include "hypriv/experiments/study.hpp"

namespace hypriv::cli {

using Options = std::vector<Option>;

Options joined(std::initializer_list<Options> groups);

/// --encoding and --delimiter.
Options text_form_options();
/// Those, with --header-rows, --decimal, --keep-totals, --symbols and --hypotheses.
Options table_form_options();
Option records_operand(const std::string& help);
Option column_option(const std::string& help);
/// --no-header, --count, --missing and --skip-missing.
Options record_options();
Option out_option();
experiments::FileForm form_of(const Arguments& arguments);
/// The same for a table beside records, to which the encoding, the delimiter and the header belong.
experiments::FileForm table_form_of(const Arguments& arguments);
experiments::Records records_of(const Arguments& arguments);
/// A list of labels, whose commas are never decimal ones.
std::vector<std::string> split_labels(const std::string& text);

/// The records of --versus, which are read as the others are.
std::optional<experiments::Records> other_records_of(const Arguments& arguments);

/// --share and --mean.
Options quantity_options();
/// Those, with --at-most and --at-least.
Options claim_options();
/// What --mean gives.
std::optional<experiments::Scores> scores_of(const Arguments& arguments,
                                             const experiments::FileForm& form);

/// --source, --sources and --smoothing.
Options source_options();
Option mechanism_option(bool required);

/// --mechanism, the sources, --null, --alternative and --level.
Options study_options();
/// What --source or --sources, --smoothing and --mechanism give, where they are there.
experiments::Study study_of(const Arguments& arguments, const experiments::FileForm& form);

}  // namespace hypriv::cli
