#include "store/results.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <future>
#include <set>

#include "hypriv/error.hpp"
#include "hypriv/platform.hpp"
#include "monitor/messages.hpp"
#include "store/folder.hpp"
#include "store/schema.hpp"

namespace hypriv::store {
namespace {

std::vector<std::string> files_at(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) {
    throw InputError(
        fmt::format("{}: no such folder; expected one that `hypriv run` wrote to", path));
  }
  if (!S_ISDIR(status.st_mode)) return {path};
  std::vector<std::string> files = store_files(path);
  if (files.empty()) {
    throw InputError(fmt::format(
        "{}: no store is in this folder; expected one that `hypriv run` wrote to", path));
  }
  return files;
}

/// "0.1.0, 0.2.0": that of a store file, and those of all runs.
std::string releases_in(const std::vector<Run>& runs, const std::string& first) {
  std::set<std::string> releases{first};
  for (const Run& run : runs) releases.insert(run.version);
  return fmt::format("{}", fmt::join(releases, ", "));
}

/// A cluster leaves more files than the usual soft limit of 1,024 lets a process open.
void allow_open_files(std::size_t files) {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || 2 * files < limit.rlim_cur) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

struct Results::Part {
  explicit Part(const std::string& path)
      : database(path, Database::Access::existing), written(platform::time_written(path)) {
    check_format(database);
    database.execute("PRAGMA cache_size = 8");  // Rows are read once, and the files may be many.
  }

  Database database;
  std::pair<std::int64_t, std::int64_t> written;
  Statement rows;
  std::uint64_t next = 0;  ///< No task between the last window and this one is in the file.
};

/// The rows of a short range of tasks, from all files. They are copied out so that no file stays
/// locked against its writer while they are visited.
class Results::Window {
 public:
  Window(const Manifest& manifest, std::size_t cells, std::size_t rows)
      : manifest_(manifest), width_(cells), cells_(rows * cells), origins_(rows) {
    for (const Axis& axis : manifest.axes) {
      if (axis.stride == 0) groups_ = std::min(groups_, axis.values.size());
    }
  }

  /// Reads the start of `range`. Returns the next task after that which may be stored.
  std::uint64_t fill(TaskRange range, const std::vector<std::unique_ptr<Part>>& parts) {
    range_ = {range.first, std::min(range.first + origins_.size(), range.end)};
    std::fill_n(origins_.begin(), range_.size(), nullptr);
    std::uint64_t next = range.end;
    for (const auto& part : parts) {
      load(*part);
      next = std::min(next, std::max(part->next, range_.end));
    }
    return next;
  }

  TaskRange range() const { return range_; }
  Part* origin(std::uint64_t task) const { return origins_[task - range_.first]; }
  Row row(std::uint64_t task) const { return {manifest_, &cells_[(task - range_.first) * width_]}; }

 private:
  void load(Part& part) {
    if (part.next >= range_.end) return;
    if (part.database.moved()) {
      throw std::runtime_error(part.database.path() +
                               " was merged or removed meanwhile; try again");
    }
    const Cell first = static_cast<std::int64_t>(range_.first);
    part.rows.bind(&first, 1);
    for (;;) {
      part.next = part.rows.step() ? part.rows.integer(kTaskCell) : manifest_.tasks;
      if (part.next >= range_.end) break;
      if (origin(part.next) == nullptr || replaces_failure(part)) take(part);
    }
    part.rows.reset();
  }

  bool replaces_failure(const Part& part) const {
    return is_failure(row(part.next).status()) &&
           !is_failure(parse_status(part.rows.text(kFirstResultCell)));
  }

  void take(Part& part) {
    const std::size_t slot = part.next - range_.first;
    Cell* cells = &cells_[slot * width_];
    for (std::size_t n = 0; n < width_; ++n) part.rows.read(static_cast<int>(n), cells[n]);
    const auto* group = std::get_if<std::int64_t>(&cells[kSourceGroupCell]);
    if (group == nullptr || static_cast<std::size_t>(*group) >= groups_ ||
        !std::holds_alternative<std::string>(cells[kFirstResultCell])) {
      throw InputError(
          fmt::format("{}: the row of task {} is damaged", part.database.path(), part.next));
    }
    origins_[slot] = &part;
  }

  const Manifest& manifest_;
  std::size_t width_;
  std::size_t groups_ = SIZE_MAX;
  TaskRange range_;
  std::vector<Cell> cells_;
  std::vector<Part*> origins_;
};

Results::Results(const std::string& path) { open(files_at(path)); }

Results::Results(const std::vector<std::string>& files) { open(files); }

Results::~Results() = default;

void Results::open(const std::vector<std::string>& files) {
  allow_open_files(files.size());
  for (const std::string& file : files) parts_.push_back(std::make_unique<Part>(file));
  std::stable_sort(parts_.begin(), parts_.end(),
                   [](const auto& a, const auto& b) { return a->written > b->written; });
  Database* latest = &parts_.at(0)->database;
  const Facts identity = read_identity(*latest);
  std::string latest_start;
  for (const auto& part : parts_) {
    const std::string changes = differences(identity, read_identity(part->database));
    if (!changes.empty()) {
      throw InputError(fmt::format("{} and {} belong to different campaigns:{}", latest->path(),
                                   part->database.path(), changes));
    }
    for (Run& run : read_runs(part->database)) {
      if (run.started > latest_start) {
        latest_start = run.started;
        latest = &part->database;
      }
      runs_.push_back(std::move(run));
    }
  }
  std::stable_sort(runs_.begin(), runs_.end(),
                   [](const Run& a, const Run& b) { return a.started < b.started; });
  manifest_ = read_manifest(*latest);
  columns_ = manifest_.columns();
}

std::optional<std::size_t> Results::find_column(std::string_view name) const {
  for (std::size_t n = 0; n < columns_.size(); ++n) {
    if (columns_[n].name == name) return n;
  }
  return std::nullopt;
}

std::size_t column_named(const std::vector<Column>& columns, std::string_view name) {
  std::vector<std::string> names;
  for (const Column& each : columns) {
    if (each.name == name) return names.size();
    names.push_back(each.name);
  }
  throw InputError(unknown_name("column", name, names));
}

Facts Results::provenance() const {
  Facts facts{{"campaign", manifest_.name},
              {"seed", std::string(fact(manifest_.identity, "campaign.seed"))},
              {"store format", std::to_string(kFormatVersion)}};
  for (const auto& entry : manifest_.identity) {
    const std::string& key = entry.first;
    if (key.starts_with("version of ") || key.starts_with("data in ")) facts.push_back(entry);
    if (key == campaign::kReleaseFact) facts.back().second = releases_in(runs_, entry.second);
  }
  if (runs_.empty()) return facts;
  std::vector<std::string> hosts;
  for (const Run& run : runs_) hosts.push_back(run.host);
  std::sort(hosts.begin(), hosts.end());
  const auto others = std::unique(hosts.begin(), hosts.end()) - hosts.begin() - 1;
  facts.emplace_back("host", hosts[0] + (others > 0 ? fmt::format(" and {} more", others) : ""));
  facts.emplace_back("first started", runs_.front().started);
  if (runs_.size() > 1) facts.emplace_back("last started", runs_.back().started);
  return facts;
}

std::vector<std::string> Results::files() const {
  std::vector<std::string> paths;
  for (const auto& part : parts_) paths.push_back(part->database.path());
  return paths;
}

TaskRanges Results::walk(const TaskRanges& wanted, std::size_t cells,
                         const std::function<void(const Row&)>& visit) {
  const char* columns =
      cells == manifest_.stored_cells() ? "*" : "task, source_group, source_set, status";
  for (const auto& part : parts_) {
    part->next = 0;
    part->rows = part->database.prepare(
        fmt::format("SELECT {} FROM outcomes WHERE task >= ? ORDER BY task", columns));
  }
  // Coming back to a file costs its lock, and as much as twenty rows.
  constexpr std::size_t kMostWindowCells = 1 << 20;
  std::size_t longest = 1;
  for (const TaskRange& range : wanted) longest = std::max<std::size_t>(longest, range.size());
  const std::size_t rows = std::min(
      {std::max<std::size_t>(2048, 40 * parts_.size()), kMostWindowCells / cells, longest});
  std::array windows{Window(manifest_, cells, rows), Window(manifest_, cells, rows)};
  TaskRanges missing;
  for (const TaskRange& range : wanted) {
    std::uint64_t next = windows[0].fill(range, parts_);
    for (std::size_t turn = 0;; turn = 1 - turn) {
      monitor::check_stop();
      // The next window is read while this one is visited.
      std::future<std::uint64_t> ahead;
      if (next < range.end) {
        ahead = std::async([&, turn] {
          const std::lock_guard lock(reading_);
          return windows[1 - turn].fill({next, range.end}, parts_);
        });
      }
      const Window& window = windows[turn];
      for (std::uint64_t task = window.range().first; task < window.range().end; ++task) {
        visited_ = window.origin(task);
        visited_ != nullptr ? visit(window.row(task)) : extend(missing, {task, task + 1});
      }
      extend(missing, {window.range().end, next});
      if (!ahead.valid()) break;
      next = ahead.get();
    }
  }
  return missing;
}

TaskRanges Results::for_each(const std::function<void(const Row&)>& visit) {
  return for_each({{0, manifest_.tasks}}, visit);
}

TaskRanges Results::for_each(const TaskRanges& wanted,
                             const std::function<void(const Row&)>& visit) {
  return walk(wanted, manifest_.stored_cells(), visit);
}

TaskRanges Results::for_each_status(const TaskRanges& wanted,
                                    const std::function<void(std::uint64_t, Status)>& visit) {
  return walk(wanted, kFirstResultCell + 1,
              [&visit](const Row& row) { visit(row.task(), row.status()); });
}

std::optional<std::string> Results::solution(const Row& row) {
  const std::lock_guard lock(reading_);
  Database& database = visited_->database;
  Statement whole =
      database.prepare(fmt::format("SELECT solution FROM solutions WHERE task = {}", row.task()));
  if (!whole.step()) return std::nullopt;
  std::string json(whole.text(0));
  if (!json.empty()) return json;
  Statement pieces = database.prepare(
      fmt::format("SELECT piece FROM solution_pieces WHERE task = {} ORDER BY start", row.task()));
  while (pieces.step()) json += pieces.text(0);
  return json;
}

// The member comes before any object of a plugin's, and within a string a quote is escaped.
std::optional<std::string> Results::mechanism(const Row& row) {
  constexpr std::string_view kKey = "\"mechanism\":";
  const std::string json = solution(row).value_or("");
  const std::size_t key = json.find(kKey);
  const std::size_t start = key + kKey.size();
  if (key == std::string::npos || json[start] != '[') return std::nullopt;
  return json.substr(start, json.find("]]", start) + 2 - start);
}

std::string missing_notice(const TaskRanges& missing, std::uint64_t tasks) {
  if (missing.empty()) return {};
  return fmt::format("{} of {} tasks are missing: {}", count_tasks(missing), tasks,
                     describe(missing));
}

void check_none_lost(const TaskRanges& missing, std::uint64_t tasks) {
  if (missing.empty()) return;
  throw std::runtime_error(missing_notice(missing, tasks) +
                           ". They were solved, so a store file was removed, or a rank does not "
                           "share this folder");
}

}  // namespace hypriv::store
