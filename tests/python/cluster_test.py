"""A campaign with a metric in a .py file: on several processes, under mpirun, and after a kill."""

import concurrent.futures
import functools
import os
import signal
import subprocess
import sys
import tempfile
import textwrap
import time
import unittest
from pathlib import Path

from support import PAIR, ROOT, Case, ChiSquared, python_command

import hypriv

EXAMPLE = ROOT / "plugins/example-python"
TASKS = 12
#: It changes no row. It notes who solves, and stretches a run.
WATCHER = """
    import os, time, hypriv

    class Watcher(hypriv.Solver):
        def strength(self, problem):
            open(f"{os.environ['WATCHED']}/process-{os.getpid()}", "w").close()
            time.sleep(0.3)
            return hypriv.Strength(cost=float("inf"))

        def solve(self, problem, context):
            raise AssertionError
    """
MPI_ON_THIS_MACHINE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader", "OMPI_MCA_oob_tcp_if_include": "lo",
}


def rows_in(folder):
    rows = hypriv.Campaign(folder).to_pandas()
    return rows.drop(columns="seconds").to_csv()


@functools.cache
def rows_of_one_thread():
    with tempfile.TemporaryDirectory() as folder:
        campaign = hypriv.run(EXAMPLE / "campaign.ini", folder, threads=1, report=False)
        assert campaign.status()["statuses"]["optimal"] == TASKS / 2
        return rows_in(folder)


def is_running(process):
    """A process that has ended stays a zombie until its new parent has asked for it."""
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Example(Case):
    def setUp(self):
        super().setUp()
        self.out = self.folder / "out"
        watcher = self.folder / "watcher.py"
        watcher.write_text(textwrap.dedent(WATCHER))
        self.words = ["run", EXAMPLE / "campaign.ini", "--out", self.out, "--no-report"]
        self.watched = [*self.words, "--plugin", watcher]
        self.environment = {**os.environ, **MPI_ON_THIS_MACHINE, "WATCHED": str(self.folder)}

    def solvers(self):
        return [int(one.name.partition("-")[2]) for one in self.folder.glob("process-*")]

    def wait_until(self, condition):
        for _ in range(6000):
            if condition():
                return
            time.sleep(0.01)
        self.fail("it never happened")

    def start_slow_run(self):
        """Returns once it has stored a row."""
        run = subprocess.Popen([sys.executable, "-m", "hypriv", *self.watched, "--threads=2"],
                               env=self.environment, stderr=subprocess.PIPE, text=True,
                               start_new_session=True)
        self.addCleanup(run.communicate)
        self.addCleanup(run.kill)
        self.wait_until(lambda: (self.out / "store.sqlite").exists() and len(self.solvers()) == 2
                        and len(hypriv.Campaign(self.out).to_dict("task")["task"]))
        return run

    def assert_resumes(self):
        result = python_command(*self.words)
        self.assertRegex(result.stderr, "already done, [1-9][0-9]* to do")
        self.assertEqual(rows_in(self.out), rows_of_one_thread())


class Processes(Example):
    def test_three_processes_give_the_rows_of_one_thread_in_one_store(self):
        hypriv.run(EXAMPLE / "campaign.ini", self.out, threads=3, report=False)
        self.assertEqual(rows_in(self.out / "store.sqlite"), rows_of_one_thread())

    def test_a_killed_run_leaves_no_worker_and_resumes(self):
        run = self.start_slow_run()
        self.assertNotIn(run.pid, self.solvers())
        run.kill()
        run.wait()
        self.assert_resumes()
        self.wait_until(lambda: not any(map(is_running, self.solvers())))

    def test_ctrl_c_for_all_its_processes_fails_no_task(self):
        run = self.start_slow_run()
        os.killpg(run.pid, signal.SIGINT)
        self.assertEqual(run.wait(), 128 + signal.SIGINT)
        self.assert_resumes()

    def test_a_worker_that_dies_ends_the_run_and_its_task_gets_no_row(self):
        run = self.start_slow_run()
        os.kill(self.solvers()[0], signal.SIGKILL)
        self.assertEqual(run.wait(), 1)
        self.assertRegex(run.stderr.read(), r"worker process on task \d+ was ended by a signal")
        self.assert_resumes()

    def test_a_task_that_ignores_its_limit_is_ended_and_the_rest_go_on(self):
        class Stuck(hypriv.Solver):
            def solve(self, problem, context):
                if problem.constraints[0][1][0] < 0.25:
                    time.sleep(1000)
                return [[1], [1]]

        config = {"campaign": {"time_limit": 0.2},
                  "sources": {"generator": "explicit", "set": PAIR},
                  "budget": {"epsilon": [0.1, 0.2, 0.3]}, "sweep": {"solver": Stuck()}}
        rows = hypriv.run(config, self.out, threads=2, report=False).to_dict()
        self.assertEqual(list(rows["status"]), ["timeout", "timeout", "feasible"])

    def test_a_metric_that_needs_its_own_threads_stays_in_the_process(self):
        pool = concurrent.futures.ThreadPoolExecutor(1)
        self.addCleanup(pool.shutdown)

        class Pooled(ChiSquared):
            version = "1"

            def term(self, source, column):
                return pool.submit(ChiSquared.term, self, source, column).result()

        config = {"sources": {"generator": "explicit", "set": PAIR},
                  "budget": {"epsilon": [0.1, 0.2]},
                  "sweep": {"privacy": Pooled(), "solver": "randomized-response"}}
        with self.warns("does not work in a forked process"):
            rows = hypriv.run(config, self.out, threads=2, report=False).to_dict()
        self.assert_close(rows["leakage"], [0.1, 0.2], 1e-6)

    def test_each_worker_has_its_own_place_in_a_file_and_can_end_its_subprocesses(self):
        path = self.folder / "digits"
        path.write_text("123456789")
        file = path.open("rb", buffering=0)
        self.addCleanup(file.close)

        class FromFile(hypriv.SourceGenerator):
            version = "1"

            def generate(self, alphabet_size, hypotheses, index, seed):
                file.seek(index)
                with subprocess.Popen(["sleep", "5"]) as child:
                    time.sleep(0.02)
                    child.terminate()
                assert child.returncode == -signal.SIGTERM
                share = int(file.read(1)) / 10
                return [[0.05, 0.95], [share, 1 - share]]

        config = {"sources": {"generator": FromFile(), "count": 9}, "budget": {"epsilon": 0.1}}
        rows = hypriv.run(config, self.out, threads=3, report=False).to_dict()
        self.assert_close(rows["p2"], [n / 10 for n in range(1, 10)], 1e-15)

    def test_a_plugin_keeps_its_memory_on_one_thread_or_without_processes(self):
        seen = []

        class Noting(hypriv.Solver):
            def solve(self, problem, context):
                seen.append(os.getpid())
                return [[1], [1]]

        config = {"sources": {"generator": "explicit", "set": PAIR},
                  "budget": {"epsilon": [0.1, 0.2]}, "sweep": {"solver": Noting()}}
        hypriv.run(config, self.folder / "a", threads=2, processes=False, report=False)
        hypriv.run(config, self.folder / "b", threads=1, report=False)
        self.assertEqual(seen, [os.getpid()] * 4)


@unittest.skipUnless(os.environ.get("HYPRIV_MPIRUN"), "this build has found no MPI")
class Ranks(Example):
    def under_mpirun(self, *words):
        launcher = [os.environ["HYPRIV_MPIRUN"], "--oversubscribe", "--bind-to", "none", "-n", "3"]
        result = subprocess.run([*launcher, *map(str, words)], env=self.environment, text=True,
                                capture_output=True, timeout=300)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result

    def test_three_ranks_of_the_command_give_the_rows_of_one_thread(self):
        result = self.under_mpirun(sys.executable, "-m", "hypriv", *self.watched, "--threads=1")
        self.assertIn("chunks to 2 other ranks", result.stderr)
        self.assertEqual(len(self.solvers()), 3)
        self.assertEqual(rows_in(self.out), rows_of_one_thread())

    def test_the_compiled_program_hands_each_rank_over_and_that_forks_its_workers(self):
        result = self.under_mpirun(os.environ["HYPRIV_COMMAND"], *self.words, "--threads=2")
        self.assertIn("3 ranks of 2 threads", result.stderr)
        self.assertEqual(rows_in(self.out), rows_of_one_thread())

    def test_a_script_shares_one_campaign_and_may_run_others_on_any_ranks(self):
        self.under_mpirun(sys.executable, "-c", textwrap.dedent(f"""
            import os, hypriv
            rank, config = os.environ["OMPI_COMM_WORLD_RANK"], {str(EXAMPLE / "campaign.ini")!r}
            os.chdir(os.environ["WATCHED"])
            campaign = hypriv.run(config, "out", threads=1, report=False, plugin="watcher.py")
            assert campaign.status()["state"] == "complete" and os.path.exists("out/results.csv")
            print(campaign.solved, file=open("solved-" + rank, "w"))
            if rank == "1":
                own = hypriv.run(config, "own", set={{"sweep.solver": "randomized-response",
                                 "figure optimum.series_labels": None}}, report=False)
                assert own.solved == 6
            """))
        solved = [int(file.read_text()) for file in self.folder.glob("solved-*")]
        self.assertEqual((sum(solved), sum(map(bool, solved))), (TASKS, 3))
        self.assertEqual(rows_in(self.out), rows_of_one_thread())
