#include "campaign/task_ranges.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace hypriv::campaign {

void extend(TaskRanges& ranges, TaskRange range) {
  if (range.size() == 0) return;
  if (!ranges.empty() && ranges.back().end == range.first) {
    ranges.back().end = range.end;
  } else {
    ranges.push_back(range);
  }
}

std::uint64_t count_tasks(const TaskRanges& ranges) {
  std::uint64_t count = 0;
  for (const TaskRange& range : ranges) count += range.size();
  return count;
}

std::string describe(const TaskRanges& ranges) {
  constexpr std::size_t kShown = 6;
  std::string text;
  for (std::size_t n = 0; n < std::min(ranges.size(), kShown); ++n) {
    text += fmt::format("{}{}", n == 0 ? "" : ", ", ranges[n].first);
    if (ranges[n].size() > 1) text += fmt::format("-{}", ranges[n].end - 1);
  }
  if (ranges.size() > kShown) text += fmt::format(" and {} more ranges", ranges.size() - kShown);
  return text;
}

}  // namespace hypriv::campaign
