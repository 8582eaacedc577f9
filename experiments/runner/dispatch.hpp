// How ranks share tasks. Rank 0 holds all that are to do, and solves them too. Each other rank asks
// it for a fraction of a second's work at a time, and hands back what proves to take longer. Rows
// are never sent: every rank has a store file of its own.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "runner/crew.hpp"
#include "runner/messenger.hpp"

namespace hypriv::runner {

/// Rank 0's side. Without a messenger there are no other ranks, and it does nothing.
class Dispatcher {
 public:
  explicit Dispatcher(std::unique_ptr<Messenger> messenger);
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;
  ~Dispatcher() { finish(); }

  int ranks() const { return ranks_; }
  /// Lets the other ranks read the config and open their stores.
  void start();
  /// Answers them from the crew's queue, and returns what they have done since the last call.
  Tally serve(Crew& crew);
  /// Whether one has left, which before `stop` ends the run.
  bool rank_left() const { return present_ < ranks_ - 1; }
  /// Tells them to commit and leave.
  void stop();
  /// Stops them, waits until they have left, and ends MPI. Returns what they did last.
  Tally finish();

  /// A signal that stopped another rank, or 0.
  int signal() const { return signal_; }
  /// A rank that ended with an error, or 0.
  int failed_rank() const { return failed_rank_; }
  /// "120 chunks to 3 other ranks, at 9.5 µs of CPU each".
  std::string traffic() const;

 private:
  Tally take_in(const Message& message, Crew* crew);

  std::unique_ptr<Messenger> messenger_;
  int ranks_;
  int present_;                                         ///< The other ranks that have not left.
  std::deque<std::pair<int, std::uint64_t>> requests_;  ///< A rank, and the tasks that it wants.
  bool stopped_ = false;
  int signal_ = 0;
  int failed_rank_ = 0;
  std::uint64_t chunks_ = 0;
  double serving_seconds_ = 0;
};

/// The side of every other rank.
class Follower {
 public:
  explicit Follower(std::unique_ptr<Messenger> messenger) : messenger_(std::move(messenger)) {}
  Follower(const Follower&) = delete;
  Follower& operator=(const Follower&) = delete;
  /// Tells rank 0 that this rank has left: with an error, where an exception is on its way.
  ~Follower();

  /// Returns false where rank 0 has nothing to hand out, or has met an error.
  bool await_start();
  /// Keeps the crew in work, and passes on what it has done. Returns false once it is to stop.
  bool exchange(Crew& crew, const Tally& done);
  /// How long the next exchange can wait.
  double patience() const;
  /// Counts what was done after the last exchange.
  void add(const Tally& done) { unreported_ += done; }

 private:
  void measure_rate(std::uint64_t done);

  std::unique_ptr<Messenger> messenger_;
  Tally unreported_;
  bool asked_ = false;
  bool stopped_ = false;
  double rate_ = 0;  ///< Tasks a second, of late.
  double measured_at_ = 0;
  double reported_at_ = 0;
};

/// How often a rank that expects a message looks for one.
inline constexpr double kPollSeconds = 0.002;

}  // namespace hypriv::runner
