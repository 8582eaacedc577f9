// From a certificate of any kind to the bound that it proves.
#include "src/verify/proof.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

#include "certificate.hpp"
#include "hypriv/built_ins.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/design.hpp"
#include "hypriv/error.hpp"
#include "hypriv/random.hpp"
#include "hypriv/relaxation.hpp"
#include "hypriv/uncertain.hpp"
#include "src/premises/premises.hpp"
#include "src/uncertain/members.hpp"

namespace hypriv {
namespace {

constexpr std::string_view kCertificateKey = "certificate";
constexpr std::string_view kCheckedKey = "certificate_checked";

constexpr std::size_t kCostOfLongDoubles = 40;  // Of a box, beside one of the chord check.
constexpr std::size_t kMostGridBoxes = 1'000'000;
/// The sum of the prices and the utility's `value` of it are each rounded a few times.
constexpr double kPriceSumRoundoff = 0x1p-50;

thread_local bool checks_skipped = false;
thread_local checker::CheckedOnce* innermost_memory = nullptr;

/// One way can need a million times the work of another, so they take turns.
bool holds(const checker::Certificate& certificate) {
  using checker::Outcome;
  if (holds_for_each_symbol(certificate) || holds_for_runs(certificate)) return true;
  const auto way = [&](auto check) -> checker::Check {
    return [&, check](std::size_t boxes) { return check(certificate, boxes / kCostOfLongDoubles); };
  };
  const std::optional<checker::Certificate> nodes = on_grid(certificate);
  std::vector ways{way(checker::check_patterns), chord_check(certificate),
                   way(checker::check_ratios)};
  const bool few_symbols = certificate.prices.size() <= certificate.sources.size();
  ways.insert(few_symbols ? ways.begin() + 1 : ways.end(), way(checker::check_columns));
  if (nodes && chord_check(*nodes)(kMostGridBoxes) == Outcome::holds) return true;
  for (std::size_t boxes = 20'000; !ways.empty(); boxes *= 2) {
    for (auto next = ways.begin(); next != ways.end();) {
      const Outcome outcome = (*next)(ways.size() == 1 ? SIZE_MAX : boxes);
      if (outcome == Outcome::holds) return true;
      next = outcome == Outcome::fails ? ways.erase(next) : next + 1;
    }
  }
  return false;
}

double bound_of_exact_sources(const Problem& problem, const Mechanism& mechanism,
                              const Value& certificate) {
  if (certificate.find("method") != nullptr) {
    const double bound = certified_bound(problem, certificate);
    premises::test_for_proof(problem, mechanism, certificate);
    return bound;
  }
  // One that names no method holds prices. Their check need not end on an f that is not convex.
  const checker::Certificate prices = checker::read_certificate(problem, certificate);
  premises::test_for_proof(problem, mechanism, certificate);
  if (prices.bound >= 0 && holds(prices)) return prices.bound * (1 + kPriceSumRoundoff);
  throw Rejection(fmt::format(
      "the certificate gives a bound of {}, {}", prices.bound,
      prices.bound >= 0 ? "but does not hold: its prices do not cover every possible output"
                        : "which the mechanism itself passes"));
}

/// A bound on the plain problem at any members of the balls bounds the worst case.
double checked_bound(const RobustProblem& problem, const Mechanism& mechanism,
                     const Value& certificate) {
  checker::require_fits_contrast(problem.nominal, certificate);
  if (const auto reason = why_no_worst_case(problem)) throw Rejection(*reason);
  return at_place("the certificate", [&] {
    if (!problem.is_uncertain())
      return bound_of_exact_sources(problem.nominal, mechanism, certificate);
    const Members members = uncertain::certified_members(problem, certificate);
    return bound_of_exact_sources(problem_at(problem.nominal, members), mechanism,
                                  certificate.at(kCertificateKey));
  });
}

std::uint64_t digest_of(const Value& value, std::uint64_t digest) {
  const auto add = [&](std::uint64_t word) { digest = Random(digest ^ word)(); };
  const auto add_text = [&](const std::string& text) { add(std::hash<std::string>()(text)); };
  if (const auto* number = value.get_if<double>()) {
    add(std::bit_cast<std::uint64_t>(*number));
  } else if (const auto* text = value.get_if<std::string>()) {
    add_text(*text);
  } else if (const auto* numbers = value.get_if<Value::Numbers>()) {
    for (const double each : *numbers) add(std::bit_cast<std::uint64_t>(each));
  } else if (const auto* items = value.get_if<Value::List>()) {
    for (const Value& item : *items) digest = digest_of(item, digest);
  } else if (const auto* members = value.get_if<Value::Object>()) {
    for (const auto& [key, member] : *members) {
      add_text(key);
      digest = digest_of(member, digest);
    }
  }
  add(1);  // Marks where the value ends.
  return digest;
}

void erase_member(Value& details, std::string_view key) {
  if (details.find(key) == nullptr) return;
  Value::Object rest;
  for (const auto& [name, member] : details.object()) {
    if (name != key) rest.emplace_back(name, member);
  }
  details = std::move(rest);
}

}  // namespace

double proven_bound(const RobustProblem& problem, const Mechanism& mechanism,
                    const Value& certificate) {
  checker::CheckedOnce* memory = innermost_memory;
  if (memory == nullptr || !memory->is_for(problem)) {
    return checked_bound(problem, mechanism, certificate);
  }
  const std::uint64_t digest = digest_of(certificate, 0);
  for (const auto& [known, bound] : memory->bounds_) {
    if (known == digest) return bound;
  }
  const double bound = checked_bound(problem, mechanism, certificate);
  memory->bounds_.emplace_back(digest, bound);
  return bound;
}

void require_convex_utility(const Problem& problem) {
  if (is_built_in(*problem.utility)) return;
  premises::test_utility(problem, Mechanism(constant_mechanism(problem.alphabet_size())));
}

const Value* certificate_in(const Value& details) { return details.find(kCertificateKey); }

std::string_view to_string(Proof proof) {
  return proof == Proof::checked ? "checked" : "unchecked";
}

std::optional<Proof> proof_of(const Solution& solution) {
  if (!solution.upper_bound) return std::nullopt;
  const Value* mark = solution.details.find(kCheckedKey);
  const bool* checked = mark != nullptr ? mark->get_if<bool>() : nullptr;
  return checked != nullptr && *checked ? Proof::checked : Proof::unchecked;
}

SkipChecks::SkipChecks(bool skip) : before_(std::exchange(checks_skipped, skip)) {}

SkipChecks::~SkipChecks() { checks_skipped = before_; }

bool SkipChecks::active() { return checks_skipped; }

namespace checker {

bool fits_contrast(const Problem& problem, const Value& certificate) {
  if (!is_average(problem.contrast)) return true;
  const Value* method = unwrapped(certificate).find("method");
  const std::string* name = method != nullptr ? method->get_if<std::string>() : nullptr;
  return name != nullptr && *name == "boxes";
}

void require_fits_contrast(const Problem& problem, const Value& certificate) {
  if (fits_contrast(problem, certificate)) return;
  throw Rejection("the certificate is about pairs of hypotheses, and says nothing of the average");
}

void mark_details(Value& details, bool checked) {
  if (checked) {
    details[kCheckedKey] = true;
  } else {
    erase_member(details, kCheckedKey);
  }
}

void drop_certificate(Value& details) { erase_member(details, kCertificateKey); }

CheckedOnce::CheckedOnce(const RobustProblem& problem)
    : problem_(problem), outer_(std::exchange(innermost_memory, this)) {}

bool CheckedOnce::is_for(const RobustProblem& problem) const {
  return &problem.nominal == &problem_.nominal && problem.is_uncertain() == problem_.is_uncertain();
}

CheckedOnce::~CheckedOnce() { innermost_memory = outer_; }

}  // namespace checker
}  // namespace hypriv
