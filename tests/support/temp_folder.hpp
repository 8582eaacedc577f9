#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hypriv::test {

/// A new, empty folder that is removed with all that it holds.
class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  const std::string& path() const { return path_; }
  /// The path of an entry.
  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }
  /// Writes a file, and returns its path.
  std::string write(std::string_view name, std::string_view bytes) const;
  /// The names of the entries, sorted.
  std::vector<std::string> names() const;

 private:
  std::string path_;
};

/// The bytes of a file. Throws where it cannot be read.
std::string read_file(const std::string& path);
bool exists(const std::string& path);
/// A path in the checkout, such as "configs/paper.ini".
std::string in_checkout(std::string_view path);

}  // namespace hypriv::test
