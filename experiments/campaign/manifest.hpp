// What a campaign says about itself: enough to read every row without the config, its data files
// or its plugins.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hypriv/experiments/results.hpp"

namespace hypriv::campaign {

using experiments::Cell;
using experiments::Column;
using experiments::ColumnType;

/// The cell's number, whole or real; nothing for the other cells.
std::optional<double> number_of(const Cell& cell);
/// The cell as a person reads it, numbers at full precision. Empty for an empty cell.
std::string text_of(const Cell& cell);

using Facts = std::vector<std::pair<std::string, std::string>>;

/// The value under `key`; empty where there is none.
std::string_view fact(const Facts& facts, std::string_view key);

/// A column whose value follows from the task's number.
struct Axis {
  std::string name;
  std::vector<Cell> values;  ///< By level.
  /// The level is task / stride % values.size(). At 0, it is the row's source group.
  std::uint64_t stride = 0;
  /// The axis that this one only spells out, as `renyi.order` does `utility_metric`; else empty.
  std::string part_of;

  std::size_t level(std::uint64_t task, std::size_t source_group) const {
    return stride == 0 ? source_group : task / stride % values.size();
  }
  /// The values that occur, each once, in the order of the sweep. Empty cells are left out.
  std::vector<Cell> distinct() const;
};

/// A stored row starts with these three cells. The rest follow Manifest::results.
enum StoredCell : std::size_t { kTaskCell, kSourceGroupCell, kSourceSetCell, kFirstResultCell };

/// The last result. A campaign that was begun without it goes on without it.
inline constexpr const char* kProofColumn = "proof";

struct Manifest {
  std::string name;
  std::uint64_t tasks = 0;
  /// The last axis that is no part of another is `solver`, with stride 1: task / solvers numbers
  /// the problem, and the rows of one problem are neighbours.
  std::uint64_t solvers = 1;
  std::uint64_t most_sets = 1;  ///< The most source sets in a group.
  std::string config;           ///< The resolved config, as INI.
  /// All that the results depend on, such as "campaign.seed", "budget.scale" and "budget.match".
  /// Runs that differ in it never share a folder.
  Facts identity;
  Facts units;                  ///< "nats" or nothing, by a metric as it stands in its column.
  std::vector<Axis> axes;       ///< Those of the sources first, then from the slowest.
  std::vector<Column> results;  ///< The first is `status`.

  std::size_t stored_cells() const { return kFirstResultCell + results.size(); }
  bool keeps_mechanisms() const { return fact(identity, "campaign.mechanisms") == "yes"; }
  /// The columns of an export: `task`, the axes, `source_set` and the results.
  std::vector<Column> columns() const;
  const Axis* axis(std::string_view column) const;
};

/// The facts about an outside plugin that go beyond its version start with these words: a digest of
/// its code, and its values on fixed inputs. A store may lack them, and then agrees with any.
inline constexpr std::string_view kCodeFact = "code of the ";
inline constexpr std::string_view kValuesFact = "values of the ";
bool is_plugin_fact(std::string_view key);
bool has_plugin_facts(const Facts& facts);

/// The release that began a store file. This one resumes the campaigns of all before it.
inline constexpr std::string_view kReleaseFact = "version of hypriv";

/// A line for each fact that differs, "key: was 'a', is now 'b'". Empty where they are the same.
std::string differences(const Facts& before, const Facts& now);

}  // namespace hypriv::campaign
