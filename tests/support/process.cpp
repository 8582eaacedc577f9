#include "support/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <system_error>

namespace hypriv::test {

Process::Process(const std::vector<std::string>& words, const Launch& launch) {
  // env(1) replaces itself with the program, so signals reach the program itself.
  std::vector<std::string> line{"env"};
  if (!launch.folder.empty()) line.push_back("--chdir=" + launch.folder);
  line.insert(line.end(), launch.environment.begin(), launch.environment.end());
  line.insert(line.end(), words.begin(), words.end());
  std::vector<char*> pointers;
  pointers.reserve(line.size() + 1);
  for (std::string& word : line) pointers.push_back(word.data());
  pointers.push_back(nullptr);

  const std::string in = streams_.write("in", launch.input);
  const std::string out = streams_.write("out", "");
  const std::string err = streams_.write("err", "");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, in.c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err.c_str(), O_WRONLY, 0);
  const int error = posix_spawnp(&id_, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), words.front());
}

Process::~Process() {
  if (id_ == 0) return;
  signal(SIGKILL);
  waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const {
  if (id_ != 0) kill(id_, number);
}

Outcome Process::wait() {
  int status = 0;
  if (id_ == 0 || waitpid(id_, &status, 0) < 0) throw std::runtime_error("no process to wait for");
  id_ = 0;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          read_file(streams_ / "out"), read_file(streams_ / "err")};
}

std::string hypriv_command() {
  const char* command = std::getenv("HYPRIV_COMMAND");
  if (command != nullptr) return command;
  throw std::runtime_error("HYPRIV_COMMAND is not set; run the tests with ctest");
}

Outcome run_hypriv(std::vector<std::string> words, const Launch& launch) {
  words.insert(words.begin(), hypriv_command());
  return Process(words, launch).wait();
}

}  // namespace hypriv::test
