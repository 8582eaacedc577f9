// Ranks that share a campaign through its folder, as under a launcher that offers no MPI.
#include <csignal>
#include <list>

#include "store/team.hpp"
#include "trial.hpp"

namespace hypriv::test {
namespace {

struct PlainSrun : Trial {
  Launch as_rank(int rank, const std::string& more = "PAUSE=0.004") const {
    return {
        .environment = {"SLURM_STEP_NUM_TASKS=3", "SLURM_PROCID=" + std::to_string(rank), more}};
  }
  Words one_thread() const { return command({"--threads", "1"}); }

  std::size_t rows_in_all_files() const {
    std::size_t stored = 0;
    for (const std::string& file : store::store_files(out)) stored += count_rows(file);
    return stored;
  }
};

BOOST_FIXTURE_TEST_SUITE(team, PlainSrun)

BOOST_AUTO_TEST_CASE(each_task_is_taken_once_whatever_the_order_of_the_members) {
  store::Team leader(out, 2);
  leader.open();
  store::Team helper(out, 0);
  BOOST_TEST((leader.leads() && helper.works() && !helper.leads()));
  store::TaskRanges first{{0, 3}, {10, 14}};
  store::TaskRanges second = first;
  BOOST_CHECK(helper.take(second, 4) == store::TaskRanges({{0, 3}, {10, 11}}));
  BOOST_CHECK(leader.take(first, 2) == store::TaskRanges({{11, 13}}));
  BOOST_CHECK(helper.take(second, 9) == store::TaskRanges({{13, 14}}));
  BOOST_TEST((leader.take(first, 1).empty() && first.empty() && second.empty()));
  BOOST_TEST(!leader.gather());
  helper.leave();
  BOOST_TEST((leader.gather() && !helper.leader_has_left()));
  BOOST_TEST(!store::Team(out, 1).works());
}

BOOST_AUTO_TEST_CASE(three_ranks_share_the_tasks_and_give_the_rows_of_a_clean_run) {
  std::list<Process> ranks;
  for (int rank = 0; rank < 3; ++rank) ranks.emplace_back(one_thread(), as_rank(rank));
  for (Process& rank : ranks) {
    expect_exit(rank.wait(), 0);
    BOOST_TEST(exists(out + "/results.csv"));  // No rank ends before the campaign has.
  }
  expect_rows_of_a_clean_run();
  BOOST_TEST(store::store_files(out).size() == 3U);
  for (const std::string& file : store::store_files(out)) BOOST_TEST(count_rows(file) > 0U);
  BOOST_TEST(rows_in_all_files() == kTasks);
  BOOST_CHECK(read_file(out + "/results.csv") == run_hypriv({"export", out}).out);
}

BOOST_AUTO_TEST_CASE(a_rank_that_no_other_joins_does_it_all_in_one_store) {
  expect_exit(run({}, as_rank(1, "PAUSE=0")), 0, "solved 2400 tasks");
  expect_rows_of_a_clean_run(out + "/store.sqlite");
}

BOOST_AUTO_TEST_CASE(a_shell_that_srun_has_started_is_no_rank) {
  expect_exit(run({"--threads", "2"}, as_rank(0, "SLURM_PTY_PORT=1")), 0, "tasks, on 2 threads");
}

BOOST_AUTO_TEST_CASE(the_leader_solves_what_a_killed_rank_had_taken) {
  Process leader(one_thread(), as_rank(0, "PAUSE=0.002"));
  await_rows();
  Process helper(one_thread(), as_rank(1, "PAUSE=0.05"));
  await_rows(store::store_name({}, 1));
  helper.signal(SIGKILL);
  BOOST_TEST(helper.wait().code != 0);
  expect_exit(leader.wait(), 0, "solved 2400 tasks");
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(another_rank_takes_the_place_of_a_killed_leader) {
  Process leader(one_thread(), as_rank(0, "PAUSE=0.05"));
  await_rows();
  Process helper(one_thread(), as_rank(1, "PAUSE=0.002"));
  await_rows(store::store_name({}, 1));
  leader.signal(SIGKILL);
  BOOST_TEST(leader.wait().code != 0);
  expect_exit(helper.wait(), 0);
  BOOST_TEST(exists(out + "/results.csv"));
  expect_rows_of_a_clean_run();
}

BOOST_AUTO_TEST_CASE(a_rank_that_comes_too_late_writes_nothing_and_checks_its_campaign) {
  expect_exit(run({}, as_rank(0, "PAUSE=0")), 0);
  expect_exit(run({}, as_rank(1, "PAUSE=0")), 0);
  BOOST_TEST(store::Results(out).runs().size() == 1U);
  expect_exit(run({"--set", "campaign.seed=5"}, as_rank(2)), 2, "different campaign");
}

BOOST_AUTO_TEST_CASE(a_rank_does_not_join_a_run_that_shares_nothing) {
  Process alone(one_thread(), slowly);
  await_rows();
  expect_exit(run({}, as_rank(1)), 2, "already running");
  alone.signal(SIGTERM);
  expect_exit(alone.wait(), 128 + SIGTERM);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
