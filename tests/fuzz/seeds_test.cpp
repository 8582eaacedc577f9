// The fuzzer's seeds include the inputs with which it found a fault.
#include <boost/test/unit_test.hpp>
#include <filesystem>

#include "support/temp_folder.hpp"
#include "targets.hpp"

namespace hypriv::test {
namespace {

BOOST_AUTO_TEST_CASE(every_seed_whole_or_cut_short_is_read_or_refused) {
  for (const auto& [name, target] : fuzz::targets()) {
    const std::filesystem::directory_iterator seeds(in_checkout("tests/fuzz/seeds/" + name));
    for (const auto& seed : seeds) {
      const std::string bytes = read_file(seed.path());
      BOOST_TEST_CONTEXT(seed.path()) {
        for (const std::size_t size : {bytes.size(), bytes.size() / 2, bytes.size() / 3}) {
          BOOST_CHECK_NO_THROW(target(bytes.substr(0, size)));
        }
      }
    }
  }
}

}  // namespace
}  // namespace hypriv::test
