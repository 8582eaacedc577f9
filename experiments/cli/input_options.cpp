#include "cli/input_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <utility>

#include "formats/problem_text.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

char parse_delimiter(const std::string& text) {
  const std::string word = text::lower_case(text);
  if (word == "comma") return ',';
  if (word == "semicolon") return ';';
  if (word == "tab" || word == "\\t") return '\t';
  if (word == "space") return ' ';
  if (word.size() == 1 && std::string_view(",;\t|: ").find(word[0]) != std::string_view::npos) {
    return word[0];
  }
  throw InputError(fmt::format("found {}; expected comma, semicolon, tab, space, '|' or ':'",
                               text::shown(text)));
}

experiments::SourceTable typed_sources(const std::vector<std::string>& texts, double smoothing,
                                       std::size_t least) {
  if (text::lower_case(texts[0]).ends_with(".csv")) {
    throw InputError(
        fmt::format("--source: found {}; expected probabilities (a file goes with --sources)",
                    text::shown(texts[0])));
  }
  if (texts.size() < least || texts.size() > kMaxHypotheses) {
    throw InputError(
        fmt::format("found {} --source; expected from 2 to {}, one for each hypothesis",
                    texts.size(), kMaxHypotheses));
  }
  experiments::SourceTable table;
  for (std::size_t k = 0; k < texts.size(); ++k) {
    at_place(fmt::format("--source {}", k + 1), [&] {
      const Distribution source = formats::parse_source(texts[k], smoothing);
      if (k == 0) table.values.assign(source.size(), texts.size());
      if (source.size() != table.values.rows()) {
        throw InputError(fmt::format("{} has {} symbols; expected {}, as in the first source",
                                     text::shown(texts[k]), source.size(), table.values.rows()));
      }
      std::ranges::copy(source, table.values.column(k).begin());
    });
  }
  return table;
}

}  // namespace

Options joined(std::initializer_list<Options> groups) {
  Options all;
  for (const Options& group : groups) all.insert(all.end(), group.begin(), group.end());
  return all;
}

Options text_form_options() {
  return {
      {"encoding", "NAME",
       "the encoding of the CSV, where it is none of UTF-8, UTF-16 and "
       "Windows-1252"},
      {"delimiter", "NAME",
       "the delimiter of the CSV, where it is not detected: comma, "
       "semicolon, tab, space, '|' or ':'"},
      {"header-rows", "N", "the rows of its header, below any title, where they are not detected"}};
}

Options table_form_options() {
  return joined(
      {text_form_options(),
       {{"decimal", "MARK", "the decimal mark, where 1,234 is ambiguous", "", {"point", "comma"}},
        {"keep-totals", "", "take what looks like totals or shares by row in the sources as data"},
        {.name = "symbols",
         .value = "NAME,...",
         .help = "the columns of the sources that make up the symbols",
         .repeatable = true},
        {.name = "hypotheses",
         .value = "NAME,...",
         .help = "the columns of the sources to take, in this order",
         .repeatable = true}}});
}

Option records_operand(const std::string& help) {
  return {.name = "records",
          .value = "RECORDS.csv",
          .help = help + "; - for standard input",
          .required = true};
}

Option column_option(const std::string& help) {
  return {.name = "column", .value = "NAME", .help = help, .repeatable = true};
}

Options record_options() {
  return {{"no-header", "", "the records have no header row; their columns are named 1, 2, ..."},
          {"count", "NAME", "a column that says how many records each row stands for"},
          {"skip-missing", "", "leave out the records with a missing value"},
          {.name = "missing",
           .value = "A,B,...",
           .help = "what stands for a missing value beside an empty cell, in place of NA, NaN, "
                   "'.', #NULL! and their like",
           .may_be_empty = true}};
}

Option out_option() { return {"out", "FILE", "the file to write; - for standard output", "-"}; }

experiments::FileForm table_form_of(const Arguments& arguments) {
  experiments::FileForm form{.keep_totals = arguments.has("keep-totals"),
                             .symbols = arguments.texts("symbols"),
                             .hypotheses = arguments.texts("hypotheses")};
  if (arguments.has("decimal")) form.decimal = arguments.text("decimal") == "point" ? '.' : ',';
  return form;
}

experiments::FileForm form_of(const Arguments& arguments) {
  experiments::FileForm form = table_form_of(arguments);
  form.encoding = arguments.text("encoding");
  if (arguments.has("delimiter")) form.delimiter = arguments.parsed("delimiter", parse_delimiter);
  if (arguments.has("header-rows")) form.header_rows = arguments.integer("header-rows", 0, 50);
  if (arguments.has("no-header") && form.header_rows > 0U) {
    throw InputError("found both --no-header and --header-rows; expected one of them");
  }
  if (arguments.has("no-header")) form.header_rows = 0;
  return form;
}

std::vector<std::string> split_labels(const std::string& text) {
  const bool plain = text.find_first_not_of("0123456789,- ") == std::string::npos;
  return text::split_list(plain ? boost::algorithm::replace_all_copy(text, ",", ", ") : text);
}

experiments::Records records_of(const Arguments& arguments) {
  experiments::Records records{.source = arguments.text("records"),
                               .form = form_of(arguments),
                               .columns = arguments.texts("column"),
                               .count = arguments.text("count"),
                               .skip_missing = arguments.has("skip-missing")};
  if (arguments.has("missing")) records.missing = arguments.parsed("missing", split_labels);
  return records;
}

std::optional<experiments::Records> other_records_of(const Arguments& arguments) {
  if (!arguments.has("versus")) return std::nullopt;
  experiments::Records records = records_of(arguments);
  records.source = arguments.text("versus");
  return records;
}

Options quantity_options() {
  return {place_of("share"),
          {"mean", "FILE",
           "or about a mean score: a CSV table with a header, and a symbol and its score in each "
           "row"}};
}

Options claim_options() {
  return joined({quantity_options(), {place_of("at-most"), place_of("at-least")}});
}

std::optional<experiments::Scores> scores_of(const Arguments& arguments,
                                             const experiments::FileForm& form) {
  if (!arguments.has("mean")) return std::nullopt;
  return read_scores(arguments.text("mean"), form);
}

Options source_options() {
  return {{.name = "source",
           .value = "P1,P2,...",
           .help = "the probabilities of the symbols; once for each hypothesis",
           .repeatable = true},
          {"sources", "FILE",
           "a CSV table: a header row, symbols in the first column, and a column of counts or "
           "probabilities for each hypothesis"},
          place_of("smoothing")};
}

Option mechanism_option(bool required) {
  return {.name = "mechanism",
          .value = "FILE",
          .help = "a saved solution, or a CSV matrix with a row for each symbol",
          .required = required};
}

Options study_options() {
  return joined({{mechanism_option(false)},
                 source_options(),
                 {place_of("null"), place_of("alternative"), place_of("level")}});
}

experiments::Study study_of(const Arguments& arguments, const experiments::FileForm& form) {
  if (arguments.has("source") && arguments.has("sources")) {
    throw InputError("found both --source and --sources; expected one of them");
  }
  if (!arguments.has("sources") && (arguments.has("symbols") || arguments.has("hypotheses"))) {
    throw InputError("--symbols and --hypotheses name columns of a table; expected --sources");
  }
  experiments::Study study{.smoothing =
                               read_setting(arguments, "smoothing").get<double>("smoothing")};
  if (arguments.has("sources")) study.sources = read_table(arguments.text("sources"), form);
  if (arguments.has("source")) {
    study.sources = typed_sources(arguments.texts("source"), std::exchange(study.smoothing, 0),
                                  form.one_hypothesis ? 1 : 2);
  }
  if (arguments.has("mechanism")) {
    study.mechanism = read_mechanism(arguments.text("mechanism"), form,
                                     study.sources ? study.sources->values.rows() : 0);
  }
  return study;
}

}  // namespace hypriv::cli
