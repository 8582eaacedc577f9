#include "runner/row_bytes.hpp"

#include <cstring>
#include <variant>

namespace hypriv::runner {
namespace {

enum class CellKind : char { empty, whole, real, text };

template <class Plain>
void put(std::string& bytes, Plain value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void put_text(std::string& bytes, const std::string& text) {
  put(bytes, text.size());
  bytes += text;
}

template <class Plain>
Plain take(std::string_view& bytes) {
  Plain value{};
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

std::string take_text(std::string_view& bytes) {
  const auto size = take<std::size_t>(bytes);
  std::string text(bytes.substr(0, size));
  bytes.remove_prefix(size);
  return text;
}

void put_cell(std::string& bytes, const campaign::Cell& cell) {
  if (const auto* whole = std::get_if<std::int64_t>(&cell)) {
    put(bytes, CellKind::whole);
    put(bytes, *whole);
  } else if (const auto* real = std::get_if<double>(&cell)) {
    put(bytes, CellKind::real);
    put(bytes, *real);
  } else if (const auto* text = std::get_if<std::string>(&cell)) {
    put(bytes, CellKind::text);
    put_text(bytes, *text);
  } else {
    put(bytes, CellKind::empty);
  }
}

campaign::Cell take_cell(std::string_view& bytes) {
  const auto kind = take<CellKind>(bytes);
  if (kind == CellKind::whole) return take<std::int64_t>(bytes);
  if (kind == CellKind::real) return take<double>(bytes);
  if (kind == CellKind::text) return take_text(bytes);
  return {};
}

}  // namespace

std::string to_bytes(Status status, const campaign::Batch& row) {
  std::string bytes;
  put(bytes, status);
  put(bytes, row.cells.size());
  for (const campaign::Cell& cell : row.cells) put_cell(bytes, cell);
  for (const auto& [task, json] : row.solutions) {
    put(bytes, task);
    put_text(bytes, json);
  }
  return bytes;
}

Status append_from_bytes(std::string_view bytes, campaign::Batch& batch) {
  const auto status = take<Status>(bytes);
  for (auto cells = take<std::size_t>(bytes); cells > 0; --cells)
    batch.cells.push_back(take_cell(bytes));
  while (!bytes.empty()) {
    const auto task = take<std::int64_t>(bytes);
    batch.solutions.emplace_back(task, take_text(bytes));
  }
  return status;
}

}  // namespace hypriv::runner
