#pragma once

#include <boost/test/unit_test.hpp>
#include <thread>

#include "store/folder.hpp"
#include "store/results.hpp"
#include "support/process.hpp"

namespace hypriv::test {

using Words = std::vector<std::string>;

inline Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Every row of a campaign as text, without its timing.
inline Words rows_in(const std::string& path) {
  store::Results results(path);
  const std::size_t seconds = results.column("seconds");
  Words rows;
  results.for_each([&](const store::Row& row) {
    std::string& line = rows.emplace_back();
    for (std::size_t column = 0; column < results.columns().size(); ++column) {
      if (column != seconds) line += row.text(column) + "|";
    }
  });
  return rows;
}

inline std::size_t count_rows(const std::string& path, std::optional<Status> wanted = {}) {
  store::Results results(path);
  std::size_t count = 0;
  results.for_each_status({{0, results.manifest().tasks}}, [&](std::uint64_t, Status status) {
    if (!wanted || status == *wanted) ++count;
  });
  return count;
}

inline void expect_exit(const Outcome& outcome, int code, std::string_view part = {}) {
  BOOST_CHECK_MESSAGE(outcome.code == code && contains(outcome.out + outcome.err, part),
                      "expected exit " << code << " and '" << part << "'; found " << outcome.code
                                       << ":\n"
                                       << outcome.out << outcome.err);
}

/// A campaign in a folder of its own, with a solver that can be slowed or troubled.
struct Trial {
  static constexpr std::size_t kTasks = 2400;
  /// Stretches a run to some seconds, and changes no row.
  const Launch slowly{.environment = {"PAUSE=0.004"}};

  TempFolder home;
  std::string out = home / "out";
  std::string config =
      home.write("trial.ini", "[campaign]\nplugin = " TROUBLED_PLUGIN
                              "\n"
                              "[sources]\ngenerator = dirichlet\nalphabet_size = 2, 5\n"
                              "hypotheses = 2, 3\ncount = 100\n"
                              "[budget]\nepsilon = 0.001, 0.01, 0.1\n"
                              "[sweep]\nsolver = eit, troubled\n");

  Words command(const Words& options = {}) const {
    return Words{hypriv_command(), "run", config, "--out", out, "--no-report"} + options;
  }
  Outcome run(const Words& options = {}, const Launch& launch = {}) const {
    return Process(command(options), launch).wait();
  }

  /// Waits until the store file of this name has a row.
  void await_rows(const std::string& name = store::store_name()) const {
    for (int attempt = 0; !exists(out + "/" + name) || count_rows(out + "/" + name) == 0;
         ++attempt) {
      BOOST_REQUIRE_LT(attempt, 6000);
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  }

  void expect_rows_of_a_clean_run(const std::string& path = {}) const {
    static const Words clean = [] {
      const Trial trial;
      expect_exit(trial.run({"--threads", "1"}), 0);
      return rows_in(trial.out);
    }();
    BOOST_REQUIRE_EQUAL(clean.size(), kTasks);
    BOOST_CHECK(rows_in(path.empty() ? out : path) == clean);
  }
};

}  // namespace hypriv::test
