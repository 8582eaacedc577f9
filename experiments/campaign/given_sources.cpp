#include "campaign/given_sources.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/problem_text.hpp"
#include "hypriv/experiments/tables.hpp"
#include "hypriv/hypriv.hpp"
#include "inference/pilot.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

/// Bars separate the sources; or, as a JSON list of lists is read, commas do.
std::vector<Distribution> parse_set(std::string_view text, double smoothing) {
  const std::vector<std::string> items =
      text::split_list(text, text.find('|') == std::string_view::npos ? ',' : '|');
  if (items.size() < 2 || items[0].find_first_of(" ,;") == std::string::npos) {
    throw InputError(fmt::format(
        "found {}; expected two or more sources, as in 0.9, 0.1 | 0.5, 0.5", text::shown(text)));
  }
  std::vector<Distribution> sources;
  for (const std::string& item : items) {
    sources.push_back(at_place(fmt::format("source {}", sources.size() + 1),
                               [&] { return formats::parse_source(item, smoothing); }));
    if (sources.back().size() == sources[0].size()) continue;
    throw InputError(fmt::format("source {} has {} symbols; expected {}, as in source 1",
                                 sources.size(), sources.back().size(), sources[0].size()));
  }
  return sources;
}

class OneSet : public SourceGenerator {
 public:
  explicit OneSet(SourceSet set) : set_(std::move(set)) {}

  SourceSet generate(const SourceRequest& request) const override {
    if (request.index > 0) throw InputError("there is only one set");
    return set_;
  }

 private:
  SourceSet set_;
};

class Explicit final : public OneSet {
 public:
  static Description describe() {
    return {
        .name = "explicit",
        .summary = "Sources that the config spells out, a key set.NAME for each set",
        .parameters = {{"set", ParameterType::text, "", "such as 0.95, 0.05 | 0.55, 0.45"},
                       {"smoothing", ParameterType::real, "0", "added to every probability", 0}}};
  }

  explicit Explicit(const Parameters& parameters)
      : OneSet({parse_set(parameters.text("set"), parameters.real("smoothing"))}) {}
};

class Table final : public OneSet {
 public:
  static Description describe() {
    return {.name = "table",
            .summary = "The columns of a table of counts or probabilities",
            .parameters = {{"file", ParameterType::text, "", "the table"},
                           {"columns", ParameterType::text, "",
                            "the hypotheses to take, in order, as A | B; by default all"},
                           {"symbols", ParameterType::text, "",
                            "the columns that make up the symbols, as A | B; by default detected"},
                           {"smoothing", ParameterType::real, "0", "added to every cell", 0}}};
  }

  explicit Table(const Parameters& parameters)
      : Table(read(parameters), parameters.real("smoothing")) {}

  const std::vector<double>& records() const {
    if (records_.empty()) throw InputError(no_records_);
    return records_;
  }

 private:
  Table(const experiments::SourceTable& table, double smoothing)
      : OneSet(sources_of(table, smoothing)) {
    try {
      records_ = inference::exact_pilot_sizes(table, smoothing);
    } catch (const InputError& reason) {
      no_records_ = reason.what();
    }
  }

  static experiments::SourceTable read(const Parameters& parameters) {
    const auto names = [&](const char* key) {
      return parameters.has(key) ? text::split_list(parameters.text(key), '|')
                                 : std::vector<std::string>();
    };
    const experiments::FileForm form{.symbols = names("symbols"), .hypotheses = names("columns")};
    return read_table(parameters.text("file"), form);
  }

  std::vector<double> records_;
  std::string no_records_;
};

HYPRIV_PLUGIN(Explicit);
HYPRIV_PLUGIN(Table);

}  // namespace

std::vector<double> records_behind(const SourceGenerator& generator) {
  if (const auto* table = dynamic_cast<const Table*>(&generator)) return table->records();
  throw InputError(generator.description().name +
                   " gives no counts; expected a table of counts, or the key pilot in [sources]");
}

std::string canonical_set(std::string_view text) {
  std::string canonical;
  for (const Distribution& source : parse_set(text, 0)) {
    if (!canonical.empty()) canonical += " |";
    for (const double probability : source) {
      if (!canonical.empty()) canonical += ' ';
      text::append_number(canonical, probability);
    }
  }
  return canonical;
}

}  // namespace hypriv::campaign
