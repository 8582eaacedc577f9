#include "store/schema.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "hypriv/error.hpp"

namespace hypriv::store {
namespace {

constexpr std::int64_t kApplicationId = 0x48595052;  // "HYPR"

constexpr const char* kFixedTables = R"(
CREATE TABLE campaign (name TEXT, tasks INTEGER, solvers INTEGER, most_sets INTEGER, config TEXT);
CREATE TABLE identity (key TEXT, value TEXT);
CREATE TABLE units (key TEXT, value TEXT);
CREATE TABLE axes (axis INTEGER PRIMARY KEY, name TEXT, stride INTEGER, part_of TEXT);
CREATE TABLE levels (axis INTEGER, level INTEGER, value, PRIMARY KEY (axis, level)) WITHOUT ROWID;
CREATE TABLE runs (started TEXT, host TEXT, version TEXT, shard TEXT, rank INTEGER,
                   threads INTEGER, time_limit TEXT, job TEXT);
CREATE TABLE solutions (task INTEGER PRIMARY KEY, solution TEXT);
)";

constexpr std::array<std::string_view, 3> kTypeNames{"INTEGER", "REAL", "TEXT"};

Cell whole(std::uint64_t number) { return static_cast<std::int64_t>(number); }

std::string outcomes_table(const Manifest& manifest) {
  std::string sql =
      "CREATE TABLE outcomes (task INTEGER PRIMARY KEY, source_group INTEGER, source_set INTEGER";
  for (const Column& column : manifest.results) {
    sql += fmt::format(", {} {}", sql_quoted(column.name),
                       kTypeNames.at(static_cast<std::size_t>(column.type)));
  }
  return sql + ")";
}

/// The rows as an export has them. Axes are looked up, so that no row repeats their text.
std::string results_view(const Manifest& manifest) {
  std::string sql = "CREATE VIEW results AS SELECT task";
  for (std::size_t n = 0; n < manifest.axes.size(); ++n) {
    const Axis& axis = manifest.axes[n];
    const std::string level = axis.stride == 0
                                  ? "source_group"
                                  : fmt::format("task / {} % {}", axis.stride, axis.values.size());
    sql += fmt::format(",\n  (SELECT value FROM levels WHERE axis = {} AND level = {}) AS {}", n,
                       level, sql_quoted(axis.name));
  }
  sql += ",\n  source_set";
  for (const Column& column : manifest.results) sql += ", " + sql_quoted(column.name);
  return sql + "\nFROM outcomes";
}

void write_facts(Database& database, const char* table, const Facts& facts) {
  Statement insert = database.prepare(fmt::format("INSERT INTO {} VALUES (?, ?)", table));
  for (const auto& [key, value] : facts) insert.run({key, value});
}

Facts read_facts(Database& database, const char* table) {
  Facts facts;
  Statement query = database.prepare(fmt::format("SELECT * FROM {} ORDER BY rowid", table));
  while (query.step()) facts.emplace_back(query.text(0), query.text(1));
  return facts;
}

void write_axes(Database& database, const std::vector<Axis>& axes) {
  Statement add_axis = database.prepare("INSERT INTO axes VALUES (?, ?, ?, ?)");
  Statement add_level = database.prepare("INSERT INTO levels VALUES (?, ?, ?)");
  for (std::size_t n = 0; n < axes.size(); ++n) {
    add_axis.run({whole(n), axes[n].name, whole(axes[n].stride), axes[n].part_of});
    for (std::size_t level = 0; level < axes[n].values.size(); ++level) {
      add_level.run({whole(n), whole(level), axes[n].values[level]});
    }
  }
}

std::vector<Axis> read_axes(Database& database) {
  std::vector<Axis> axes;
  Statement query = database.prepare(
      "SELECT level, value, name, stride, part_of FROM levels JOIN axes USING (axis) "
      "ORDER BY axis, level");
  while (query.step()) {
    if (axes.empty() || query.integer(0) == 0) {
      axes.push_back({.name = std::string(query.text(2)),
                      .stride = static_cast<std::uint64_t>(query.integer(3)),
                      .part_of = std::string(query.text(4))});
    }
    query.read(1, axes.back().values.emplace_back());
  }
  return axes;
}

std::vector<Column> read_result_columns(Database& database) {
  std::vector<Column> columns;
  Statement query = database.prepare("PRAGMA table_info(outcomes)");
  while (query.step()) {
    if (query.integer(0) < static_cast<std::int64_t>(kFirstResultCell)) continue;
    Column column{std::string(query.text(1))};
    for (std::size_t n = 0; n < kTypeNames.size(); ++n) {
      if (query.text(2) == kTypeNames[n]) column.type = static_cast<ColumnType>(n);
    }
    columns.push_back(std::move(column));
  }
  return columns;
}

void fill_store(const std::string& path, const Manifest& manifest) {
  Database database(path, Database::Access::create);
  database.execute(fmt::format(
      "PRAGMA journal_mode = OFF; BEGIN; PRAGMA application_id = {}; PRAGMA user_version = {};",
      kApplicationId, kFormatVersion));
  database.execute(kFixedTables);
  database.execute(outcomes_table(manifest));
  database.execute(results_view(manifest));
  database.prepare("INSERT INTO campaign VALUES (?, ?, ?, ?, ?)")
      .run({manifest.name, whole(manifest.tasks), whole(manifest.solvers),
            whole(manifest.most_sets), manifest.config});
  write_facts(database, "identity", manifest.identity);
  write_facts(database, "units", manifest.units);
  write_axes(database, manifest.axes);
  database.execute("COMMIT");
}

}  // namespace

void create_store(const std::string& path, const Manifest& manifest) {
  const std::string draft = path + ".draft";
  unlink(draft.c_str());
  // The journal of a store that was deleted by hand would be played back into the new one.
  unlink((path + "-journal").c_str());
  try {
    fill_store(draft, manifest);
    if (std::rename(draft.c_str(), path.c_str()) != 0) {
      throw std::system_error(errno, std::generic_category(), path);
    }
  } catch (...) {
    unlink(draft.c_str());
    throw;
  }
}

void check_format(Database& database) {
  Statement query = database.prepare("SELECT * FROM pragma_application_id, pragma_user_version");
  query.step();
  if (query.integer(0) != kApplicationId) {
    throw InputError(fmt::format("{}: not a hypriv store", database.path()));
  }
  if (query.integer(1) > kFormatVersion) {
    throw InputError(
        fmt::format("{}: the store has format {}; expected at most {}. Use a newer hypriv",
                    database.path(), query.integer(1), kFormatVersion));
  }
}

Facts read_identity(Database& database) { return read_facts(database, "identity"); }

Manifest read_manifest(Database& database) {
  Statement query = database.prepare("SELECT * FROM campaign");
  query.step();
  Manifest manifest{.name = std::string(query.text(0)),
                    .tasks = static_cast<std::uint64_t>(query.integer(1)),
                    .solvers = static_cast<std::uint64_t>(query.integer(2)),
                    .most_sets = static_cast<std::uint64_t>(query.integer(3)),
                    .config = std::string(query.text(4)),
                    .identity = read_identity(database),
                    .units = read_facts(database, "units"),
                    .axes = read_axes(database),
                    .results = read_result_columns(database)};
  if (manifest.solvers == 0 || manifest.results.empty()) {
    throw InputError(fmt::format("{}: the store has lost its campaign", database.path()));
  }
  return manifest;
}

std::vector<Run> read_runs(Database& database) {
  std::vector<Run> runs;
  Statement query = database.prepare("SELECT * FROM runs ORDER BY started");
  const auto text = [&query](int column) { return std::string(query.text(column)); };
  while (query.step()) {
    runs.push_back(
        {text(0), text(1), text(2), text(3), query.integer(4), query.integer(5), text(6), text(7)});
  }
  return runs;
}

void add_run(Database& database, const Run& run, const std::string& config) {
  database.prepare("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?)")
      .run({run.started, run.host, run.version, run.shard, run.rank, run.threads, run.time_limit,
            run.job});
  database.prepare("UPDATE campaign SET config = ?").run({config});
}

}  // namespace hypriv::store
