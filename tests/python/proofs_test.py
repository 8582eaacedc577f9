"""Slips in plugins give no proof, and a result says what it leaves unchecked or out."""

import itertools
import json

import numpy as np
from support import FOUR, Case, divergence, information

import hypriv

SOURCES = [[0.5, 0.3, 0.2], [0.2, 0.3, 0.5]]


class Boastful(hypriv.Solver):
    """It calls its own utility a bound."""

    details = None

    def solve(self, problem, context):
        mechanism = problem.shrink_to_budget(np.eye(3))
        return hypriv.Proposal(mechanism, problem.utility_of(mechanism), details=self.details)


class Variation(hypriv.PrivacyMetric):
    """The total variation between the joint distribution and the product of its margins."""

    factor = 0.5

    def evaluate(self, source, mechanism):
        return abs((np.diag(source) - np.outer(source, source)) @ mechanism).sum() / 2

    def limits(self, source, budget):
        rows = self.factor * (np.diag(source) - np.outer(source, source))
        maxima = [np.array([row, -row]) for row in rows]
        return hypriv.Limits([hypriv.Limit(maxima=maxima, allowance=budget)])


def outcome(*arguments, **keywords):
    try:
        return hypriv.solve(*arguments, outputs="free", **keywords)
    except hypriv.SolverError as error:
        return error.solution


class Slips(Case):
    def assert_unproven(self, solution):
        self.assertNotEqual(solution.status, "optimal")
        self.assertEqual((solution.upper_bound, solution.proof), (None, None))

    def test_a_certificate_that_does_not_check_gives_no_bound(self):
        for certificate in ({}, True, "trust me", {"method": "none"}):
            with self.subTest(certificate):
                solver = Boastful()
                solver.details = {"certificate": certificate}
                self.assert_unproven(outcome(SOURCES, 0.01, solver=solver))

    def test_auto_names_a_broken_solver_and_passes_over_it(self):
        def crash(problem, context):
            raise ZeroDivisionError("a slip")

        for slip in (lambda problem, context: np.full((3, 2), 0.6), crash):
            class Broken(hypriv.Solver):
                def solve(self, problem, context):
                    return slip(problem, context)

                def strength(self, problem):
                    return hypriv.Strength("optimum", 0.5)

            hypriv.register(Broken)
            self.addCleanup(hypriv.unregister, Broken)
            solution = outcome(SOURCES, 0.01)
            self.assertEqual((solution.status, solution.proof), ("optimal", "checked"))
            self.assertIn("broken", solution.to_json())

    def test_auto_does_not_stop_on_an_unchecked_bound(self):
        class First(Boastful):
            def strength(self, problem):
                return hypriv.Strength("optimum", 0.5)

        boast = divergence(SOURCES, outcome(SOURCES, 0.01, solver=First()).mechanism)
        hypriv.register(First)
        self.addCleanup(hypriv.unregister, First)
        solution = outcome(SOURCES, 0.01)
        self.assertEqual(solution.proof, "checked")
        self.assertGreater(divergence(SOURCES, solution.mechanism), 1.01 * boast)

    def test_limits_that_are_stricter_than_evaluate_give_no_bound(self):
        class Strict(Variation):
            factor = 1

        self.assertEqual(outcome(SOURCES, 0.05, privacy=Variation()).proof, "checked")
        self.assert_unproven(outcome(SOURCES, 0.05, privacy=Strict()))
        for settings in (
            {"epsilon": 0.05, "constraint": {"maximal-correlation": 0.3}},
            {"epsilon": 0.05, "utility": "hoeffding:rate=1e-4"},
            {"target_utility": 1e-3},
        ):
            settings.update(privacy=Strict(), solver="convex", gap=1e-3)
            self.assert_unproven(outcome(SOURCES, **settings))

    def test_an_f_that_is_not_convex_gives_no_bound(self):
        class Capped(hypriv.DivergenceMetric):
            def f(self, ratio):
                return min(abs(ratio - 1), 0.2) ** 2

            def tail(self):
                return 0.0

        sources = [[0.29, 0.29, 0.42], [0.22, 0.44, 0.34]]
        self.assert_unproven(outcome(sources, 0.1, privacy="maximal-leakage", utility=Capped()))

        class Traced(hypriv.ColumnPrivacyMetric):
            def term(self, source, column):
                return source @ column**2 / (source @ column) - source @ column

        settings = {"utility": Capped(), "solver": "convex", "gap": 1e-3}
        for metric in ("maximal-correlation", "gaussian-dp", Traced()):
            self.assert_unproven(outcome(sources, 0.3, privacy=metric, **settings))
        settings.update(solver="auto", privacy="local-dp")
        self.assert_unproven(outcome(sources, target_utility=1e-3, **settings))


class Unchecked(Case):
    def test_the_opt_out_is_marked_and_can_be_checked_later(self):
        for unchecked, proof in ((False, "checked"), (True, "unchecked")):
            solution = hypriv.solve(FOUR, 0.05, outputs="free", unchecked=unchecked)
            self.assertEqual((solution.status, solution.proof), ("optimal", proof))
            solution.save(self.folder / "saved.json")
            self.assertEqual(json.loads(solution.to_json())["proof"], proof)
            self.assertEqual(hypriv.load(self.folder / "saved.json").proof, proof)
            self.assertTrue(hypriv.verify(self.folder / "saved.json"))

    def test_a_bound_without_a_certificate_is_marked(self):
        self.assertEqual(outcome(SOURCES, 0.01, solver=Boastful()).proof, "unchecked")

    def test_a_result_without_a_bound_has_no_proof(self):
        self.assertIsNone(hypriv.solve(FOUR, 0.05, solver="randomized-response").proof)


class Evaluation(Case):
    def test_only_gives_the_metrics_that_it_names(self):
        mechanism = np.array([[0.9, 0.1], [0.6, 0.4], [0.3, 0.7], [0.2, 0.8]])
        names = ["mutual-information", "relative-entropy"]
        found = hypriv.evaluate(mechanism, FOUR, only=[*names, Variation()])
        self.assertEqual([*found.privacy, *found.utility], [names[0], "variation", names[1]])
        self.assert_close(found.privacy[names[0]], [information(p, mechanism) for p in FOUR], 1e-12)
        self.assert_close(found.utility[names[1]], divergence(FOUR, mechanism), 1e-12)
        self.assertEqual(list(found.left_out), [])
        self.assertRaisesRegex(ValueError, "only", hypriv.evaluate, mechanism, FOUR, only="mutual")

    def test_a_costly_metric_is_left_out_with_a_note(self):
        size = 500
        mechanism = np.random.default_rng(3).dirichlet([1] * size, size)
        uniform = np.full(size, 1 / size)
        with self.assertLogs("hypriv", "INFO") as notes:
            found = hypriv.evaluate(mechanism, [uniform])
        self.assertIn("renyi-local-dp", [spec.partition(":")[0] for spec in found.left_out])
        self.assertFalse(set(found.left_out) & set(found.privacy))
        self.assertRegex("\n".join(notes.output), "left out renyi-local-dp.* only ")
        expected = information(uniform, mechanism)
        self.assert_close(found.privacy["mutual-information"], expected, 1e-9)


class InfiniteDistances(Case):
    def test_a_pair_at_an_infinite_distance_has_no_limit(self):
        # Two groups, which may be told apart; within each, randomised response is the optimum.
        sources = [[0.4, 0.1, 0.3, 0.2], [0.1, 0.2, 0.1, 0.6]]
        distance = np.full((4, 4), np.inf)
        distance[:2, :2] = distance[2:, 2:] = [[0, 1], [1, 0]]
        response = np.kron(np.eye(2), [[np.e, 1], [1, np.e]]) / (np.e + 1)
        privacy = hypriv.spec("metric-dp", distance=distance)
        solution = hypriv.solve(sources, 1, privacy=privacy, outputs="free")
        self.assert_proven(solution, divergence(sources, response))
        for first, second in itertools.chain(*map(itertools.permutations, ([0, 1], [2, 3]))):
            rows = solution.mechanism
            self.assertTrue(np.all(rows[first] <= np.e * (1 + 1e-8) * rows[second]))
        solution.save(self.folder / "saved.json")
        self.assert_proven(hypriv.load(self.folder / "saved.json"), divergence(sources, response))
