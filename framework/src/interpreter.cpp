#include "hypriv/interpreter.hpp"

#include <utility>

namespace hypriv {
namespace {

thread_local const Interpreter* scoped_interpreter = nullptr;

}  // namespace

InterpreterScope::InterpreterScope(const Interpreter& own)
    : outer_(std::exchange(scoped_interpreter, &own)) {}

InterpreterScope::~InterpreterScope() { scoped_interpreter = outer_; }

const Interpreter* interpreter() { return scoped_interpreter; }

bool is_python_file(std::string_view path) { return path.ends_with(".py"); }

}  // namespace hypriv
