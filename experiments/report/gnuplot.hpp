#pragma once

#include <string>
#include <string_view>

namespace hypriv::report {

/// Text as a gnuplot string, in which no character ends the string or runs a command. Line breaks
/// are kept.
std::string gnuplot_string(std::string_view text);

/// Whether PATH holds gnuplot.
bool gnuplot_installed();

/// Runs the script NAME.gp in its folder, and returns the bytes of the file NAME.FORMAT that it
/// made. Throws std::runtime_error with gnuplot's message where it fails.
std::string draw_figure(const std::string& folder, const std::string& name,
                        const std::string& format);

}  // namespace hypriv::report
