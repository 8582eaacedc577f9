#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace hypriv::runner {

struct Message {
  int peer = 0;  ///< The rank that it goes to, or came from.
  std::vector<std::uint64_t> words;
};

/// Messages between the ranks that do the same work, in order and without waiting. One thread
/// uses it. Destroying it waits until every rank of the launch does.
class Messenger {
 public:
  virtual ~Messenger() = default;

  virtual int rank() const = 0;
  virtual int ranks() const = 0;
  /// Of the whole launch, whatever their work.
  virtual int ranks_on_node() const = 0;
  virtual void send(Message message) = 0;
  virtual std::optional<Message> receive() = 0;
  /// A rank is lost, so the destructor must not wait.
  virtual void abandon() = 0;
};

/// Loads and starts MPI, in a process that a launcher has started. Ranks work together where they
/// give the same `work`. Null where hypriv has no MPI module that loads.
std::unique_ptr<Messenger> connect_ranks(std::string_view work);

}  // namespace hypriv::runner
