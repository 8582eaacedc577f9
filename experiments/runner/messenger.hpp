#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace hypriv::runner {

struct Message {
  int peer = 0;  ///< The rank that it goes to, or came from.
  std::vector<std::uint64_t> words;
};

/// Messages between the ranks of a job, in order and without waiting. Only the main thread uses
/// it. Destroying it waits until every rank does.
class Messenger {
 public:
  virtual ~Messenger() = default;

  virtual int rank() const = 0;
  virtual int ranks() const = 0;
  virtual int ranks_on_node() const = 0;
  virtual void send(Message message) = 0;
  virtual std::optional<Message> receive() = 0;
};

/// Loads and starts MPI where a launcher started this process as one of several; else null.
/// Throws InputError where hypriv was built without MPI.
std::unique_ptr<Messenger> connect_ranks();

}  // namespace hypriv::runner
