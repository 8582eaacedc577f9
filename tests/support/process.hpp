#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/temp_folder.hpp"

namespace hypriv::test {

struct Outcome {
  int code = 0;  ///< The exit code, or 128 plus the signal that ended the program.
  std::string out;
  std::string err;
};

struct Launch {
  std::string input;                     ///< The bytes of standard input.
  std::string folder;                    ///< The working directory, where it is to change.
  std::vector<std::string> environment;  ///< Further "NAME=value" settings.
};

/// A running program, started without a shell. It is killed unless it was waited for.
class Process {
 public:
  /// The first word is the program, looked for in PATH.
  explicit Process(const std::vector<std::string>& words, const Launch& launch = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  int id() const { return id_; }
  void signal(int number) const;
  Outcome wait();

 private:
  TempFolder streams_;
  int id_ = 0;
};

/// The path of the command under test.
std::string hypriv_command();
/// Runs hypriv with these words, to its end.
Outcome run_hypriv(std::vector<std::string> words, const Launch& launch = {});

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace hypriv::test
