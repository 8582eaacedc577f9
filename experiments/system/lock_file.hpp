#pragma once

#include <cstdint>
#include <string>

namespace hypriv::system {

/// Advisory locks on single bytes of a file. They work on NFS and Lustre as SQLite's own do, and
/// end with the object or the process, however that ends. A forked child holds none of them.
class LockFile {
 public:
  enum class Mode { shared, exclusive };

  /// Makes the file `name` in the folder. Throws InputError where that cannot be written to.
  LockFile(const std::string& folder, const std::string& name);
  LockFile(const LockFile&) = delete;
  LockFile& operator=(const LockFile&) = delete;
  ~LockFile();

  /// Returns false where another holds the byte. Throws InputError where there are no locks.
  bool try_lock(std::int64_t byte, Mode mode);
  /// Waits until this object alone holds the byte.
  void lock(std::int64_t byte);
  void unlock(std::int64_t byte);
  /// Gives up that byte and all that follow.
  void unlock_from(std::int64_t byte);

  /// The one number that the file holds; 0 at first. A lock makes it the same on every host.
  std::uint64_t read_number() const;
  void write_number(std::uint64_t number);

  /// Whether another object holds the byte. Changes nothing in the folder.
  static bool is_held(const std::string& folder, const std::string& name, std::int64_t byte);

 private:
  bool set(std::int64_t byte, int type, bool wait);

  std::string folder_;
  int descriptor_ = -1;
};

}  // namespace hypriv::system
