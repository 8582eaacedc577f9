#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "hooks.hpp"
#include "tape.hpp"

namespace hypriv::python {

/// The tapes of one Python term: for each source, one for each branch that it has lately taken.
/// Once a tape is recorded, gradients need neither Python nor its lock.
class TermTapes {
 public:
  /// The hook "tape" records one. The hooks must outlive this.
  explicit TermTapes(const Hooks& hooks) : hooks_(hooks) {}

  /// What keeps the term from being recorded at this source, if anything.
  std::optional<std::string> obstacle(const Distribution& source) const;
  /// Nothing where no tape so far gives it.
  std::optional<double> value(const Distribution& source, std::span<const double> column) const;
  /// False where there is an obstacle. One that shows only in a later branch throws Rejection,
  /// once: a proof may be under way that rests on this gradient.
  bool gradient(const Distribution& source, std::span<const double> column,
                std::span<double> slopes) const;

 private:
  /// It never changes, so threads may share it.
  struct Recordings {
    Distribution source;
    std::optional<std::string> obstacle;
    std::vector<std::shared_ptr<const Tape>> tapes;  ///< The newest first.
  };
  using Known = std::shared_ptr<const Recordings>;

  Known known_at(const Distribution& source) const;
  Known with_recording(Recordings recordings, std::span<const double> column) const;

  const Hooks& hooks_;
  mutable std::mutex mutex_;           ///< It is never held while Python runs.
  mutable std::deque<Known> sources_;  ///< The newest first.
};

}  // namespace hypriv::python
