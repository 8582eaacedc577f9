#include <fmt/format.h>

#include <algorithm>

#include "formats/symbol_columns.hpp"
#include "formats/worst_case.hpp"
#include "hypriv/error.hpp"
#include "inference/exposure.hpp"
#include "inference/output_sampler.hpp"
#include "inference/secure_random.hpp"
#include "monitor/messages.hpp"
#include "text/csv_writer.hpp"
#include "text/output_file.hpp"
#include "text/strings.hpp"

namespace hypriv::inference {
namespace {

using experiments::NamedMechanism;
using experiments::PrivatizeOptions;

/// One pass of records through a mechanism.
class Privatiser {
 public:
  Privatiser(const experiments::Records& records, const NamedMechanism& mechanism,
             const PrivatizeOptions& options)
      : mechanism_(mechanism),
        options_(options),
        symbols_(records, mechanism.symbol_names(), "symbol"),
        kept_(symbols_.records().columns(options.keep)) {
    const std::string keep = monitor::setting("keep");
    for (const std::size_t c : kept_) {
      const std::string& name = headings_.emplace_back(symbols_.records().headings()[c]);
      if (std::ranges::count(symbols_.positions(), c) > 0 ||
          c == symbols_.records().count_column()) {
        throw InputError(fmt::format(
            "{}: {} is being privatised, and a copy would give it away; expected other columns",
            keep, text::shown(name)));
      }
      if (name != options.heading) continue;
      throw InputError(
          fmt::format("{}: {} is also the name of the privatised column; give that another with {}",
                      keep, text::shown(name), monitor::advice("as")));
    }
    headings_.push_back(options.heading);
    if (mechanism.symbols.empty()) {
      monitor::note(fmt::format("{} names no symbols; its rows stand for the symbols 1 to {}",
                                mechanism.name, mechanism.mechanism.inputs()));
    }
  }

  const formats::Labels& headings() const { return headings_; }

  /// For each record, calls `keep` with each kept cell and then `emit` with the output's number.
  template <class Keep, class Emit>
  std::uint64_t run(Keep keep, Emit emit) {
    const OutputSampler sampler(mechanism_.mechanism);
    SecureRandom random(options_.seed);
    while (symbols_.next()) {
      // Each record of a tally gets a draw of its own.
      for (auto n = static_cast<std::uint64_t>(symbols_.records().weight()); n > 0; --n) {
        const auto cells = symbols_.records().cells();
        for (const std::size_t c : kept_) keep(c < cells.size() ? text::trim(cells[c]) : "");
        emit(sampler.output(symbols_.current(), fine_uniform(random)));
        ++count_;
      }
    }
    left_out_ = symbols_.left_out();
    return count_;
  }

  /// Takes the records as the levels that the codes stand for.
  void run(std::span<const std::int64_t> codes, std::span<std::int64_t> outputs) {
    std::vector<std::int64_t> symbol_of;
    while (symbols_.next()) {
      symbol_of.resize(symbols_.records().count(), -1);
      symbol_of.back() = static_cast<std::int64_t>(symbols_.current());
    }
    symbol_of.resize(symbols_.records().count(), -1);
    const OutputSampler sampler(mechanism_.mechanism);
    SecureRandom random(options_.seed);
    for (std::size_t n = 0; n < codes.size(); ++n) {
      if (n % (1 << 20) == 0) monitor::check_stop();
      if (codes[n] < 0 || codes[n] >= std::ssize(symbol_of)) {
        throw InputError(fmt::format("record {} has the code {}; expected one of {} levels", n + 1,
                                     codes[n], symbol_of.size()));
      }
      const std::int64_t symbol = outputs[n] = symbol_of[codes[n]];
      if (symbol < 0) continue;
      outputs[n] = static_cast<std::int64_t>(sampler.output(symbol, fine_uniform(random)));
      ++count_;
    }
    left_out_ = symbols_.records().left_out(codes.size() - count_);
  }

  void state_guarantee() const {
    monitor::note(
        fmt::format("privatised {} record{}{}", count_, count_ == 1 ? "" : "s", left_out_));
    const formats::WorstCase worst = formats::worst_case(mechanism_.mechanism);
    monitor::note("worst-case leakage of each record: " +
                  formats::worst_case_text(worst, options_.units));
    warn_of_weak_protection(mechanism_, worst.local_dp);
    if (!kept_.empty()) {
      monitor::warn(fmt::format("the columns of {} are not protected, and may give the symbol away",
                                monitor::setting("keep")));
    }
    if (options_.seed) {
      monitor::warn(fmt::format(
          "the result is not private: anyone who knows or guesses {} can undo the noise",
          monitor::setting("seed")));
    }
  }

 private:
  const NamedMechanism& mechanism_;
  const PrivatizeOptions& options_;
  formats::KnownSymbols symbols_;
  formats::Positions kept_;
  formats::Labels headings_;
  std::uint64_t count_ = 0;
  std::string left_out_;
};

}  // namespace
}  // namespace hypriv::inference

namespace hypriv::experiments {

std::vector<RecordColumn> privatize(const Records& records, const NamedMechanism& mechanism,
                                    const PrivatizeOptions& options) {
  inference::Privatiser privatiser(records, mechanism, options);
  std::vector<RecordColumn> columns;
  for (const std::string& heading : privatiser.headings()) columns.push_back({heading});
  const formats::Labels outputs = mechanism.output_names();
  std::size_t next = 0;
  const auto append = [&](std::string_view cell) {
    columns[next++ % columns.size()].cells.emplace_back(cell);
  };
  privatiser.run(append, [&](std::size_t output) { append(outputs[output]); });
  privatiser.state_guarantee();
  return columns;
}

std::uint64_t privatize(const Records& records, const NamedMechanism& mechanism,
                        const PrivatizeOptions& options, const std::string& path) {
  text::OutputFile file(path);
  inference::Privatiser privatiser(records, mechanism, options);
  formats::Labels endings;
  for (const std::string& output : mechanism.output_names()) {
    text::append_label(endings.emplace_back(), output);
    endings.back() += '\n';
  }
  std::string csv;
  for (const std::string& heading : privatiser.headings()) {
    text::append_label(csv, heading);
    csv += ',';
  }
  csv.back() = '\n';
  const auto keep = [&](std::string_view cell) {
    text::append_cell(csv, cell);
    csv += ',';
  };
  const std::uint64_t count = privatiser.run(keep, [&](std::size_t output) {
    csv += endings[output];
    if (csv.size() < 1 << 16) return;
    file.write(csv);
    csv.clear();
  });
  file.write(csv);
  file.commit();
  privatiser.state_guarantee();
  return count;
}

void privatize_coded(const Records& levels, std::span<const std::int64_t> codes,
                     const NamedMechanism& mechanism, const PrivatizeOptions& options,
                     std::span<std::int64_t> outputs) {
  if (outputs.size() != codes.size() || !levels.count.empty()) {
    throw InputError("expected an output for each code, and levels without counts");
  }
  inference::Privatiser privatiser(levels, mechanism, options);
  privatiser.run(codes, outputs);
  privatiser.state_guarantee();
}

}  // namespace hypriv::experiments
