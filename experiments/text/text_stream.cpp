#include "text/text_stream.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::text {
namespace {

constexpr std::size_t kBlockBytes = 1 << 16;

int close_unless_standard(std::FILE* file) { return file == stdin ? 0 : std::fclose(file); }

}  // namespace

std::string name_of(const experiments::Input& input) {
  return input.path == "-" ? "standard input" : printable(input.path);
}

TextStream::TextStream(const experiments::Input& input, std::uint64_t max_bytes,
                       const std::string& encoding)
    : name_(name_of(input)),
      file_(nullptr, close_unless_standard),
      memory_(input.bytes.value_or("")),
      decoder_(encoding),
      max_bytes_(max_bytes),
      bytes_(kBlockBytes, '\0') {
  if (input.bytes) return;
  file_.reset(input.path == "-" ? stdin : std::fopen(input.path.c_str(), "rbe"));
  struct stat status {};
  if (!file_ || fstat(fileno(file_.get()), &status) != 0) {
    throw InputError(fmt::format("{}: cannot open the file: {}", name_, std::strerror(errno)));
  }
  if (S_ISDIR(status.st_mode)) throw InputError(name_ + ": this is a folder; expected a file");
  if (S_ISREG(status.st_mode)) check_size(status.st_size);
}

void TextStream::check_size(std::uint64_t bytes) const {
  if (bytes <= max_bytes_) return;
  throw InputError(
      fmt::format("{}: the file is larger than the limit of {} MiB", name_, max_bytes_ >> 20));
}

void TextStream::unify_line_ends(std::size_t start) {
  if (!after_return_ && text_.find('\r', start) == std::string::npos) return;
  std::size_t end = start;
  for (std::size_t i = start; i < text_.size(); ++i) {
    const char byte = text_[i];
    if (std::exchange(after_return_, byte == '\r') && byte == '\n') continue;
    text_[end++] = byte == '\r' ? '\n' : byte;
  }
  text_.resize(end);
}

void TextStream::read_block() {
  const std::size_t size = file_ ? std::fread(bytes_.data(), 1, bytes_.size(), file_.get())
                                 : memory_.copy(bytes_.data(), bytes_.size(), bytes_read_);
  if (file_ && std::ferror(file_.get()) != 0) {
    throw InputError(fmt::format("{}: cannot read the file: {}", name_, std::strerror(errno)));
  }
  monitor::check_stop();
  ended_ = size < bytes_.size();
  check_size(bytes_read_ += size);

  const std::size_t start = text_.size();
  const bool had_guessed = decoder_.guessed();
  std::string fault;
  try {
    decoder_.decode({bytes_.data(), size}, ended_, text_);
  } catch (const InputError& error) {
    fault = error.what();
  }
  if (const std::size_t zero = text_.find('\0', start); zero != std::string::npos) {
    text_.resize(zero);
    fault = "found a zero byte; expected text";
  }
  unify_line_ends(start);
  line_ += count_line_ends(std::string_view(text_).substr(start));
  if (!fault.empty()) throw InputError(fmt::format("{}:{}: {}", name_, line_, fault));
  if (decoder_.guessed() && !had_guessed)
    monitor::note(name_ + " is not UTF-8; read as Windows-1252");
}

std::string_view TextStream::peek(std::size_t size) {
  if (std::exchange(taken_, false)) text_.clear();
  while (text_.size() < size && !ended_) read_block();
  return text_;
}

std::string_view TextStream::next() {
  peek();
  taken_ = true;
  return text_;
}

std::string TextStream::read_all() { return std::string(peek(std::string::npos)); }

}  // namespace hypriv::text
