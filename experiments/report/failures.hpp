#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tuple>

#include "report/contest.hpp"
#include "report/page.hpp"

namespace hypriv::report {

/// The tasks that failed, timed out or gave no mechanism, grouped by solver, status and message.
class Failures {
 public:
  explicit Failures(const store::Results& results);

  void add(const Contest& contest);
  void write(Page& page) const;

  /// Of the tasks that failed or timed out.
  std::uint64_t count() const { return count_; }

 private:
  struct Group {
    std::uint64_t tasks = 0;
    std::uint64_t first_task = 0;
    std::string message;
  };

  Table table(bool failures) const;

  const store::Manifest& manifest_;
  std::size_t message_column_;
  std::uint64_t count_ = 0;
  /// The key's message has no digits, so that messages which differ in figures alone are one.
  std::map<std::tuple<std::size_t, Status, std::string>, Group> groups_;
};

}  // namespace hypriv::report
