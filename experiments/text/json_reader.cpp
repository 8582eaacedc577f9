#include "text/json_reader.hpp"

#include <fmt/format.h>
#include <rapidjson/error/en.h>
#include <rapidjson/reader.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <unordered_set>
#include <utility>

#include "hypriv/error.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"

namespace hypriv::text {
namespace {

/// The stream that RapidJSON reads. It counts lines, and refuses a token without end.
class JsonSource {
 public:
  using Ch = char;

  JsonSource(std::string_view text, TextStream* more, std::string name)
      : text_(text), more_(more), name_(std::move(name)) {}

  char Peek() const { return position_ < text_.size() ? text_[position_] : '\0'; }
  char Take() {
    if (position_ == text_.size()) return '\0';
    const char byte = text_[position_++];
    if (byte == '\n') ++line_;
    if (++token_bytes_ > kMaxLineBytes) {
      refuse(fmt::format("a value is longer than the limit of {} MiB", kMaxLineBytes >> 20));
    }
    if (position_ == text_.size() && more_ != nullptr) {
      passed_ += std::exchange(position_, 0);
      text_ = more_->next();
    }
    return byte;
  }
  std::size_t Tell() const { return passed_ + position_; }
  // RapidJSON calls these only to parse in place.
  char* PutBegin() { return nullptr; }
  void Put(char /*byte*/) {}
  std::size_t PutEnd(char* /*start*/) { return 0; }

  std::size_t line() const { return line_; }
  void end_token() { token_bytes_ = 0; }
  /// What is left of this line, as far as it has been read in.
  std::string_view rest_of_line() const {
    return trim(text_.substr(position_, text_.find('\n', position_) - position_));
  }
  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(fmt::format("{}:{}: {}", name_, line_, reason));
  }

 private:
  std::string_view text_;
  TextStream* more_;
  std::string name_;
  std::size_t position_ = 0;
  std::size_t passed_ = 0;
  std::size_t line_ = 1;
  std::size_t token_bytes_ = 0;
};

/// Builds the tree from RapidJSON's events.
class TreeBuilder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, TreeBuilder> {
 public:
  TreeBuilder(JsonSource& source, bool outline) : source_(source), outline_(outline) {}

  bool Null() { return add(Value()); }
  bool Bool(bool flag) { return add(flag); }
  bool String(const char* text, rapidjson::SizeType size, bool /*copy*/) {
    return add(std::string(text, size));
  }
  // RapidJSON's own conversion can be off in the last bit.
  bool RawNumber(const char* text, rapidjson::SizeType size, bool copy) {
    if (outline_) return String(text, size, copy);
    double number = 0;
    if (std::from_chars(text, text + size, number).ec != std::errc()) {
      source_.refuse(fmt::format("the number {} is out of range", shown({text, size})));
    }
    if (open_.empty() || open_.back().is_object || !open_.back().list.empty()) return add(number);
    open_.back().numbers.push_back(number);
    source_.end_token();
    return true;
  }
  bool Key(const char* text, rapidjson::SizeType size, bool /*copy*/) {
    if (!open_.back().keys.emplace(text, size).second) {
      source_.refuse(fmt::format("the key {} is repeated", shown({text, size})));
    }
    open_.back().object.emplace_back(std::string(text, size), Value());
    if (outline_) result_.key_lines.push_back(source_.line());
    source_.end_token();
    return true;
  }
  bool StartObject() { return open(true); }
  bool StartArray() { return open(false); }
  bool EndObject(rapidjson::SizeType /*size*/) { return close(std::move(open_.back().object)); }
  bool EndArray(rapidjson::SizeType /*size*/) {
    Container& last = open_.back();
    if (!last.list.empty()) return close(std::move(last.list));
    last.numbers.shrink_to_fit();
    return close(std::move(last.numbers));
  }

  JsonOutline take() { return std::move(result_); }

 private:
  struct Container {
    bool is_object = false;
    Value::Object object;
    std::unordered_set<std::string> keys;
    Value::Numbers numbers;  ///< A list's items, for as long as all are numbers.
    Value::List list;
  };

  bool open(bool is_object) {
    if (open_.size() == kMaxJsonDepth) {
      source_.refuse(fmt::format("the JSON is nested deeper than the limit of {}", kMaxJsonDepth));
    }
    open_.emplace_back().is_object = is_object;
    return true;
  }

  bool close(Value value) {
    open_.pop_back();
    return add(std::move(value));
  }

  bool add(Value value) {
    source_.end_token();
    if (open_.empty()) {
      result_.tree = std::move(value);
    } else if (Container& last = open_.back(); last.is_object) {
      last.object.back().second = std::move(value);
    } else {
      for (const double number : std::exchange(last.numbers, {})) last.list.emplace_back(number);
      last.list.push_back(std::move(value));
    }
    return true;
  }

  JsonSource& source_;
  bool outline_;
  std::vector<Container> open_;
  JsonOutline result_;
};

JsonOutline build_tree(JsonSource source, bool outline) {
  constexpr unsigned kFlags = rapidjson::kParseNumbersAsStringsFlag |
                              rapidjson::kParseCommentsFlag | rapidjson::kParseTrailingCommasFlag;
  TreeBuilder builder(source, outline);
  const rapidjson::ParseResult result = rapidjson::Reader().Parse<kFlags>(source, builder);
  if (result.IsError()) {
    const std::string_view rest = source.rest_of_line();
    source.refuse(fmt::format("not valid JSON{}: {}", rest.empty() ? "" : " at " + shown(rest),
                              rapidjson::GetParseError_En(result.Code())));
  }
  return builder.take();
}

}  // namespace

Value read_json(const std::string& path) {
  TextStream stream(path, kMaxFileBytes);
  return read_json(stream);
}

Value read_json(TextStream& stream) {
  return build_tree({stream.next(), &stream, stream.name()}, false).tree;
}

Value parse_json(std::string_view text, const std::string& name) {
  return build_tree({text, nullptr, name}, false).tree;
}

bool starts_as_json(std::string_view text) {
  for (text = trim(text); text.starts_with("//") || text.starts_with("/*"); text = trim(text)) {
    const std::string_view close = text[1] == '/' ? "\n" : "*/";
    const std::size_t end = text.find(close, 2);
    if (end == std::string_view::npos) return false;
    text.remove_prefix(end + close.size());
  }
  return text.starts_with('{') || (text.starts_with('[') && trim(text.substr(1)).starts_with('['));
}

JsonOutline parse_json_outline(std::string_view text, const std::string& name) {
  return build_tree({text, nullptr, name}, true);
}

Value with_infinities(const Value& value) {
  if (const auto* text = value.get_if<std::string>(); text && (*text == "inf" || *text == "-inf")) {
    return (*text == "inf" ? 1 : -1) * std::numeric_limits<double>::infinity();
  }
  if (const auto* object = value.get_if<Value::Object>()) {
    Value::Object members;
    for (const auto& [key, member] : *object) members.emplace_back(key, with_infinities(member));
    return members;
  }
  const auto* list = value.get_if<Value::List>();
  if (list == nullptr) return value;
  Value::List items;
  Value::Numbers numbers;
  for (const Value& item : *list) {
    items.push_back(with_infinities(item));
    if (const auto* number = items.back().get_if<double>()) numbers.push_back(*number);
  }
  return numbers.size() == items.size() ? Value(std::move(numbers)) : Value(std::move(items));
}

}  // namespace hypriv::text
