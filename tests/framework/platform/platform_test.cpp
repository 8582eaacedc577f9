#include "hypriv/platform.hpp"

#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <boost/test/unit_test.hpp>

#include "support/temp_folder.hpp"

namespace hypriv::test {
namespace {

using namespace platform;

BOOST_AUTO_TEST_CASE(a_scratch_file_keeps_its_bytes_and_has_no_name) {
  const int file = open_scratch_file();
  BOOST_TEST(write(file, "abc", 3) == 3);
  std::array<char, 4> bytes{};
  BOOST_TEST(pread(file, bytes.data(), 3, 0) == 3);
  BOOST_TEST(std::string(bytes.data()) == "abc");
  struct stat status {};
  BOOST_TEST(fstat(file, &status) == 0);
  BOOST_TEST(status.st_nlink == 0U);
  BOOST_TEST(fcntl(file, F_GETFD) == FD_CLOEXEC);
  BOOST_TEST(sync_data(file));
  close(file);
}

BOOST_AUTO_TEST_CASE(an_unnamed_file_can_be_named_wherever_it_can_be_opened) {
  const TempFolder folder;
  const int file = open_unnamed_file(folder.path(), 0600);
  BOOST_TEST(name_file(file, folder / "named") == (file >= 0));
  BOOST_TEST(exists(folder / "named") == (file >= 0));
  if (file >= 0) close(file);
}

BOOST_AUTO_TEST_CASE(a_file_has_the_time_that_it_was_given) {
  const TempFolder folder;
  const std::string path = folder.write("file", "");
  const std::array<timespec, 2> times{{{1'000'000, 0}, {1'000'000, 0}}};
  BOOST_TEST(utimensat(AT_FDCWD, path.c_str(), times.data(), 0) == 0);
  BOOST_TEST(time_written(path).first == 1'000'000);
}

BOOST_AUTO_TEST_CASE(a_locked_byte_keeps_out_another_process_and_the_next_byte_does_not) {
  const TempFolder folder;
  const std::string path = folder.write("lock", "");
  const auto take = [](int file, off_t byte) {
    struct flock range {};
    range.l_type = F_WRLCK;
    range.l_start = byte;
    range.l_len = 1;
    return lock_bytes(file, LockCall::take, range) == 0;
  };
  const int own = open(path.c_str(), O_RDWR);
  BOOST_TEST(take(own, 0));
  const pid_t child = fork();
  if (child == 0) {
    const int other = open(path.c_str(), O_RDWR);
    _exit(!take(other, 0) && take(other, 1) ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  BOOST_TEST(status == 0);
  close(own);
}

}  // namespace
}  // namespace hypriv::test
