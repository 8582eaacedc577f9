#include "targets.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "formats/problem_text.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/config.hpp"
#include "hypriv/experiments/tables.hpp"
#include "inference/study.hpp"
#include "text/csv_parser.hpp"
#include "text/csv_writer.hpp"
#include "text/decoder.hpp"
#include "text/json_reader.hpp"
#include "text/json_writer.hpp"
#include "text/numbers.hpp"

namespace hypriv::fuzz {
namespace {

void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

/// Runs an action on what hypriv itself wrote, which it must not refuse.
template <class Action>
auto read_back(Action action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw std::logic_error(std::string("hypriv refused its own output: ") + error.what());
  }
}

template <class Action>
void unless_refused(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    require(*error.what() != '\0', "a refusal has a message");
  }
}

/// The path of a file in memory that holds these bytes until the next call.
std::string file_of(std::string_view bytes) {
  static const int descriptor = memfd_create("fuzz", MFD_CLOEXEC);
  require(ftruncate(descriptor, 0) == 0 &&
              pwrite(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
          "the file in memory is written");
  return "/proc/self/fd/" + std::to_string(descriptor);
}

void table(std::string_view bytes) {
  const SourceSet set = experiments::read_sources(file_of(bytes));
  std::string text = "symbol";
  for (const std::string& name : set.hypotheses) text::append_heading(text += ',', name);
  for (std::size_t i = 0; i < set.symbols.size(); ++i) {
    text::append_heading(text += '\n', set.symbols[i]);
    for (const Distribution& source : set.sources) text::append_number(text += ',', source[i]);
  }
  const SourceSet again = read_back([&] {
    return experiments::read_sources(file_of(text), 0,
                                     {
                                         .delimiter = ',',
                                         .decimal = '.',
                                         .keep_totals = true,
                                         .header_rows = 1,
                                     });
  });
  require(again.symbols == set.symbols && again.hypotheses == set.hypotheses, "labels read back");
  require(again.sources == set.sources, "probabilities read back");
}

void mechanism(std::string_view bytes) {
  const experiments::NamedMechanism file = experiments::read_mechanism(file_of(bytes));
  require(file.outputs.size() == file.mechanism.outputs(), "each output has a name");
  require(file.symbols.empty() || file.symbols.size() == file.mechanism.inputs(),
          "each row has a symbol, or none has");
}

void records(std::string_view bytes) {
  const std::string path = file_of(bytes);
  for (const bool header : {true, false}) {
    experiments::Records given{.source = path, .columns = {header ? "x" : "1"}};
    if (!header) given.form.header_rows = 0;
    unless_refused([&] {
      const experiments::SourceTable table = fit(given, {.class_column = header ? "c" : "2"});
      require(table.values.rows() == table.symbols.size(), "each symbol has a row");
    });
    unless_refused([&] { inference::count_labels(given, {"a", "b", "é"}, "symbol"); });
    unless_refused([&] { inference::count_groups(given, {}, header ? "c" : "2"); });
  }
  experiments::fit({.source = path, .columns = {"x,y"}, .count = "n", .skip_missing = true},
                   {.class_column = "c", .all_combinations = true});
}

void config(std::string_view bytes) {
  const std::string text = to_ini(experiments::read_config(file_of(bytes)));
  require(to_ini(read_back([&] { return experiments::parse_config(text, "ini"); })) == text,
          "a config reads back");
}

void json(std::string_view bytes) {
  const std::string text = text::to_json(text::read_json(file_of(bytes)));
  require(text::to_json(read_back([&] { return text::parse_json(text, "json"); })) == text,
          "JSON reads back");
}

void solution(std::string_view bytes) {
  require(!experiments::verify(file_of(bytes)).findings.empty(), "a verdict has a reason");
}

/// What is typed as an option, or as the value of a key.
void typed(std::string_view text) {
  unless_refused([&] {
    const double number = text::parse_number(text);
    require(std::isfinite(number), "a number is finite");
    require(read_back([&] { return text::parse_number(text::format_number(number)); }) == number,
            "a number reads back");
  });
  unless_refused([&] { text::parse_integer(text); });
  unless_refused([&] { text::split_list(text); });
  unless_refused([&] { formats::parse_source(text); });
  make_constraint(formats::parse_constraint(text), 2);
}

/// The lines and cells of CSV text that comes in blocks of this size, up to any misplaced quote.
std::vector<std::string> cells_in_blocks(std::string_view text, std::size_t size) {
  text::CsvParser parser(',');
  std::vector<std::string> cells;
  for (bool more = true; more;) {
    const std::string_view block = text.substr(0, size);
    text.remove_prefix(block.size());
    more = parser.parse(block) && !block.empty();
    for (const text::CsvParser::Row& row : parser.rows()) {
      cells.push_back(std::to_string(row.line));
      cells.insert(cells.end(), parser.cells(row).begin(), parser.cells(row).end());
    }
  }
  return cells;
}

std::string decoded_in_blocks(std::string_view bytes, std::size_t size) {
  text::Decoder decoder("");
  std::string text;
  for (; !bytes.empty(); bytes.remove_prefix(std::min(size, bytes.size()))) {
    decoder.decode(bytes.substr(0, size), bytes.size() <= size, text);
  }
  return decoder.guessed() ? "" : text;
}

/// Files are read in blocks far longer than a fuzzer's inputs, so this target cuts short ones.
void blocks(std::string_view bytes) {
  std::string text = decoded_in_blocks(bytes, bytes.size());
  if (text.empty()) return;
  require(read_back([&] { return decoded_in_blocks(bytes, 5); }) == text,
          "the text does not depend on the blocks");
  std::replace(text.begin(), text.end(), '\r', '\n');
  const std::vector<std::string> whole = cells_in_blocks(text, text.size());
  for (const std::size_t size : {1, 7}) {
    require(cells_in_blocks(text, size) == whole, "the cells do not depend on the blocks");
  }
}

template <Target read>
void guarded(std::string_view bytes) {
  unless_refused([&] { read(bytes); });
}

}  // namespace

const std::map<std::string, Target>& targets() {
  static const std::map<std::string, Target> all{
      {"blocks", guarded<blocks>},   {"config", guarded<config>},
      {"json", guarded<json>},       {"mechanism", guarded<mechanism>},
      {"records", guarded<records>}, {"solution", guarded<solution>},
      {"table", guarded<table>},     {"typed", guarded<typed>}};
  return all;
}

}  // namespace hypriv::fuzz
