#include "runner/dispatch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <exception>

#include "runner/clock.hpp"
#include "runner/stop_signals.hpp"

namespace hypriv::runner {
namespace {

/// The work that a rank keeps in hand. It asks for more when half is left.
constexpr double kBacklogSeconds = 0.4;
constexpr double kReportSeconds = 1;

enum class Kind : std::uint64_t { start, grant, stop, report, left, failed };

struct Note {
  Kind kind;
  store::TaskRanges tasks;  ///< Granted, or handed back with a report.
  Tally tally;
  std::uint64_t number = 0;  ///< In a report, the tasks wanted; on leaving, the signal.
};

constexpr std::size_t kHeaderWords = 4;

Message encode(int peer, const Note& note) {
  Message message{
      peer,
      {static_cast<std::uint64_t>(note.kind), note.tally.done, note.tally.failures, note.number}};
  for (const store::TaskRange& range : note.tasks) {
    message.words.insert(message.words.end(), {range.first, range.end});
  }
  return message;
}

Note decode(const Message& message) {
  const std::vector<std::uint64_t>& words = message.words;
  Note note{static_cast<Kind>(words[0]), {}, {words[1], words[2]}, words[3]};
  for (std::size_t n = kHeaderWords; n < words.size(); n += 2) {
    note.tasks.push_back({words[n], words[n + 1]});
  }
  return note;
}

/// MPI's own blocking receive would spin, on a CPU that another rank may need.
Message await_message(Messenger& messenger) {
  for (;;) {
    if (std::optional<Message> message = messenger.receive()) return std::move(*message);
    std::this_thread::sleep_for(std::chrono::duration<double>(kPollSeconds));
  }
}

}  // namespace

Dispatcher::Dispatcher(std::unique_ptr<Messenger> messenger)
    : messenger_(std::move(messenger)),
      ranks_(messenger_ ? messenger_->ranks() : 1),
      present_(ranks_ - 1) {}

void Dispatcher::start() {
  for (int rank = 1; rank < ranks_; ++rank) messenger_->send(encode(rank, {Kind::start}));
}

Tally Dispatcher::take_in(const Message& message, Crew* crew) {
  const Note note = decode(message);
  if (note.kind == Kind::report) {
    if (crew != nullptr && !note.tasks.empty()) crew->assign(note.tasks);
    if (note.number > 0) requests_.emplace_back(message.peer, note.number);
  } else {
    --present_;
    if (note.kind == Kind::failed) failed_rank_ = message.peer;
    if (note.number != 0) signal_ = static_cast<int>(note.number);
  }
  return note.tally;
}

Tally Dispatcher::serve(Crew& crew) {
  Tally tally;
  if (!messenger_) return tally;
  const double begun = thread_seconds();
  const std::uint64_t chunks_before = chunks_;
  while (const std::optional<Message> message = messenger_->receive()) {
    tally += take_in(*message, &crew);
  }
  for (; !requests_.empty(); requests_.pop_front(), ++chunks_) {
    const auto [rank, wanted] = requests_.front();
    // Chunks shrink towards the end, so that all ranks finish together.
    const std::uint64_t share = crew.queued() / (2 * static_cast<std::uint64_t>(ranks_));
    store::TaskRanges tasks = crew.withdraw(std::clamp<std::uint64_t>(share, 1, wanted));
    if (tasks.empty()) break;
    messenger_->send(encode(rank, {Kind::grant, std::move(tasks)}));
  }
  if (chunks_ > chunks_before) serving_seconds_ += thread_seconds() - begun;
  return tally;
}

void Dispatcher::stop() {
  if (std::exchange(stopped_, true)) return;
  for (int rank = 1; rank < ranks_; ++rank) messenger_->send(encode(rank, {Kind::stop}));
}

Tally Dispatcher::finish() {
  stop();
  Tally tally;
  while (present_ > 0) tally += take_in(await_message(*messenger_), nullptr);
  messenger_.reset();
  return tally;
}

std::string Dispatcher::traffic() const {
  return fmt::format(
      "{} chunks to {} other rank{}, at {:.1f} µs of CPU each", chunks_, ranks_ - 1,
      ranks_ == 2 ? "" : "s",
      1e6 * serving_seconds_ / static_cast<double>(std::max<std::uint64_t>(chunks_, 1)));
}

Follower::~Follower() {
  const Kind kind = std::uncaught_exceptions() > 0 ? Kind::failed : Kind::left;
  messenger_->send(
      encode(0, {kind, {}, unreported_, static_cast<std::uint64_t>(StopSignals::received())}));
  // Nothing follows a stop, so no message is left unreceived when MPI ends.
  while (!stopped_) stopped_ = decode(await_message(*messenger_)).kind == Kind::stop;
}

bool Follower::await_start() {
  stopped_ = decode(await_message(*messenger_)).kind == Kind::stop;
  measured_at_ = reported_at_ = now();
  return !stopped_;
}

void Follower::measure_rate(std::uint64_t done) {
  const double time = now();
  const double seconds = time - std::exchange(measured_at_, time);
  rate_ =
      rate_ * std::exp(-seconds / kBacklogSeconds) + static_cast<double>(done) / kBacklogSeconds;
}

bool Follower::exchange(Crew& crew, const Tally& done) {
  add(done);
  measure_rate(done.done);
  while (const std::optional<Message> message = messenger_->receive()) {
    const Note note = decode(*message);
    stopped_ = note.kind == Kind::stop;
    if (stopped_) return false;
    crew.assign(note.tasks);
    asked_ = false;
  }
  // Of tasks that take long, a rank holds only those that it is solving.
  const auto backlog = static_cast<std::uint64_t>(std::max(rate_ * kBacklogSeconds - 1, 0.0));
  const std::uint64_t idle = crew.idle_threads();
  const std::uint64_t queued = crew.queued();
  Note report{Kind::report};
  if (!asked_ && queued < idle + backlog / 2) report.number = idle + backlog - queued;
  if (queued > idle + 4 * backlog) report.tasks = crew.withdraw(queued - idle - backlog);
  const bool due = queued == 0 || now() - reported_at_ > kReportSeconds;
  if (report.number > 0 || !report.tasks.empty() || (due && unreported_.done > 0)) {
    report.tally = std::exchange(unreported_, {});
    messenger_->send(encode(0, report));
    asked_ = asked_ || report.number > 0;
    reported_at_ = now();
  }
  return true;
}

double Follower::patience() const { return asked_ ? kPollSeconds : 10 * kPollSeconds; }

}  // namespace hypriv::runner
