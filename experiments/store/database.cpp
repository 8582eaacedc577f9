#include "store/database.hpp"

#include <fmt/format.h>
#include <sqlite3.h>

#include <cerrno>
#include <system_error>

#include "hypriv/error.hpp"

namespace hypriv::store {
namespace {

/// Another program's query keeps a writer from committing for as long as it runs.
constexpr int kLockPatienceMilliseconds = 600'000;

}  // namespace

void Database::Close::operator()(sqlite3* connection) const { sqlite3_close_v2(connection); }

void Statement::Finalize::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }

Database::Database(std::string path, Access access) : path_(std::move(path)) {
  const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX |
                    (access == Access::create ? SQLITE_OPEN_CREATE : 0);
  // SQLite would take a name that starts with "file:" for a URI.
  const std::string name = path_.starts_with("file:") ? "./" + path_ : path_;
  sqlite3* connection = nullptr;
  const int code = sqlite3_open_v2(name.c_str(), &connection, flags, nullptr);
  connection_.reset(connection);
  check(code);
  sqlite3_busy_timeout(connection, kLockPatienceMilliseconds);
}

void Database::check(int code) const {
  if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) return;
  const int last_errno = errno;
  std::string cause = sqlite3_errmsg(connection_.get());
  if (code == SQLITE_NOTADB || code == SQLITE_CORRUPT || code == SQLITE_ERROR) {
    throw InputError(fmt::format("{}: {}; expected an intact hypriv store", path_, cause));
  }
  if (code == SQLITE_FULL) cause = "the disk is full";
  if (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) {
    const int recorded = sqlite3_system_errno(connection_.get());
    const int reason = recorded != 0 ? recorded : last_errno;
    if (reason != 0) cause += ": " + std::generic_category().message(reason);
    if (reason == EFBIG || reason == EDQUOT || reason == ENOSPC) {
      cause += " (the disk or quota is full)";
    }
  }
  throw std::runtime_error(fmt::format("{}: {}", path_, cause));
}

void Database::execute(const std::string& sql) {
  check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

Statement Database::prepare(const std::string& sql) {
  sqlite3_stmt* prepared = nullptr;
  check(sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &prepared, nullptr));
  Statement statement;
  statement.database_ = this;
  statement.statement_.reset(prepared);
  return statement;
}

bool Database::moved() const {
  int moved = 0;
  sqlite3_file_control(connection_.get(), "main", SQLITE_FCNTL_HAS_MOVED, &moved);
  return moved != 0;
}

std::size_t Database::most_parameters() const {
  return sqlite3_limit(connection_.get(), SQLITE_LIMIT_VARIABLE_NUMBER, -1);
}

std::size_t Database::longest_row() const {
  return sqlite3_limit(connection_.get(), SQLITE_LIMIT_LENGTH, -1);
}

void Statement::bind(const Cell* cells, std::size_t count) {
  sqlite3_stmt* statement = statement_.get();
  reset();
  for (int n = 1; n <= static_cast<int>(count); ++n) {
    const Cell& cell = cells[n - 1];
    if (const auto* real = std::get_if<double>(&cell)) {
      sqlite3_bind_double(statement, n, *real);
    } else if (const auto* whole = std::get_if<std::int64_t>(&cell)) {
      sqlite3_bind_int64(statement, n, *whole);
    } else if (const auto* text = std::get_if<std::string>(&cell)) {
      database_->check(sqlite3_bind_text64(statement, n, text->data(), text->size(), SQLITE_STATIC,
                                           SQLITE_UTF8));
    } else {
      sqlite3_bind_null(statement, n);
    }
  }
}

bool Statement::step() {
  const int code = sqlite3_step(statement_.get());
  database_->check(code);
  return code == SQLITE_ROW;
}

void Statement::run(const std::vector<Cell>& parameters) {
  bind(parameters.data(), parameters.size());
  step();
}

void Statement::reset() { sqlite3_reset(statement_.get()); }

std::int64_t Statement::integer(int column) const {
  return sqlite3_column_int64(statement_.get(), column);
}

std::string_view Statement::text(int column) const {
  const auto* bytes = reinterpret_cast<const char*>(sqlite3_column_text(statement_.get(), column));
  if (bytes == nullptr) return {};
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

void Statement::read(int column, Cell& cell) const {
  sqlite3_value* value = sqlite3_column_value(statement_.get(), column);
  switch (sqlite3_value_type(value)) {
    case SQLITE_FLOAT:
      cell = sqlite3_value_double(value);
      break;
    case SQLITE_INTEGER:
      cell = std::int64_t{sqlite3_value_int64(value)};
      break;
    case SQLITE_TEXT:
      if (!std::holds_alternative<std::string>(cell)) cell.emplace<std::string>();
      std::get<std::string>(cell) = text(column);
      break;
    default:
      cell = std::monostate();
  }
}

std::string sql_quoted(std::string_view text, char quote) {
  std::string quoted(1, quote);
  for (const char letter : text) quoted.append(letter == quote ? 2 : 1, letter);
  return quoted + quote;
}

}  // namespace hypriv::store
