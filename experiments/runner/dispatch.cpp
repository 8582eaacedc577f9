#include "runner/dispatch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <stdexcept>
#include <thread>
#include <utility>

#include "system/clock.hpp"

namespace hypriv::runner {
namespace {

/// The work that a rank keeps in hand. It asks for more when half is left.
constexpr double kBacklogSeconds = 0.4;
constexpr double kReportSeconds = 1;

enum class Kind : std::uint64_t { start, grant, stop, report, left, failed, alive };

struct Note {
  Kind kind;
  campaign::TaskRanges tasks;  ///< Granted, or handed back with a report.
  TaskCounts counts;
  std::uint64_t number = 0;  ///< In a report, the tasks wanted; on leaving, the reason.
};

constexpr std::size_t kHeaderWords = 4;

Message encode(int peer, const Note& note) {
  Message message{
      peer,
      {static_cast<std::uint64_t>(note.kind), note.counts.done, note.counts.failures, note.number}};
  for (const campaign::TaskRange& range : note.tasks) {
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
void pause_for_messages() {
  std::this_thread::sleep_for(std::chrono::duration<double>(kPollSeconds));
}

}  // namespace

bool Heartbeat::tick() {
  const double time = system::now();
  time_ += std::min(time - std::exchange(ticked_at_, time), timeout_ / 4);
  if (time_ - sent_at_ < timeout_ / 8) return false;
  sent_at_ = time_;
  return true;
}

std::string Heartbeat::complaint(int rank) const {
  return fmt::format("rank {} has been silent for {:g} s; its host or the network may be down",
                     rank, timeout_);
}

Dispatcher::Dispatcher(Messenger* messenger, double timeout)
    : messenger_(messenger),
      ranks_(messenger != nullptr ? messenger->ranks() : 1),
      heartbeat_(timeout) {
  for (int rank = 1; rank < ranks_; ++rank) heard_at_[rank] = 0;
}

void Dispatcher::start() {
  for (int rank = 1; rank < ranks_; ++rank) messenger_->send(encode(rank, {Kind::start}));
}

TaskCounts Dispatcher::take_in(WorkerPool* pool) {
  TaskCounts counts;
  while (const std::optional<Message> message = messenger_->receive()) {
    const Note note = decode(*message);
    const int rank = message->peer;
    counts += note.counts;
    if (note.kind == Kind::report) {
      if (heard_at_.contains(rank)) heard_at_[rank] = heartbeat_.time();
      if (pool != nullptr && !note.tasks.empty()) pool->assign(note.tasks);
      if (note.number > 0) requests_.emplace_back(rank, note.number);
      continue;
    }
    heard_at_.erase(rank);
    if (note.kind == Kind::failed) trouble_ = fmt::format("rank {} stopped with an error", rank);
    if (note.number != 0) stop_reason_ = static_cast<int>(note.number);
  }
  if (!heartbeat_.tick()) return counts;
  std::erase_if(heard_at_, [this](const auto& heard) {
    if (!stopped_) messenger_->send(encode(heard.first, {Kind::alive}));
    if (!heartbeat_.overdue(heard.second)) return false;
    trouble_ = heartbeat_.complaint(heard.first);
    messenger_->abandon();
    return true;
  });
  return counts;
}

TaskCounts Dispatcher::serve(WorkerPool& pool) {
  if (ranks_ == 1) return {};
  const double begun = system::thread_seconds();
  const std::uint64_t chunks_before = chunks_;
  const TaskCounts counts = take_in(&pool);
  for (; !requests_.empty(); requests_.pop_front(), ++chunks_) {
    const auto [rank, wanted] = requests_.front();
    // Chunks shrink towards the end, so that all ranks finish together.
    const std::uint64_t share = pool.queued() / (2 * static_cast<std::uint64_t>(ranks_));
    campaign::TaskRanges tasks = pool.withdraw(std::clamp<std::uint64_t>(share, 1, wanted));
    if (tasks.empty()) break;
    messenger_->send(encode(rank, {Kind::grant, std::move(tasks)}));
  }
  if (chunks_ > chunks_before) serving_seconds_ += system::thread_seconds() - begun;
  return counts;
}

void Dispatcher::stop() {
  if (std::exchange(stopped_, true)) return;
  for (int rank = 1; rank < ranks_; ++rank) messenger_->send(encode(rank, {Kind::stop}));
}

TaskCounts Dispatcher::finish() {
  stop();
  TaskCounts counts;
  for (; !heard_at_.empty(); pause_for_messages()) counts += take_in(nullptr);
  return counts;
}

std::string Dispatcher::traffic() const {
  return fmt::format(
      "{} chunks to {} other rank{}, at {:.1f} µs of CPU each", chunks_, ranks_ - 1,
      ranks_ == 2 ? "" : "s",
      1e6 * serving_seconds_ / static_cast<double>(std::max<std::uint64_t>(chunks_, 1)));
}

Follower::~Follower() {
  const Kind kind = std::uncaught_exceptions() > 0 ? Kind::failed : Kind::left;
  const int reason = stop_reason_ != nullptr ? stop_reason_->load() : 0;
  messenger_.send(encode(0, {kind, {}, unreported_, static_cast<std::uint64_t>(reason)}));
  // Nothing follows a stop, so no message is left unreceived when MPI ends.
  for (; !stopped_; pause_for_messages()) {
    heartbeat_.tick();
    take_in(nullptr);
  }
}

// Rank 0 sends no sign of life while it reads the config and the store, which may take long.
bool Follower::await_start() {
  std::optional<Message> message;
  while (!(message = messenger_.receive())) pause_for_messages();
  stopped_ = decode(*message).kind == Kind::stop;
  measured_at_ = reported_at_ = system::now();
  return !stopped_;
}

void Follower::take_in(WorkerPool* pool) {
  while (const std::optional<Message> message = messenger_.receive()) {
    const Note note = decode(*message);
    heard_at_ = heartbeat_.time();
    stopped_ = note.kind == Kind::stop;
    if (note.kind != Kind::grant || pool == nullptr) continue;
    pool->assign(note.tasks);
    asked_ = false;
  }
  if (stopped_ || !heartbeat_.overdue(heard_at_)) return;
  stopped_ = lost_ = true;
  messenger_.abandon();
}

void Follower::check_link() const {
  if (lost_) throw std::runtime_error(heartbeat_.complaint(0));
}

void Follower::measure_rate(std::uint64_t done) {
  const double time = system::now();
  const double seconds = time - std::exchange(measured_at_, time);
  rate_ =
      rate_ * std::exp(-seconds / kBacklogSeconds) + static_cast<double>(done) / kBacklogSeconds;
}

bool Follower::exchange(WorkerPool& pool, const TaskCounts& done) {
  add(done);
  measure_rate(done.done);
  const bool beat = heartbeat_.tick();
  take_in(&pool);
  if (stopped_) return false;
  // Of tasks that take long, a rank holds only those that it is solving.
  const auto backlog = static_cast<std::uint64_t>(std::max(rate_ * kBacklogSeconds - 1, 0.0));
  const std::uint64_t idle = pool.idle_threads();
  const std::uint64_t queued = pool.queued();
  Note report{Kind::report};
  if (!asked_ && queued < idle + backlog / 2) report.number = idle + backlog - queued;
  if (queued > idle + 4 * backlog) report.tasks = pool.withdraw(queued - idle - backlog);
  const bool due = queued == 0 || system::now() - reported_at_ > kReportSeconds;
  if (beat || report.number > 0 || !report.tasks.empty() || (due && unreported_.done > 0)) {
    report.counts = std::exchange(unreported_, {});
    messenger_.send(encode(0, report));
    asked_ = asked_ || report.number > 0;
    reported_at_ = system::now();
  }
  return true;
}

double Follower::patience() const { return asked_ ? kPollSeconds : 10 * kPollSeconds; }

}  // namespace hypriv::runner
