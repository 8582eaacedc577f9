#include "term_tapes.hpp"

#include <algorithm>

#include "hypriv/certificate.hpp"
#include "hypriv/general_position.hpp"
#include "hypriv/problem.hpp"

namespace hypriv::python {
namespace {

/// Enough for the sources of one problem and their mixture. A campaign moves on to others.
constexpr std::size_t kMostSources = kMaxHypotheses + 1;
/// Trying so many takes about as long as recording one.
constexpr std::size_t kMostBranches = 64;

}  // namespace

TermTapes::Known TermTapes::with_recording(Recordings recordings,
                                           std::span<const double> column) const {
  // Python gets each long double as the sum of two doubles.
  const std::vector<long double> at = in_general_position(column);
  const std::vector<double> rounded(at.begin(), at.end());
  std::vector<double> rest(at.size());
  for (std::size_t i = 0; i < at.size(); ++i) rest[i] = static_cast<double>(at[i] - rounded[i]);
  hooks_(
      "tape",
      [&] {
        return py::make_tuple(to_python(recordings.source.values()), to_python(rounded),
                              to_python(rest));
      },
      [&](py::handle answer) {
        const Keywords recording(answer);
        recording.read("obstacle", recordings.obstacle);
        if (recordings.obstacle) return;
        if (recordings.tapes.size() == kMostBranches) recordings.tapes.pop_back();
        recordings.tapes.insert(recordings.tapes.begin(),
                                std::make_shared<Tape>(recording, column.size()));
      });
  Known known = std::make_shared<Recordings>(std::move(recordings));
  const std::lock_guard lock(mutex_);
  std::erase_if(sources_, [&](const Known& other) { return other->source == known->source; });
  if (sources_.size() == kMostSources) sources_.pop_back();
  sources_.push_front(known);
  return known;
}

TermTapes::Known TermTapes::known_at(const Distribution& source) const {
  {
    const std::lock_guard lock(mutex_);
    for (const Known& known : sources_) {
      if (known->source == source) return known;
    }
  }
  std::vector<double> column(source.size());
  for (std::size_t i = 0; i < column.size(); ++i) column[i] = 1 / static_cast<double>(i + 1);
  return with_recording({source}, column);
}

std::optional<std::string> TermTapes::obstacle(const Distribution& source) const {
  return known_at(source)->obstacle;
}

std::optional<double> TermTapes::value(const Distribution& source,
                                       std::span<const double> column) const {
  const Known known = known_at(source);
  for (const auto& tape : known->tapes) {
    if (const std::optional<double> found = tape->value(column)) return found;
  }
  return std::nullopt;
}

bool TermTapes::gradient(const Distribution& source, std::span<const double> column,
                         std::span<double> slopes) const {
  Known known = known_at(source);
  if (known->obstacle) return false;
  for (const auto& tape : known->tapes) {
    if (tape->gradient(column, slopes)) return true;
  }
  known = with_recording(*known, column);
  if (const auto& obstacle = known->obstacle)
    throw Rejection("a branch of the term cannot be differentiated automatically: " + *obstacle);
  known->tapes.front()->gradient_where_recorded(column, slopes);
  return true;
}

}  // namespace hypriv::python
