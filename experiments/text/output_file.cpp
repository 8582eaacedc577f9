#include "text/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <random>
#include <system_error>
#include <utility>

#include "hypriv/error.hpp"
#include "hypriv/platform.hpp"
#include "text/strings.hpp"

namespace hypriv::text {
namespace {

constexpr std::size_t kPendingBytes = 1 << 18;

[[noreturn]] void fail_to_write(const std::string& path) {
  const int error = errno;
  throw std::system_error(error, std::generic_category(),
                          "cannot write " + (path == "-" ? "standard output" : printable(path)));
}

void write_all(int descriptor, std::string_view bytes, const std::string& path) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_to_write(path);
    if (written > 0) bytes.remove_prefix(written);
  }
}

std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : path.substr(0, slash + 1);
}

std::string draft_name(const std::string& folder) {
  std::random_device device;
  return fmt::format("{}/.hypriv-{:08x}{:08x}.partial", folder, device(), device());
}

/// /dev/stdout and its kin stand for an open file, which must be written to, not replaced.
bool names_descriptor(const std::string& path) {
  return path.starts_with("/dev/std") || path.starts_with("/dev/fd/") || path.starts_with("/proc/");
}

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  if (path_ == "-" || names_descriptor(path_)) return;
  const auto refuse = [this](const char* reason) {
    return InputError(fmt::format("{}: cannot write the file: {}", printable(path_), reason));
  };
  struct stat status {};
  const bool exists = stat(path_.c_str(), &status) == 0;
  if (!exists && errno != ENOENT) throw refuse(std::strerror(errno));
  if (path_.empty() || (exists && S_ISDIR(status.st_mode))) throw refuse("it is a folder");
  if (exists && access(path_.c_str(), W_OK) != 0) throw refuse(std::strerror(errno));
  if (exists && !S_ISREG(status.st_mode)) return;

  const std::unique_ptr<char, void (*)(void*)> real(realpath(path_.c_str(), nullptr), std::free);
  target_ = real ? real.get() : path_;
  open_draft(folder_of(target_), exists ? status.st_mode & 0777 : 0666);
  if (descriptor_ < 0) throw refuse(std::strerror(errno));
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void OutputFile::open_draft(const std::string& folder, unsigned mode) {
  descriptor_ = platform::open_unnamed_file(folder, mode);
  if (descriptor_ >= 0) return;
  const std::string name = draft_name(folder);
  descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, mode);
  if (descriptor_ < 0) return;
  if (target_.empty()) {
    unlink(name.c_str());
  } else {
    draft_ = name;
  }
}

void OutputFile::write(std::string_view text) {
  pending_ += text;
  if (pending_.size() >= kPendingBytes) flush();
}

void OutputFile::flush() {
  if (descriptor_ < 0) {
    const char* variable = std::getenv("TMPDIR");
    const std::string folder = variable != nullptr && *variable != '\0' ? variable : "/tmp";
    open_draft(folder, 0600);
    if (descriptor_ < 0) fail_to_write("a temporary file in " + folder);
  }
  write_all(descriptor_, pending_, path_);
  pending_.clear();
}

void OutputFile::copy_to_stream() {
  std::fflush(stdout);
  const int stream = path_ == "-" ? dup(STDOUT_FILENO) : open(path_.c_str(), O_WRONLY | O_APPEND);
  if (stream < 0) fail_to_write(path_);
  const std::unique_ptr<const int, void (*)(const int*)> closer(&stream,
                                                                [](const int* id) { close(*id); });
  std::string block(descriptor_ < 0 ? 0 : kPendingBytes, '\0');
  for (off_t offset = 0; descriptor_ >= 0;) {
    const ssize_t size = pread(descriptor_, block.data(), block.size(), offset);
    if (size < 0) fail_to_write(path_);
    if (size == 0) break;
    write_all(stream, std::string_view(block).substr(0, size), path_);
    offset += size;
  }
  write_all(stream, std::exchange(pending_, {}), path_);
}

void OutputFile::move_into_place() {
  flush();
  // Some file systems report a full disk only here.
  if (!platform::sync_data(descriptor_) && errno != EINVAL) fail_to_write(path_);
  if (draft_.empty()) {
    const std::string name = draft_name(folder_of(target_));
    if (!platform::name_file(descriptor_, name)) fail_to_write(path_);
    draft_ = name;
  }
  if (rename(draft_.c_str(), target_.c_str()) != 0) fail_to_write(path_);
  draft_.clear();
}

void OutputFile::commit() {
  if (target_.empty()) {
    copy_to_stream();
  } else {
    move_into_place();
  }
}

bool would_replace(const std::string& written, const std::string& read) {
  struct stat target {};
  struct stat source {};
  if (written == "-" || stat(written.c_str(), &target) != 0) return false;
  if ((read == "-" ? fstat(STDIN_FILENO, &source) : stat(read.c_str(), &source)) != 0) return false;
  return S_ISREG(target.st_mode) && target.st_dev == source.st_dev &&
         target.st_ino == source.st_ino;
}

void write_file(const std::string& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace hypriv::text
