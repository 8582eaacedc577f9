#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace hypriv::input {

/// Numbers distinct labels in the order in which they come. It is looked up for every record, so
/// it is a flat table that takes a view and allocates nothing to find one.
class LabelIndex {
 public:
  static constexpr std::size_t kAbsent = 0xffffffff;

  std::size_t size() const { return labels_.size(); }
  const std::vector<std::string>& labels() const { return labels_; }
  std::vector<std::string> take_labels() && { return std::move(labels_); }

  /// The label's number, or kAbsent.
  std::size_t find(std::string_view label) const { return slots_[slot_of(label)]; }
  /// The label's number, which is the old size where the label is new.
  std::size_t add(std::string_view label);

 private:
  std::size_t slot_of(std::string_view label) const {
    std::uint64_t hash = 0xcbf29ce484222325;  // FNV-1a, with its high bits folded in.
    for (const unsigned char byte : label) hash = (hash ^ byte) * 0x100000001b3;
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = (hash ^ (hash >> 29)) & mask;
    while (slots_[slot] != kAbsent && labels_[slots_[slot]] != label) slot = (slot + 1) & mask;
    return slot;
  }

  std::vector<std::string> labels_;
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(256, kAbsent);
};

/// The label that a cell stands for: without the guard against spreadsheets, and in composed form.
std::string label_of(std::string_view cell);

}  // namespace hypriv::input
