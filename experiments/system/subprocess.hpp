#pragma once

#include <string>
#include <vector>

namespace hypriv::system {

struct ProgramOutput {
  bool succeeded = false;
  std::string out;
  std::string err;
};

/// The words as `exec` takes them. They must outlive the result.
std::vector<char*> argument_vector(std::vector<std::string>& words);

/// Runs a program to its end, with no input. No word is expanded, and the first is looked for in
/// PATH. Throws std::system_error where it cannot be started.
ProgramOutput run_program(std::vector<std::string> words, const std::string& folder = {});

/// Whether a shell and sbatch both take the letter as it is.
bool is_plain(char letter);
/// One word for both, in which neither expands anything.
std::string shell_word(const std::string& text);

/// The bytes of a file; none where it cannot be read.
std::string file_content(const std::string& path);

}  // namespace hypriv::system
