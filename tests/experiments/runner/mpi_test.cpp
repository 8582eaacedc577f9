#ifdef MPIRUN

#include <csignal>

#include "trial.hpp"

namespace hypriv::test {
namespace {

/// Three real ranks on this machine alone, however few its cores.
struct Ranks : Trial {
  const Words mpirun{"env",
                     "OMPI_ALLOW_RUN_AS_ROOT=1",
                     "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                     "OMPI_MCA_rmaps_base_oversubscribe=1",
                     "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",  // Open MPI 5.
                     "OMPI_MCA_btl=self,vader",
                     "OMPI_MCA_oob_tcp_if_include=lo",
                     "LSAN_OPTIONS=detect_leaks=0",  // Open MPI keeps memory to the end.
                     MPIRUN,
                     "-n",
                     "3"};

  /// Starts the ranks, and sends a signal to the last once it has committed a row.
  Outcome signal_a_rank(int signal) const {
    const Words note_id{"sh", "-c", "echo $$ >\"$0$OMPI_COMM_WORLD_RANK\" && exec \"$@\"",
                        home / "id"};
    Process job(mpirun + note_id + command({"--threads", "1"}), {.environment = {"PAUSE=0.1"}});
    await_rows(store::store_name({}, 2));
    kill(std::stoi(read_file(home / "id2")), signal);
    return job.wait();
  }
};

BOOST_FIXTURE_TEST_SUITE(mpi, Ranks)

BOOST_AUTO_TEST_CASE(three_ranks_share_the_tasks_and_give_the_rows_of_a_clean_run) {
  expect_exit(Process(mpirun + command({"--threads", "2"}), slowly).wait(), 0,
              "3 ranks of 2 threads");
  expect_rows_of_a_clean_run();
  BOOST_REQUIRE_EQUAL(store::store_files(out).size(), 3);
  std::size_t stored = 0;
  for (const std::string& file : store::store_files(out)) stored += count_rows(file);
  BOOST_CHECK_EQUAL(stored, kTasks);
  BOOST_CHECK(read_file(out + "/results.csv") == run_hypriv({"export", out}).out);
}

BOOST_AUTO_TEST_CASE(ranks_with_different_shards_run_them_all) {
  // Ranks 0 and 2 share a shard.
  const Words own_shard{"sh", "-c", "exec \"$@\" --shard $((OMPI_COMM_WORLD_RANK % 2))/2", "sh"};
  const Outcome outcome = Process(mpirun + own_shard + command({"--threads", "1"})).wait();
  expect_exit(outcome, 0, "shard 0/2: 1200 tasks, on 2 ranks of 1 thread");
  expect_exit(outcome, 0, "shard 1/2: 1200 tasks, on 1 thread");
  expect_rows_of_a_clean_run();
  BOOST_CHECK(exists(out + "/results.csv"));
}

BOOST_AUTO_TEST_CASE(ranks_with_different_campaigns_run_them_all) {
  const std::string script =
      "r=$OMPI_COMM_WORLD_RANK; exec \"$@\" --set campaign.name=$r --set "
      "sources.count=$((r + 1))";
  const Words own_campaign{"sh",  "-c",   script,       "sh", hypriv_command(),
                           "run", config, "--no-report"};
  expect_exit(Process(mpirun + own_campaign, {.folder = home.path()}).wait(), 0);
  for (std::size_t rank = 0; rank < 3; ++rank) {
    BOOST_TEST(count_rows(home / "results/" + std::to_string(rank)) == 24 * (rank + 1));
  }
}

BOOST_AUTO_TEST_CASE(ranks_that_share_no_folder_do_not_exit_0) {
  const Words own_disk{"sh", "-c",
                       "r=$OMPI_COMM_WORLD_RANK; mkdir -p $r/out && cd $r && exec \"$@\"", "sh"};
  out = "out";
  expect_exit(Process(mpirun + own_disk + command({"--threads", "2"}),
                      {.folder = home.path(), .environment = slowly.environment})
                  .wait(),
              1, "a rank does not share this folder");
}

BOOST_AUTO_TEST_CASE(a_run_resumes_after_a_rank_is_killed) {
  BOOST_CHECK_NE(signal_a_rank(SIGKILL).code, 0);
  BOOST_CHECK_LT(count_rows(out), kTasks);
  expect_exit(Process(mpirun + command()).wait(), 0, "already done");
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(a_signal_to_one_rank_stops_them_all) {
  expect_exit(signal_a_rank(SIGTERM), 128 + SIGTERM, "run the same command to resume");
  expect_exit(run(), 0, "already done");
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(a_fault_in_the_config_is_told_once) {
  const Outcome outcome = Process(mpirun + command({"--set", "sweep.solver=eitt"})).wait();
  expect_exit(outcome, 2, "unknown solver");
  BOOST_CHECK_EQUAL(outcome.err.find("unknown solver"), outcome.err.rfind("unknown solver"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test

#endif
