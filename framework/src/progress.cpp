#include "hypriv/progress.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/container_hash/hash.hpp>
#include <cmath>
#include <numbers>
#include <utility>

#include "hypriv/numerics.hpp"

namespace hypriv {
namespace {

thread_local SolveProgress* innermost_progress = nullptr;

/// Problems are told apart by this, since a copy may be large and a reference may not last. A
/// solver's copy of a problem shares its metrics.
std::size_t digest_without_outputs(const RobustProblem& problem) {
  const Problem& nominal = problem.nominal;
  std::size_t digest = 0;
  boost::hash_combine(digest, nominal.utility.get());
  boost::hash_combine(digest, nominal.contrast);
  for (const Distribution& source : nominal.sources) boost::hash_combine(digest, source.values());
  for (const Constraint& constraint : nominal.constraints) {
    boost::hash_combine(digest, constraint.metric.get());
    boost::hash_combine(digest, constraint.budgets);
  }
  if (!problem.is_uncertain()) return digest;
  for (const SourceBall& ball : problem.balls) boost::hash_combine(digest, ball.radius());
  return digest;
}

}  // namespace

std::optional<double> ProgressFigures::gap() const {
  if (!utility || std::isinf(bound)) return std::nullopt;
  return *utility < bound ? (bound - *utility) / std::abs(bound) : 0;
}

ProgressFigures SolveProgress::figures() const {
  const std::lock_guard lock(mutex_);
  return best_;
}

std::string SolveProgress::text(bool in_bits) const {
  const std::lock_guard lock(mutex_);
  if (!subject_ || !best_.utility) return {};
  std::string line;
  if (subject_->unit == Unit::none) {
    line = fmt::format("utility {:.6g}", *best_.utility);
  } else if (in_bits) {
    line = fmt::format("utility {:.6g} bits", *best_.utility / std::numbers::ln2);
  } else {
    line = fmt::format("utility {:.6g} nats", *best_.utility);
  }
  if (const auto gap = best_.gap()) line += fmt::format(", gap {:.2g}", *gap);
  return line;
}

ProgressScope::ProgressScope(SolveProgress& progress)
    : outer_(std::exchange(innermost_progress, &progress)) {}

ProgressScope::~ProgressScope() { innermost_progress = outer_; }

void report_progress(const RobustProblem& problem, const ProgressFigures& found) {
  SolveProgress* const progress = innermost_progress;
  if (progress == nullptr) return;
  const SolveProgress::Subject own{digest_without_outputs(problem), problem.nominal.max_outputs(),
                                   problem.nominal.utility->description().unit};
  const std::lock_guard lock(progress->mutex_);
  const SolveProgress::Subject subject = progress->subject_.value_or(own);
  progress->subject_ = subject;
  if (own.digest != subject.digest) return;
  ProgressFigures& best = progress->best_;
  // An absent utility is less than any other.
  if (own.outputs <= subject.outputs) best.utility = std::max(best.utility, found.utility);
  if (own.outputs >= subject.outputs) best.bound = std::min(best.bound, found.bound);
}

void report_withdrawn_bound(const RobustProblem& problem) {
  SolveProgress* const progress = innermost_progress;
  if (progress == nullptr) return;
  const std::size_t digest = digest_without_outputs(problem);
  const std::lock_guard lock(progress->mutex_);
  const auto& subject = progress->subject_;
  if (subject && digest == subject->digest && problem.nominal.max_outputs() >= subject->outputs)
    progress->best_.bound = kInfinity;
}

}  // namespace hypriv
