// The commands as a user calls them, and the shipped configs.
#include <sys/stat.h>

#include <sstream>

#include "trial.hpp"

namespace hypriv::test {
namespace {

/// The words of the line that starts with `first`.
Words line_starting(const std::string& text, const std::string& first) {
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with(first + " ")) continue;
    std::istringstream stream(line);
    Words words;
    for (std::string word; stream >> word;) words.push_back(word);
    return words;
  }
  return {};
}

BOOST_FIXTURE_TEST_SUITE(commands, Trial)

// D(W') / D(W*) on the paper's four pairs, computed independently by the paper's protocol.
BOOST_AUTO_TEST_CASE(the_paper_config_prints_the_published_protocols_ratios) {
  const Outcome outcome =
      run_hypriv({"run", in_checkout("configs/paper.ini")}, {.folder = home.path()});
  expect_exit(outcome, 0, "results/paper/report.html");
  for (const Words& expected : {Words{"0.0001", "0.776", "1.000", "0.998", "0.410"},
                                Words{"0.005", "0.776", "1.000", "0.998", "0.410"},
                                Words{"0.2", "0.781", "1.000", "0.999", "0.364"}}) {
    BOOST_TEST(line_starting(outcome.out, expected[0]) == expected,
               boost::test_tools::per_element());
  }
  for (const char* name : {"resolved.ini", "store.sqlite", "results.csv", "report.html"}) {
    BOOST_CHECK_MESSAGE(exists(home / "results/paper/" + name), name);
  }
}

BOOST_AUTO_TEST_CASE(many_source_groups_get_a_line_of_shares_each) {
  config = in_checkout("configs/paper.ini");
  const Outcome outcome = run({"--set", "sources.set.fifth=0.55 0.45 | 0.5 0.5", "--set",
                               "budget.epsilon=0.0001, 0.2", "--set", "sweep.solver=eit, exact"});
  // The paper's third pair, with its symbols swapped.
  BOOST_TEST(line_starting(outcome.out, "fifth") == Words({"fifth", "0.998", "0.999"}),
             boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_kept_solution_passes_verify) {
  config = in_checkout("configs/berkeley.ini");
  expect_exit(run({"--set", "budget.epsilon=0.01"}), 0);
  const Outcome kept = run_hypriv({"export", out, "--solution", "2"});
  expect_exit(kept, 0, "\"status\":\"optimal\"");
  expect_exit(run_hypriv({"verify", home.write("kept.json", kept.out)}), 0);
  expect_exit(run_hypriv({"export", out, "--format", "jsonl"}), 0, "\"mechanism\":[[");
}

BOOST_AUTO_TEST_CASE(every_solver_gives_the_same_bits_on_one_thread_and_two) {
  config = home.write("all.ini",
                      "[sources]\ngenerator = dirichlet\nalphabet_size = 2, 4\nhypotheses = 2, 3\n"
                      "[budget]\nepsilon = 0.05\n"
                      "[sweep]\nprivacy = mutual-information, local-dp\ngap = 1e-3\n"
                      "solver = auto, exact, column-generation, local-search, exhaustive, eit,\n"
                      "  eit-calibrated, randomized-response, binary, erasure\n");
  expect_exit(run({"--threads", "1"}), 0);
  const Words alone = rows_in(out);
  out = home / "two";
  expect_exit(run({"--threads", "2"}), 0);
  BOOST_TEST(rows_in(out) == alone, boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_list_that_may_hold_decimal_commas_gets_a_warning) {
  config = home.write(
      "zipf.ini", "[sources]\ngenerator = zipf\n[budget]\nepsilon = 1\n[sweep]\nsolver = eit\n");
  const auto plan = [&](const char* setting) { return run({"--dry-run", "--set", setting}); };
  expect_exit(plan("budget.epsilon=1,5, 2,5"), 0, "read as a list; write '1.5, 2.5'");
  expect_exit(plan("sources.exponent=1,5"), 0, "read as a list; write '1.5'");
  for (const char* plain : {"budget.epsilon=1,2,5", "sources.alphabet_size=2,4"}) {
    BOOST_TEST(plan(plain).err == "");
  }
}

BOOST_AUTO_TEST_CASE(results_without_a_store_are_not_written_over) {
  out = home.path();
  const std::string results = home.write("results.csv", "mine\n");
  expect_exit(run(), 2, "holds a results.csv but no store");
  expect_exit(run_hypriv({"submit", config, "--out", out, "--jobs", "2", "--dry-run"}), 2,
              "holds a results.csv but no store");
  BOOST_TEST(read_file(results) == "mine\n");
  BOOST_TEST(store::store_files(out).empty());
}

BOOST_AUTO_TEST_CASE(a_config_named_as_the_resolved_one_is_not_written_over) {
  out = home.path();
  const std::string own = home.write("resolved.ini", "; mine\n");
  expect_exit(run(), 2, "holds a resolved.ini but no store");
  BOOST_TEST(read_file(own) == "; mine\n");
}

BOOST_AUTO_TEST_CASE(a_dry_run_counts_and_estimates_and_writes_nothing) {
  const Outcome plan = run({"--dry-run"});
  expect_exit(plan, 0, "2400 (400 source sets x 3 epsilon x 2 solver)");
  expect_exit(run({"--dry-run", "--set", "sources.count=1e8"}), 0, "2400000000");
  expect_exit(run({"--set", "sources.count=1e9"}), 2, "the limit is 1e+10");
  BOOST_CHECK(!exists(out));
  expect_exit(run(), 0);
  const Words disk = line_starting(plan.out, "disk");
  BOOST_REQUIRE_EQUAL(disk.at(3), "kB");
  const auto stored = static_cast<double>(read_file(out + "/store.sqlite").size());
  BOOST_CHECK_CLOSE_FRACTION(1000 * std::stod(disk[2]), stored, 0.25);
}

BOOST_AUTO_TEST_CASE(bad_input_exits_2_before_any_work) {
  expect_exit(run({"--shard", "3/3"}), 2, "from 0 to 2");
  expect_exit(run({"--shard", "1"}), 2, "expected I/N");
  expect_exit(run({"--threads", "0"}), 2, "--threads");
  expect_exit(run({"--time-limit", "-1"}), 2, "--time-limit");
  expect_exit(run({"--set", "figure.x=epsilon", "--set", "figure.y=utilty"}), 2, "'utility'");
  BOOST_CHECK(!exists(out));
  for (const char* verb : {"status", "export", "merge"}) {
    expect_exit(run_hypriv({verb, out}), 2, "no such folder");
    expect_exit(run_hypriv({verb, home.path()}), 2, "no store");
  }
}

BOOST_AUTO_TEST_CASE(threads_follow_the_schedulers_allocation) {
  expect_exit(run({}, {.environment = {"OMP_NUM_THREADS=", "SLURM_CPUS_PER_TASK=1"}}), 0,
              "on 1 thread\n");
}

BOOST_AUTO_TEST_CASE(submit_prints_scripts_with_the_configs_resources) {
  const Words submit{"submit",
                     config,
                     "--jobs",
                     "12",
                     "--dry-run",
                     "--set",
                     "slurm.partition=short",
                     "--set",
                     "slurm.time=1-00:00:00",
                     "--set",
                     "slurm.memory=2G",
                     "--set",
                     "slurm.cpus=8",
                     "--set",
                     "slurm.max_running=4",
                     "--out"};
  const Outcome scripts = run_hypriv(submit + Words{out});
  for (const char* part :
       {"--array=0-11%4\n", "--partition=short\n", "--time=1-00:00:00\n", "--mem=2G\n",
        "--cpus-per-task=8\n", "$SLURM_ARRAY_TASK_ID/12", "afterany", " merge ", " report "}) {
    expect_exit(scripts, 0, part);
  }
  BOOST_CHECK(!exists(out));
  expect_exit(run_hypriv(submit + Words{"two\nlines"}), 2, "control characters");
}

BOOST_AUTO_TEST_CASE(submit_without_slurm_leaves_the_scripts_and_says_so) {
  const Outcome outcome = run_hypriv({"submit", config, "--jobs", "2", "--out", out},
                                     {.environment = {"PATH=" + home.path()}});
  expect_exit(outcome, 1, "cannot run sbatch");
  BOOST_CHECK(exists(out + "/slurm/array.sbatch"));
  expect_exit(run({"--set", "campaign.seed=1"}), 2, "different campaign");
}

/// A PATH whose sbatch and scontrol are scripts. sbatch keeps its words in the file "calls".
Launch with_mock_slurm(const TempFolder& folder, const std::string& config) {
  const std::string sbatch =
      "echo \"$@\" >>" + folder / "calls" + "; echo 'Welcome'; echo '41;north'";
  for (const auto& [name, body] :
       {std::pair{"sbatch", sbatch}, {"scontrol", "printf '" + config + "'"}}) {
    chmod(folder.write(name, "#!/bin/sh\n" + body).c_str(), 0755);
  }
  return {.environment = {"PATH=" + folder.path()}};
}

BOOST_AUTO_TEST_CASE(the_last_job_waits_on_the_cluster_that_took_the_array) {
  expect_exit(
      run_hypriv({"submit", config, "--jobs", "2", "--out", out}, with_mock_slurm(home, "")), 0,
      "job 41 on cluster north: 2400 tasks");
  BOOST_TEST(contains(read_file(home / "calls"), "--clusters=north --dependency=afterany:41 "));
}

BOOST_AUTO_TEST_CASE(an_array_beyond_the_clusters_limit_is_refused_before_any_work) {
  const auto submit = [this](const char* jobs, const char* limits) {
    return run_hypriv({"submit", config, "--jobs", jobs, "--out", out},
                      with_mock_slurm(home, limits));
  };
  expect_exit(submit("1002", "MaxArraySize            = 1001\n"), 2, "at most 1001");
  expect_exit(submit("51", "MaxArraySize = 1001\nSchedulerParameters = a=1,max_array_tasks=50,b\n"),
              2, "at most 50");
  BOOST_CHECK(!exists(out) && !exists(home / "calls"));
  expect_exit(submit("1001", "MaxArraySize            = 1001\n"), 0);
}

// AddressSanitizer reserves terabytes of address space.
#ifdef __SANITIZE_ADDRESS__
constexpr bool kMemoryCanBeLimited = false;
#else
constexpr bool kMemoryCanBeLimited = true;
#endif

Outcome within(const char* limit, int megabytes, const Words& words) {
  const std::string line = std::string("ulimit ") + limit + " " + std::to_string(1000 * megabytes) +
                           " && exec timeout 60 \"$@\"";
  return Process(Words{"sh", "-c", line, "sh"} + words,
                 {.environment = {"OPENBLAS_NUM_THREADS=64"}})
      .wait();
}

BOOST_AUTO_TEST_CASE(a_small_campaign_runs_within_600_mb,
                     *boost::unit_test::precondition([](auto) { return kMemoryCanBeLimited; })) {
  expect_exit(within("-v", 600, command({"--threads", "16"})), 0, "of 16 threads");
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(with_too_little_memory_a_command_ends_at_once,
                     *boost::unit_test::precondition([](auto) { return kMemoryCanBeLimited; })) {
  // A recent OpenBLAS, such as 0.3.34, maps one more buffer while it is loaded, before `main`.
  constexpr int kBlasBufferMegabytes = 135;
  for (auto [limit, megabytes] : {std::pair{"-v", 150}, {"-d", 100}}) {
    const Outcome start = within(limit, megabytes, {hypriv_command(), "--version"});
    if (contains(start.err, "OpenBLAS")) {
      expect_exit(start, 1, "Memory allocation");
      megabytes += kBlasBufferMegabytes;
    }
    expect_exit(within(limit, megabytes, {hypriv_command(), "--version"}), 0, "hypriv");
    expect_exit(within(limit, megabytes, command()), 1, "out of memory");
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
