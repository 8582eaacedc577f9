#include "text/decoder.hpp"

#include <fmt/format.h>
#include <unicode/ucnv.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "hypriv/error.hpp"
#include "hypriv/spelling.hpp"
#include "text/strings.hpp"

namespace hypriv::text {
namespace {

bool is_high(char byte) { return static_cast<unsigned char>(byte) >= 0x80; }

bool all_ascii(std::string_view bytes) {
  std::uint64_t bits = 0;
  for (std::uint64_t word = 0; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    bits |= word;
  }
  return (bits & 0x8080808080808080) == 0 && std::none_of(bytes.begin(), bytes.end(), is_high);
}

/// The number of bytes before the first that is not part of a whole UTF-8 character.
std::size_t valid_length(std::string_view bytes) {
  std::size_t end = 0;
  while (end < bytes.size()) {
    const std::size_t length = is_high(bytes[end]) ? character_length(bytes.substr(end)) : 1;
    if (length == 0) break;
    end += length;
  }
  return end;
}

/// Western text has a few accents among plain letters. Other scripts' code pages give long runs of
/// high bytes, and a damaged UTF-8 file has whole UTF-8 characters.
bool looks_western(std::string_view bytes) {
  std::size_t run = 0;
  std::size_t stray = 0;
  std::size_t whole = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    run = is_high(bytes[i]) ? run + 1 : 0;
    if (run >= 4) return false;
    if (run == 1) ++(character_length(bytes.substr(i)) > 1 ? whole : stray);
  }
  return whole * 20 <= stray;
}

void refuse_binary_formats(std::string_view bytes) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
    throw InputError("this is a workbook or an archive; save the sheet as CSV");
  }
  if (bytes.starts_with("\x1f\x8b")) throw InputError("this is a gzip file; unpack it first");
}

}  // namespace

class Decoder::Converter {
 public:
  explicit Converter(std::string encoding) : encoding_(std::move(encoding)) {
    UErrorCode status = U_ZERO_ERROR;
    from_.adoptInstead(ucnv_open(encoding_.c_str(), &status));
    to_.adoptInstead(ucnv_open("UTF-8", &status));
    ucnv_setToUCallBack(from_.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr,
                        &status);
    if (U_SUCCESS(status)) return;
    throw InputError(
        fmt::format("unknown encoding {}; expected a name such as windows-1251", shown(encoding_)));
  }

  void convert(std::string_view bytes, bool last, std::string& text) {
    const char* source = bytes.empty() ? "" : bytes.data();
    const char* const end = source + bytes.size();
    UErrorCode status = U_BUFFER_OVERFLOW_ERROR;
    while (status == U_BUFFER_OVERFLOW_ERROR) {
      std::array<char, 16384> block;
      char* target = block.data();
      status = U_ZERO_ERROR;
      ucnv_convertEx(to_.getAlias(), from_.getAlias(), &target, block.data() + block.size(),
                     &source, end, pivot_.data(), &pivot_source_, &pivot_target_,
                     pivot_.data() + pivot_.size(), 0, static_cast<UBool>(last), &status);
      text.append(block.data(), target);
    }
    if (U_FAILURE(status)) throw InputError(fmt::format("the text is not valid {}", encoding_));
  }

 private:
  std::string encoding_;
  icu::LocalUConverterPointer from_;
  icu::LocalUConverterPointer to_;
  std::array<UChar, 1024> pivot_{};
  UChar* pivot_source_ = pivot_.data();
  UChar* pivot_target_ = pivot_.data();
};

Decoder::Decoder(const std::string& encoding) {
  if (!encoding.empty()) converter_ = std::make_unique<Converter>(encoding);
}

Decoder::~Decoder() = default;

void Decoder::read_signature(std::string_view& bytes) {
  refuse_binary_formats(bytes);
  UErrorCode status = U_ZERO_ERROR;
  std::int32_t length = 0;
  const std::string_view start = bytes.substr(0, 4);
  const char* marked = ucnv_detectUnicodeSignature(
      start.data(), static_cast<std::int32_t>(start.size()), &length, &status);
  const std::string encoding = marked == nullptr ? "" : marked;
  if (encoding == "UTF-8" || encoding.starts_with("UTF-16") || encoding.starts_with("UTF-32")) {
    bytes.remove_prefix(length);
    known_utf8_ = encoding == "UTF-8";
    converter_ = known_utf8_ ? nullptr : std::make_unique<Converter>(encoding);
  } else if (!converter_ && start.size() == 4 && (start[0] == 0) != (start[1] == 0) &&
             (start[0] == 0) == (start[2] == 0) && (start[1] == 0) == (start[3] == 0)) {
    converter_ = std::make_unique<Converter>(start[0] == 0 ? "UTF-16BE" : "UTF-16LE");
  }
}

void Decoder::decode_utf8(std::string_view bytes, bool last, std::string& text) {
  if (unfinished_.empty() && all_ascii(bytes)) {
    text += bytes;
    return;
  }
  const std::string block = std::exchange(unfinished_, {}).append(bytes);
  const std::string_view valid(block.data(), valid_length(block));
  const bool merely_cut = !last && block.size() - valid.size() < 4;
  if (valid.size() == block.size() || merely_cut) {
    known_utf8_ = known_utf8_ || !all_ascii(valid);
    unfinished_ = block.substr(valid.size());
    text += valid;
  } else if (!known_utf8_ && looks_western(block)) {
    guessed_ = true;
    converter_ = std::make_unique<Converter>("windows-1252");
    converter_->convert(block, last, text);
  } else {
    text += valid;
    throw InputError(fmt::format(
        "the byte {} is not UTF-8, and the file does not read as Windows-1252 either; save it as "
        "UTF-8 or, for a CSV file, name its encoding with {}",
        printable(block.substr(valid.size(), 1)), spell_setting("encoding")));
  }
}

void Decoder::decode(std::string_view bytes, bool last, std::string& text) {
  if (!std::exchange(started_, true)) read_signature(bytes);
  if (converter_) {
    converter_->convert(bytes, last, text);
  } else {
    decode_utf8(bytes, last, text);
  }
}

}  // namespace hypriv::text
