// What a campaign survives: kills, signals, a full disk, bad plugins, and other runs beside it.
#include <algorithm>
#include <csignal>
#include <list>
#include <sstream>

#include "campaign/shards.hpp"
#include "hypriv/random.hpp"
#include "hypriv/version.hpp"
#include "store/database.hpp"
#include "trial.hpp"

namespace hypriv::test {
namespace {

const Words kOneSet{"--set", "sources.count=1",        "--set", "sources.hypotheses=2",
                    "--set", "sources.alphabet_size=2"};
const Words kOnFullDisk{"sh", "-c", "ulimit -f 400 && exec \"$@\"", "sh"};

/// Gives the trial a campaign of which a release ran one shard of two. Returns that release's
/// export of it, which this one must repeat.
std::string open_half_run(Trial& trial, const std::string& name) {
  const std::string kept = in_checkout("tests/experiments/store/kept/" + name);
  const std::string shard = store::store_name({0, 2});
  trial.out = trial.home.path();
  trial.config = kept + ".ini";
  trial.home.write(shard, read_file(kept + "/" + shard));
  std::string rows = read_file(kept + "/rows.csv");
  BOOST_TEST(run_hypriv({"export", trial.out}).out == rows);
  return rows;
}

BOOST_FIXTURE_TEST_SUITE(resume, Trial)

BOOST_AUTO_TEST_CASE(any_number_of_threads_gives_the_same_rows) {
  expect_exit(run({"--threads", "5"}), 0, "on 5 threads");
  BOOST_CHECK(read_file(out + "/results.csv") == run_hypriv({"export", out}).out);
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(a_finished_campaign_is_not_solved_again) {
  expect_exit(run(), 0);
  const std::string with_timings = read_file(out + "/results.csv");
  expect_exit(run_hypriv({"run", out + "/resolved.ini", "--out", out, "--no-report"}), 0,
              "0 to do");
  BOOST_CHECK(read_file(out + "/results.csv") == with_timings);
  BOOST_CHECK(run_hypriv({"export", out}).out == with_timings);
}

BOOST_AUTO_TEST_CASE(twenty_kills_at_random_moments_lose_no_committed_row) {
  Random random(20);
  std::size_t committed = 0;
  for (int kill = 0; kill < 20; ++kill) {
    Process process(command({"--threads", std::to_string(1 + kill % 3)}),
                    {.environment = {"PAUSE=0.01"}});
    if (kill == 10) await_rows();
    std::this_thread::sleep_for(std::chrono::duration<double>(0.3 * random.uniform()));
    process.signal(SIGKILL);
    BOOST_REQUIRE_EQUAL(process.wait().code, 128 + SIGKILL);
    if (store::store_files(out).empty()) continue;
    BOOST_CHECK_GE(count_rows(out), committed);
    committed = count_rows(out);
  }
  BOOST_CHECK(committed > 0 && committed < kTasks);
  expect_exit(run(), 0, std::to_string(committed) + " already done");
  expect_rows_of_a_clean_run();
  store::Database database(out + "/store.sqlite", store::Database::Access::existing);
  store::Statement check = database.prepare("PRAGMA integrity_check");
  BOOST_CHECK(check.step() && check.text(0) == "ok");
}

BOOST_AUTO_TEST_CASE(a_signal_commits_and_stores_no_cancelled_task) {
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) {
    for (const char* trouble : {"TROUBLE=slow", "TROUBLE=hang"}) {
      out = home / (trouble + std::to_string(signal));
      Process process(command({"--threads", "2"}), {.environment = {trouble}});
      await_rows();
      process.signal(signal);
      expect_exit(process.wait(), 128 + signal, "run the same command to resume");
      BOOST_CHECK_EQUAL(count_rows(out, Status::timeout), 0);
    }
  }
  expect_exit(run(), 0, "already done");
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(a_full_disk_is_named_and_the_store_resumes) {
  expect_exit(Process(kOnFullDisk + command()).wait(), 1, "the disk or quota is full");
  BOOST_CHECK_LT(count_rows(out), kTasks);
  expect_exit(run(), 0);
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(a_bad_solver_fails_its_own_tasks_until_they_are_retried) {
  expect_exit(run({}, {.environment = {"TROUBLE=throw"}}), 1, "thrown on purpose");
  BOOST_CHECK_EQUAL(count_rows(out), kTasks);
  BOOST_CHECK_EQUAL(count_rows(out, Status::failed), kTasks / 6);
  expect_exit(run(), 1, "--retry-failed");
  expect_exit(run({"--retry-failed"}, {.environment = {"TROUBLE=nan"}}), 1, "not stochastic");
  expect_exit(run({"--retry-failed", "--shard", "0/2"}), 0);
  expect_exit(run({"--retry-failed"}), 0);
  expect_rows_of_a_clean_run();
  expect_exit(run_hypriv({"merge", out}), 0);
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(a_bad_generator_fails_its_own_sets) {
  expect_exit(run({"--set", "sources.generator=troubled"}), 1, "no set on purpose");
  BOOST_CHECK_EQUAL(count_rows(out), kTasks);
  BOOST_CHECK_EQUAL(count_rows(out, Status::failed), kTasks / 100);
}

BOOST_AUTO_TEST_CASE(the_time_limit_ends_a_task_whether_or_not_its_solver_listens) {
  const Words limited = kOneSet + Words{"--time-limit", "0.05", "--threads", "1", "--retry-failed"};
  expect_exit(run(limited, {.environment = {"TROUBLE=hang"}}), 1, "did not stop at the time limit");
  BOOST_CHECK_EQUAL(count_rows(out), 6);
  BOOST_CHECK(read_file(out + "/results.csv") == run_hypriv({"export", out}).out);
  BOOST_CHECK_EQUAL(count_rows(out, Status::timeout), 1);
  expect_exit(run(limited, {.environment = {"TROUBLE=slow"}}), 1, "the time limit passed");
  expect_exit(run(kOneSet + Words{"--retry-failed"}), 0, "1 to do");
}

BOOST_AUTO_TEST_CASE(a_changed_config_table_or_plugin_is_refused_with_the_difference) {
  const std::string table = home.write("t.csv", "symbol,a,b\nx,1,2\ny,3,1\n");
  const Words options =
      kOneSet + Words{"--set", "sources.generator=table", "--set", "sources.file=" + table,
                      "--set", "sources.smoothing=0, 1"};
  expect_exit(run(options), 0);
  const std::string before = read_file(out + "/store.sqlite") + read_file(out + "/resolved.ini");
  expect_exit(run(options + Words{"--set", "campaign.seed=8"}), 2,
              "campaign.seed: was '0', is now '8'");
  expect_exit(run(options + Words{"--set", "campaign.seed=8", "--shard", "1/2"}), 2,
              "campaign.seed");
  expect_exit(run(options, {.environment = {"PLUGIN_VERSION=2"}}), 2,
              "version of the solver troubled: was '1', is now '2'");
  home.write("t.csv", "symbol,a,b\nx,2,4\ny,6,2\n");  // The same shares, but not once smoothed.
  expect_exit(run(options), 2, "data in t.csv");
  BOOST_CHECK(read_file(out + "/store.sqlite") + read_file(out + "/resolved.ini") == before);
  home.write("t.csv", "symbol;a;b\r\nx;1;2\r\ny;3;1\r\n");
  expect_exit(run(options), 0, "0 to do");
}

BOOST_AUTO_TEST_CASE(a_running_shard_can_be_read_but_not_run_again) {
  Process process(command({"--shard", "1/2", "--threads", "2"}), {.environment = {"TROUBLE=slow"}});
  await_rows(store::store_name({1, 2}));
  expect_exit(run({"--shard", "1/2"}), 2, "shard 1/2 is already running");
  expect_exit(run(), 2, "already running");
  expect_exit(run_hypriv({"merge", out}), 2, "still running");
  expect_exit(run({"--shard", "0/2"}), 0, "others are not yet");
  expect_exit(run_hypriv({"status", out}), 0, "running");
  expect_exit(run_hypriv({"export", out}), 0, "of 2400 tasks are missing");
  expect_exit(run_hypriv({"merge", out, "--out", home / "copy.sqlite"}), 0, "are missing");
  BOOST_CHECK_GT(count_rows(home / "copy.sqlite"), kTasks / 2);
}

BOOST_AUTO_TEST_CASE(three_shards_at_once_give_the_rows_of_a_clean_run) {
  std::list<Process> shards;
  for (const char* shard : {"0/3", "1/3", "2/3"}) {
    shards.emplace_back(command({"--shard", shard, "--threads", "2"}), slowly);
  }
  for (Process& shard : shards) expect_exit(shard.wait(), 0, "solved 800 tasks");
  expect_rows_of_a_clean_run();
  BOOST_CHECK(read_file(out + "/results.csv") == run_hypriv({"export", out}).out);
  expect_exit(Process(kOnFullDisk + Words{hypriv_command(), "merge", out}).wait(), 1, "is full");
  expect_rows_of_a_clean_run();
  expect_exit(run_hypriv({"merge", out}), 0);
  BOOST_CHECK_EQUAL(store::store_files(out).size(), 1);
  BOOST_CHECK(read_file(out + "/results.csv") == run_hypriv({"export", out}).out);
  BOOST_CHECK_EQUAL(store::Results(out).runs().size(), 3);
  expect_rows_of_a_clean_run(out + "/store.sqlite");
}

BOOST_AUTO_TEST_CASE(kept_mechanisms_stay_with_their_rows_through_a_retry_and_a_merge) {
  const auto exported = [this] {
    std::string text = run_hypriv({"export", out, "--format", "jsonl"}).out;
    for (std::size_t at = 0; (at = text.find("\"seconds\"", at)) != std::string::npos;) {
      text.erase(at, text.find(',', at) - at);
    }
    return text;
  };
  const Words kept{"--set", "campaign.mechanisms=yes", "--retry-failed"};
  expect_exit(run(kept), 0);
  const std::string clean = exported();
  BOOST_CHECK(contains(clean, "\"mechanism\":[["));
  out = home / "parts";
  expect_exit(run(kept, {.environment = {"TROUBLE=throw"}}), 1);
  for (const char* shard : {"0/2", "1/2"}) expect_exit(run(kept + Words{"--shard", shard}), 0);
  BOOST_CHECK(exported() == clean);
  expect_exit(run_hypriv({"merge", out}), 0);
  BOOST_CHECK(exported() == clean);
}

BOOST_AUTO_TEST_CASE(shards_of_another_count_do_only_what_is_missing) {
  expect_exit(run({"--shard", "0/3"}), 0);
  expect_exit(run_hypriv({"status", out, "--format", "json"}), 0, "\"missing\": 1600");
  for (const char* shard : {"0/2", "1/2"}) expect_exit(run({"--shard", shard}), 0, "already done");
  std::size_t stored = 0;
  for (const std::string& file : store::store_files(out)) stored += count_rows(file);
  BOOST_CHECK_EQUAL(stored, kTasks);
  expect_rows_of_a_clean_run();
}

// The expected rows are the export that 0.1.0 made of its own store.
BOOST_AUTO_TEST_CASE(a_campaign_that_0_1_0_left_half_done_resumes) {
  const std::string old_rows = open_half_run(*this, "half-run");
  expect_exit(run(), 0, "60 tasks, 30 already done, 30 to do");
  expect_exit(run_hypriv({"merge", out}), 0);
  const std::string all = read_file(out + "/results.csv");
  std::istringstream lines(old_rows);
  std::size_t found = 0;
  for (std::string line; std::getline(lines, line);) found += contains(all, line + "\n") ? 1 : 0;
  BOOST_TEST(found == 31U);
  BOOST_TEST(count_rows(out) == 60U);
  // Each solution that `auto` proved, in either version, still passes the checker.
  for (int task = 0; task < 60; task += 5) {
    const Outcome solution = run_hypriv({"export", out, "--solution", std::to_string(task)});
    expect_exit(run_hypriv({"verify", home.write("kept.json", solution.out)}), 0);
  }
}

BOOST_AUTO_TEST_CASE(a_campaign_that_76ed4e1_left_half_done_resumes_with_its_own_columns) {
  const std::string old_rows = open_half_run(*this, "half-run-76ed4e1");
  const Outcome resumed = run();
  expect_exit(resumed, 0, "12 tasks, 6 already done, 6 to do");
  expect_exit(resumed, 0,
              "was begun with hypriv 0.1.0, and goes on with " + std::string(version()));
  const std::vector<store::Run> runs = store::Results(out).runs();
  BOOST_TEST(runs.size() == 2U);
  BOOST_TEST(std::ranges::count(runs, "0.1.0", &store::Run::version) == 1);
  BOOST_TEST(std::ranges::count(runs, version(), &store::Run::version) == 1);
  const std::string all = read_file(out + "/results.csv");
  std::istringstream lines(old_rows);
  for (std::string line; std::getline(lines, line);) BOOST_TEST(contains(all, line + "\n"));
  BOOST_TEST(count_rows(out) == 12U);
}

BOOST_AUTO_TEST_CASE(shards_partition_any_sweep) {
  for (const std::uint64_t problems : {1ULL, 10ULL, 100'003ULL, 3'333'333'333ULL}) {
    for (const std::uint64_t count : {1, 2, 7, 30}) {
      const store::Manifest manifest{.tasks = 3 * problems, .solvers = 3};
      store::TaskRanges all;
      for (std::uint64_t index = 0; index < count; ++index) {
        const store::TaskRanges own = campaign::tasks_of_shard(manifest, {index, count});
        const double even = static_cast<double>(manifest.tasks) / static_cast<double>(count);
        BOOST_CHECK_SMALL(static_cast<double>(store::count_tasks(own)) - even, 3 + even / 1000);
        all.insert(all.end(), own.begin(), own.end());
      }
      std::sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.first < b.first; });
      store::TaskRanges whole;
      for (const store::TaskRange& range : all) store::extend(whole, range);
      BOOST_CHECK(whole == store::TaskRanges({{0, manifest.tasks}}));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
