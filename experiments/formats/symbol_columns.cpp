#include "formats/symbol_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

Labels columns_to_find(const experiments::Records& records, const std::string& usual,
                       const std::string& by) {
  Labels names = records.columns;
  if (!records.count.empty()) names.push_back(records.count);
  if (!by.empty()) names.push_back(by);
  return names.empty() && !usual.empty() ? Labels{usual} : names;
}

std::optional<SymbolColumns> column_of_groups(RecordReader& reader, const std::string& by) {
  if (by.empty()) return std::nullopt;
  return SymbolColumns(reader, {reader.column(by)});
}

Positions chosen_columns(const RecordReader& reader, const Labels& names, const std::string& usual,
                         const std::optional<SymbolColumns>& groups) {
  const bool has_usual = !usual.empty() && has_heading(reader.headings(), usual);
  Positions columns = !names.empty() ? reader.columns(names)
                      : has_usual    ? Positions{reader.column(usual)}
                                     : reader.named_columns();
  if (groups && std::erase(columns, groups->positions()[0]) > 0 && (!names.empty() || has_usual)) {
    throw InputError(fmt::format("{} names the column that is tested; expected that of the groups",
                                 monitor::setting("by")));
  }
  if (!names.empty() || columns.size() == 1) return columns;
  throw InputError(fmt::format("{}: found {} columns{}; name the one to read with {}",
                               reader.name(), columns.size(), groups ? " beside the groups" : "",
                               monitor::advice("column")));
}

}  // namespace

SymbolColumns::SymbolColumns(RecordReader& records, Positions positions)
    : records_(records), positions_(std::move(positions)) {
  for (const std::size_t c : positions_) {
    if (c == records.count_column()) {
      throw InputError(
          fmt::format("{} names a column of the symbols or the classes; expected another",
                      monitor::setting("count")));
    }
    records.watch(c);
  }
}

std::string_view SymbolColumns::joined_spelling() {
  joined_.clear();
  for (const std::size_t c : positions_) joined_.append(records_.cells()[c]).push_back('\0');
  return joined_;
}

Labels SymbolColumns::labels() {
  Labels labels;
  for (const std::size_t c : positions_) {
    records_.expect(labels.emplace_back(text::label_of(records_.cells()[c])));
  }
  return labels;
}

std::string SymbolColumns::heading() const {
  Labels headings;
  for (const std::size_t c : positions_) headings.push_back(records_.headings()[c]);
  return joined_symbol(headings);
}

KnownSymbols::KnownSymbols(const experiments::Records& records, Labels symbols, std::string kind,
                           const std::string& usual, const std::string& by)
    : symbols_(std::move(symbols)),
      finder_(symbols_),
      open_(symbols_.empty()),
      kind_(std::move(kind)),
      markers_given_(records.missing.has_value()),
      records_(records, columns_to_find(records, usual, by), symbols_),
      group_column_(column_of_groups(records_, by)),
      columns_(records_, chosen_columns(records_, records.columns, usual, group_column_)) {
  const std::string heading = columns_.heading();
  const bool may_lack_header = !records.form.header_rows && records.source.index() == 0;
  if (!may_lack_header || finder_.find(heading) == text::LabelIndex::kAbsent) return;
  throw InputError(
      fmt::format("{}: the heading {} is itself a known {}; give {} if the file has no header row, "
                  "or else {}",
                  records_.name(), text::shown(heading), kind_, monitor::advice("no-header"),
                  monitor::advice("header-rows", "1")));
}

std::size_t KnownSymbols::resolve(const Labels& labels) {
  const std::string symbol = joined_symbol(labels);
  const std::size_t number = finder_.find(symbol);
  const bool known = number != text::LabelIndex::kAbsent;
  // A symbol such as NA is missing only where the user says so.
  if ((!known || markers_given_) && records_.skips(labels)) return text::LabelIndex::kAbsent;
  ++spellings_;
  if (known) return number;
  const bool missing =
      std::ranges::any_of(labels, [this](auto& label) { return records_.is_missing(label); });
  if (open_ && !missing && !records_.repeats_header()) {
    const std::size_t found = found_.add(plain_code(symbol));
    if (found == symbols_.size()) symbols_.push_back(found_.labels()[found]);
    return found;
  }
  std::string hint;
  if (missing) {
    hint = fmt::format(" ({} leaves such records out)", monitor::advice("skip-missing"));
  } else if (records_.count() == 1 && records_.headings().size() == 1) {
    hint = fmt::format(" (if this is the header, below a title, name it with {})",
                       monitor::advice("column"));
  } else if (records_.count() == 1 && records_.has_header()) {
    hint =
        fmt::format(" (if the header has several rows, give {})", monitor::advice("header-rows"));
  }
  records_.refuse(fmt::format("{}; expected {}{}",
                              symbol.empty() ? "the cell is empty"
                              : records_.repeats_header()
                                  ? "the header is repeated"
                                  : fmt::format("unknown {} {}", kind_, text::shown(symbol)),
                              open_ ? "a value" : "one of " + listed(symbols_), hint));
}

std::size_t KnownSymbols::resolve_group(const Labels& labels) {
  if (records_.skips(labels)) return text::LabelIndex::kAbsent;
  if (!records_.is_missing(labels[0])) return groups_.add(plain_code(labels[0]));
  records_.refuse(fmt::format(
      "the group is {}; expected a value ({} leaves such records out, and {} says which they are)",
      labels[0].empty() ? "empty" : text::shown(labels[0]), monitor::advice("skip-missing"),
      monitor::advice("missing")));
}

bool KnownSymbols::read_group() {
  group_ = group_column_->number([this](const Labels& labels) { return resolve_group(labels); });
  if (group_ == text::LabelIndex::kAbsent) return false;
  cells_repeat_ = cells_repeat_ || !cells_.emplace(group_, current_).second;
  return true;
}

bool KnownSymbols::finish() const {
  if (count() == 0) throw InputError(records_.name() + ": every record has a missing value");
  records_.check_tallies(group_column_ ? !cells_repeat_ : spellings_ == count());
  if (open_ && spellings_ == count() && count() > 1 && !records_.count_column() &&
      std::ranges::all_of(symbols_, text::is_number)) {
    monitor::warn(fmt::format(
        "{}: no value occurs twice, yet each is taken as one record; if they are tallies, give a "
        "column of their values, and name theirs with {}",
        records_.name(), monitor::advice("count")));
  }
  return false;
}

}  // namespace hypriv::formats
