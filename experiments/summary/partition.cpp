#include "summary/partition.hpp"

#include <algorithm>
#include <numeric>
#include <set>

namespace hypriv::summary {
namespace {

constexpr std::size_t kMostSurveyedValues = 100'000;

bool precedes(const store::Cell& a, const store::Cell& b) {
  if (a.index() == b.index()) return a < b;
  const auto x = store::number_of(a);
  const auto y = store::number_of(b);
  return x && y ? *x < *y : a < b;
}

/// The values of a column, or the least of them where there are too many.
std::shared_ptr<const store::Axis> survey(store::Results& results, std::size_t column) {
  std::set<store::Cell, decltype(&precedes)> seen(precedes);
  results.for_each([&](const store::Row& row) {
    if (std::holds_alternative<std::monostate>(row[column])) return;
    seen.insert(row[column]);
    if (seen.size() > kMostSurveyedValues) seen.erase(std::prev(seen.end()));
  });
  return std::make_shared<store::Axis>(
      store::Axis{.name = results.columns()[column].name, .values = {seen.begin(), seen.end()}});
}

bool holds_text(const store::Axis* axis) {
  return std::any_of(axis->values.begin(), axis->values.end(), [](const store::Cell& cell) {
    return std::holds_alternative<std::string>(cell);
  });
}

}  // namespace

void Partition::Factor::classify() {
  const auto before = [this](std::size_t a, std::size_t b) {
    for (const store::Axis* axis : axes) {
      if (precedes(axis->values[a], axis->values[b])) return true;
      if (precedes(axis->values[b], axis->values[a])) return false;
    }
    return false;
  };
  std::vector<std::size_t> levels(axes[0]->values.size());
  std::iota(levels.begin(), levels.end(), 0);
  std::stable_sort(levels.begin(), levels.end(), before);
  std::vector<std::size_t> twin(levels.size());  // The first level with the same values.
  for (const std::size_t level : levels) {
    if (ends.empty() || before(ends.back().first, level)) ends.emplace_back(level, level);
    twin[level] = ends.back().first;
  }
  if (std::any_of(axes.begin(), axes.end(), holds_text)) std::sort(ends.begin(), ends.end());
  classes.resize(levels.size());
  for (std::size_t n = 0; n < ends.size(); ++n) {
    classes[ends[n].first] = static_cast<std::int32_t>(n);
  }
  for (const std::size_t level : levels) classes[level] = classes[twin[level]];
}

void Partition::Factor::keep(std::size_t count) {
  if (count >= ends.size()) return;
  std::vector<std::int32_t> renumbered(ends.size(), -1);
  decltype(ends) kept;
  for (std::size_t n = 0; n < count; ++n) {
    const std::size_t old =
        count == 1 ? ends.size() / 2 : (n * (ends.size() - 1) + (count - 1) / 2) / (count - 1);
    renumbered[old] = static_cast<std::int32_t>(n);
    kept.push_back(ends[old]);
  }
  for (std::int32_t& each : classes) each = each < 0 ? each : renumbered[each];
  ends = std::move(kept);
}

void Partition::Factor::join(std::size_t count) {
  if (count >= ends.size()) return;
  const auto joined = [&](std::size_t old) { return old * count / ends.size(); };
  decltype(ends) wider;
  for (std::size_t old = 0; old < ends.size(); ++old) {
    if (joined(old) == wider.size()) wider.push_back(ends[old]);
    wider.back().second = ends[old].second;
  }
  for (std::int32_t& each : classes) {
    if (each >= 0) each = static_cast<std::int32_t>(joined(each));
  }
  ends = std::move(wider);
}

std::int32_t Partition::Factor::class_of(const store::Row& row) const {
  if (!surveyed) return classes[axes[0]->level(row.task(), row.source_group())];
  const std::vector<store::Cell>& values = surveyed->values;
  const auto found = std::lower_bound(values.begin(), values.end(), row[column], precedes);
  if (found == values.end() || precedes(row[column], *found)) return -1;
  return classes[found - values.begin()];
}

Partition::Partition(store::Results& results, const Names& columns)
    : manifest_(&results.manifest()) {
  for (const std::string& name : columns) {
    const store::Axis* axis = manifest_->axis(name);
    if (axis == nullptr) {
      const std::size_t column = results.column(name);
      const auto surveyed = survey(results, column);
      factors_.push_back({.axes = {surveyed.get()}, .surveyed = surveyed, .column = column});
      continue;
    }
    const auto in_step = std::find_if(factors_.begin(), factors_.end(), [&](const Factor& factor) {
      return !factor.surveyed && factor.axes[0]->stride == axis->stride &&
             factor.axes[0]->values.size() == axis->values.size();
    });
    (in_step != factors_.end() ? *in_step : factors_.emplace_back()).axes.push_back(axis);
  }
  for (Factor& factor : factors_) factor.classify();
  full_size_ = size();
}

std::size_t Partition::size() const {
  std::size_t product = 1;
  for (const Factor& factor : factors_) product *= factor.ends.size();
  return product;
}

Partition& Partition::thin(std::size_t most) {
  std::vector<std::size_t> counts;
  for (const Factor& factor : factors_) counts.push_back(std::min(factor.ends.size(), most));
  while (std::accumulate(counts.begin(), counts.end(), 1.0, std::multiplies<double>()) >
         static_cast<double>(most)) {
    --*std::max_element(counts.begin(), counts.end());
  }
  for (std::size_t n = 0; n < factors_.size(); ++n) factors_[n].keep(counts[n]);
  return *this;
}

Partition& Partition::thin(std::string_view name, std::size_t most) {
  for (Factor& factor : factors_) {
    if (factor.axes[0]->name == name) factor.keep(most);
  }
  return *this;
}

Partition& Partition::coarsen(std::size_t most) {
  for (Factor& factor : factors_) factor.join(most);
  return *this;
}

std::optional<std::size_t> Partition::index(const store::Row& row) const {
  std::size_t index = 0;
  for (const Factor& factor : factors_) {
    const std::int32_t digit = factor.class_of(row);
    if (digit < 0) return std::nullopt;
    index = index * factor.ends.size() + static_cast<std::size_t>(digit);
  }
  return index;
}

std::string Partition::label(std::size_t index, const ValueLabels& own) const {
  std::string text;
  std::size_t stride = size();
  for (const Factor& factor : factors_) {
    stride /= factor.ends.size();
    const std::size_t level = factor.ends[index / stride % factor.ends.size()].first;
    for (const store::Axis* axis : factor.axes) {
      const store::Cell& value = axis->values[level];
      const auto given = std::ranges::find_if(own, [&](const ValueLabel& each) {
        return each.column == axis->name && same_value(value, each.value);
      });
      const std::string part =
          given != own.end() ? given->label : value_label(*manifest_, axis->name, value);
      text += text.empty() || part.empty() ? part : ", " + part;
    }
  }
  return text;
}

const store::Cell& Partition::first_value(std::size_t index) const {
  return factors_.at(0).axes[0]->values[factors_[0].ends[index].first];
}

const store::Cell& Partition::last_value(std::size_t index) const {
  return factors_.at(0).axes[0]->values[factors_[0].ends[index].second];
}

}  // namespace hypriv::summary
