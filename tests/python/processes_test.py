"""Forked children, pickles and Ctrl-C."""

import os
import pickle
import signal
import threading

import numpy as np
from support import FOUR, PAIR, Case, ChiSquared, divergence, information, script

import hypriv


class Forks(Case):
    def test_a_forked_child_solves_on_several_threads_after_its_parent_did(self):
        result = script("""
            import os, signal, numpy, hypriv
            sources = numpy.random.default_rng(0).dirichlet([1] * 100_000, 2)
            def utility():
                return hypriv.solve(sources, 0.1, privacy="local-dp", threads=2).utility
            before = utility()
            if (child := os.fork()) == 0:
                signal.alarm(200)  # A child that hangs must not outlive the test.
                os._exit(utility() != before)
            print(os.waitpid(child, 0)[1], utility() == before)
            """)
        self.assertEqual(result.stdout, "0 True\n", result.stderr)


class Pickles(Case):
    mechanism = np.array([[0.9, 0.1], [0.6, 0.4], [0.3, 0.7], [0.2, 0.8]])

    def test_a_problem_keeps_its_metrics_and_budgets(self):
        solution = hypriv.solve(FOUR, [0.1, 0.05], contrast="all-pairs", outputs=2)
        problem = pickle.loads(pickle.dumps(solution.problem))
        self.assertEqual((problem.outputs, sorted(problem.pairs)), (2, [(0, 1), (1, 0)]))
        uses = np.array([information(source, self.mechanism) for source in FOUR]) / [0.1, 0.05]
        self.assert_close(problem.budget_use(self.mechanism), max(uses), 1e-12)
        utility = min(divergence(pair, self.mechanism) for pair in (FOUR, FOUR[::-1]))
        self.assert_close(problem.utility_of(self.mechanism), utility, 1e-12)

    def test_another_process_reads_a_solution_and_a_problem_with_a_python_metric(self):
        solution = hypriv.solve(PAIR, 0.1, privacy=ChiSquared(), symbols=["no", "yes"])
        path = self.folder / "both.pickle"
        path.write_bytes(pickle.dumps((solution, solution.problem)))
        result = script(f"""
            import pickle
            solution, problem = pickle.load(open({str(path)!r}, "rb"))
            print(*solution.symbols, solution.proof, bool(solution.verify()), solution.utility)
            print(round(problem.budget_use([[1, 0], [0, 1]]), 9))
            """)
        # The identity on two symbols has a chi-squared information of 1.
        self.assertEqual(result.stdout, f"no yes checked True {solution.utility}\n10.0\n",
                         result.stderr)

    def test_a_solver_can_pickle_the_problem_that_it_is_given(self):
        class Sending(hypriv.Solver):
            def solve(self, problem, context):
                return pickle.loads(pickle.dumps(problem)).shrink_to_budget(np.eye(4))

        mechanism = hypriv.solve(FOUR, 0.05, solver=Sending()).mechanism
        self.assert_close(max(information(source, mechanism) for source in FOUR), 0.05, 1e-6)


class CtrlC(Case):
    """Each call would take hours."""

    def assert_stops(self, call, *arguments, **keywords):
        timer = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        timer.start()
        try:
            self.assertRaises(KeyboardInterrupt, call, *arguments, **keywords)
        finally:
            timer.cancel()
        self.assertEqual(hypriv.solve(FOUR, 0.1).status, "optimal")

    def test_it_stops_a_solve_within_a_costly_metric(self):
        sources = np.random.default_rng(2).dirichlet([1] * 3000, 2)
        self.assert_stops(hypriv.solve, sources, 0.5, privacy="renyi-local-dp")

    def test_it_stops_a_simulation_of_power(self):
        self.assert_stops(hypriv.power, None, FOUR, samples=range(1000, 1100), simulate=10**8)
