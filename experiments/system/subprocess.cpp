#include "system/subprocess.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "hypriv/platform.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): POSIX has it in no header.

namespace hypriv::system {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

std::string content_of(const File& file) {
  std::string bytes;
  if (!file) return bytes;
  std::rewind(file.get());
  for (int byte = 0; (byte = getc_unlocked(file.get())) != EOF;) bytes += static_cast<char>(byte);
  return bytes;
}

}  // namespace

std::vector<char*> argument_vector(std::vector<std::string>& words) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  return arguments;
}

ProgramOutput run_program(std::vector<std::string> words, const std::string& folder) {
  const auto failure = [program = words[0]](int error) {
    return std::system_error(error, std::generic_category(), "cannot run " + program);
  };
  // posix_spawn cannot change the folder before glibc 2.29. The shell sees no word as its own.
  if (!folder.empty())
    words.insert(words.begin(), {"/bin/sh", "-c", R"(cd "$0" && exec "$@")", folder});
  const std::vector<char*> arguments = argument_vector(words);
  // Unlike pipes, files cannot fill up while the other stream is read.
  const File out(fdopen(platform::open_scratch_file(), "r"), std::fclose);
  const File err(fdopen(platform::open_scratch_file(), "r"), std::fclose);
  if (!out || !err) throw failure(errno);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, fileno(out.get()), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(err.get()), STDERR_FILENO);
  pid_t id = 0;
  const int error = posix_spawnp(&id, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw failure(error);
  int status = 0;
  while (waitpid(id, &status, 0) < 0 && errno == EINTR) {
  }
  return {status == 0, content_of(out), content_of(err)};
}

bool is_plain(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
         std::string_view("_-./+").find(letter) != std::string_view::npos;
}

std::string shell_word(const std::string& text) {
  if (std::all_of(text.begin(), text.end(), is_plain)) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\"'\"'" : std::string(1, letter);
  return word + "'";
}

std::string file_content(const std::string& path) {
  return content_of({std::fopen(path.c_str(), "rbe"), std::fclose});
}

}  // namespace hypriv::system
