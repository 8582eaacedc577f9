// What Python lends the library, where it is the host. The library itself never links to it.
// This is for hypriv's own package, and may change in any release.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "hypriv/registry.hpp"

namespace hypriv {

struct Interpreter {
  /// Runs a .py file, and adds its plugins to registry(). Throws InputError for a fault in it.
  std::function<void(const std::string& path)> load;
  /// Whether it runs this plugin. Only one thread at a time can be in such plugins.
  std::function<bool(const Registry::Entry&)> runs;
  /// As `fork`, with the interpreter fit for use in the child, and deaf there to the signals that
  /// stop a run. Where it is empty, a campaign keeps to threads.
  std::function<int()> fork;
  /// The words that start the command in this interpreter, for the jobs of a campaign.
  std::vector<std::string> command;
};

/// While one exists, `interpreter()` gives that interpreter on the calling thread. Scopes nest.
class InterpreterScope {
 public:
  explicit InterpreterScope(const Interpreter& own);
  InterpreterScope(const InterpreterScope&) = delete;
  InterpreterScope& operator=(const InterpreterScope&) = delete;
  ~InterpreterScope();

 private:
  const Interpreter* outer_;
};

/// Null outside Python.
const Interpreter* interpreter();

/// By its ending.
bool is_python_file(std::string_view path);

}  // namespace hypriv
