"""Metrics and solvers that are written in Python, and compiled ones."""

import math
import os
import pickle
import traceback
import warnings

import numpy as np
from support import FOUR, PAIR, Case, ChiSquared, reference_case, script

import hypriv


class PointwiseLeakage(hypriv.ColumnPrivacyMetric):
    kind = "cone"

    def term(self, source, column):
        return np.log(column.max() / (source @ column))

    def term_gradient(self, source, column):
        return np.eye(len(column))[column.argmax()] / column.max() - source / (source @ column)


class PowerMean(hypriv.ColumnPrivacyMetric):
    """Sibson's information."""

    parameters = {"order": hypriv.Parameter(3.0, minimum=1.01)}

    def term(self, source, column):
        return (source @ column**self.order) ** (1 / self.order) - source @ column

    def term_gradient(self, source, column):
        norm = (source @ column**self.order) ** (1 / self.order)
        return source * ((column / norm) ** (self.order - 1) - 1)

    def value(self, total):
        return np.log1p(total) * self.order / (self.order - 1)

    def allowance(self, budget):
        return np.expm1(budget * (self.order - 1) / self.order)


class Variation(hypriv.PrivacyMetric):
    def evaluate(self, source, mechanism):
        return (source @ abs(mechanism - source @ mechanism)).sum() / 2


class DeclaredVariation(Variation):
    def limits(self, source, budget):
        mean = len(source)
        maxima = [[{i: w, mean: -w}, {i: -w, mean: w}] for i, w in enumerate(source / 2)]
        return hypriv.Limits([hypriv.Limit(maxima, allowance=budget)], features=[source])


class DeclaredSibson(hypriv.PrivacyMetric):
    """Of order 2."""

    def evaluate(self, source, mechanism):
        return max(0, 2 * np.log(np.sqrt(source @ mechanism**2).sum()))

    def limits(self, source, budget):
        def norm(x):
            return np.sqrt(source @ x**2)

        term = hypriv.SmoothTerm(range(len(source)), norm, lambda x: source * x / norm(x),
                                 lambda x: source / norm(x))
        return hypriv.Limits([hypriv.Limit(smooth=[term], allowance=np.exp(budget / 2))])


class Pearson(hypriv.DivergenceMetric):
    tail = math.inf

    def f(self, ratio):
        return ratio.excess**2

    def slope(self, ratio):
        return 2 * ratio.excess


class Response(hypriv.Solver):
    def solve(self, problem, context):
        mechanism = problem.shrink_to_budget(np.eye(problem.sources.shape[1]))
        return hypriv.Proposal(mechanism, details={"use": problem.budget_use(mechanism)})

    def why_unsupported(self, problem):
        return None if problem.outputs in (None, problem.sources.shape[1]) else "too few outputs"


def solved(name, privacy, **keywords):
    case = reference_case(name)
    keywords = {"utility": case["utility"], "outputs": "free", **keywords}
    solution = hypriv.solve(case["sources"], case["epsilon"], privacy=privacy, **keywords)
    return solution, case["lower"]


class Proofs(Case):
    def test_a_term_with_its_gradient_is_proven(self):
        self.assert_proven(*solved("pointwise-maximal-leakage-4-94", PointwiseLeakage()))
        self.assert_proven(*solved("sibson-6-40", PowerMean(order=2)))

    def test_a_formula_that_is_nan_at_zeros_takes_its_limit_without_a_warning(self):
        class Shannon(hypriv.ColumnPrivacyMetric):
            def term(self, source, column):
                return source @ (column * np.log(column / (source @ column)))

            def term_gradient(self, source, column):
                return source * np.log(column / (source @ column))

        class Diverging(hypriv.PrivacyMetric):
            def evaluate(self, source, mechanism):
                return np.log(mechanism.max(0) / mechanism.min(0)).max()

        warnings.simplefilter("error", RuntimeWarning)
        self.assertEqual(hypriv.check_plugin(Shannon()).failures, {})
        found = hypriv.evaluate(np.eye(2, 3), PAIR, privacy=[Shannon(), Diverging()]).privacy
        self.assert_close(found["shannon"], -(PAIR * np.log(PAIR)).sum(1), 1e-12)
        self.assertTrue(np.isnan(found["diverging"]).all())
        sources = [[0.5, 0.3, 0.2, 0], [0.1, 0.2, 0.3, 0.4]]
        self.assert_proven(hypriv.solve(sources, 0.2, privacy=Shannon(), outputs="free"),
                           hypriv.solve(sources, 0.2, outputs="free").utility)

    def test_declared_limits_are_proven(self):
        self.assert_proven(*solved("total-variation-privacy-6-96", DeclaredVariation()))
        self.assert_proven(*solved("sibson-4-50", DeclaredSibson()))

    def test_a_divergence_is_proven(self):
        self.assert_proven(*solved("sibson-4-50", "sibson:order=2", utility=Pearson()))

    def test_a_metric_protects_a_secret(self):
        class Ratio(hypriv.ColumnPrivacyMetric):
            kind = "cone"

            def term(self, source, column):
                return np.log(column.max() / column.min())

            def term_gradient(self, source, column):
                unit = np.eye(len(column))
                return unit[column.argmax()] / column.max() - unit[column.argmin()] / column.min()

        secret = reference_case("local-dp-secret-6-21")["parameters"]["secret"]
        self.assert_proven(*solved("local-dp-secret-6-21", Ratio(secret=secret)))

    def test_without_a_gradient_a_metric_comes_close_and_is_not_called_optimal(self):
        class Untraceable(hypriv.ColumnPrivacyMetric):
            def term(self, source, column):
                return source @ abs(np.asarray(column, float) - source @ column) / 2

        for metric in (Variation(), Untraceable()):
            solution, optimum = solved("total-variation-privacy-4-92", metric)
            self.assertEqual((solution.status, solution.upper_bound), ("feasible", None))
            self.assert_close(solution.utility, optimum, 1e-3)
            solution, _ = solved("total-variation-privacy-4-92", metric, solver="convex")
            self.assertEqual(solution.status, "unsupported")

    def test_a_false_gradient_gives_no_proof(self):
        class Steep(ChiSquared):
            def term_gradient(self, source, column):
                return 1.5 * super().term_gradient(source, column)

        self.assertNotEqual(hypriv.solve(FOUR, 0.05, privacy=Steep()).status, "optimal")
        self.assertIn("gradient", " ".join(hypriv.check_plugin(Steep()).failures))

    def test_a_solution_keeps_its_metric(self):
        solution = hypriv.solve(FOUR, 0.05, privacy=PowerMean(order=2.5))
        self.assertTrue(pickle.loads(pickle.dumps(solution)).verify())
        path = self.folder / "solution.json"
        solution.save(path)
        self.assertTrue(hypriv.load(path).verify())
        moved = path.rename(self.folder / "moved.json")
        self.assertRaisesRegex(ValueError, "power-mean", hypriv.load, moved)
        self.assertTrue(hypriv.verify(moved, plugin=PowerMean()))  # The file has the order.


class Checks(Case):
    def test_sound_plugins_pass_the_conformance_checks(self):
        for plugin in (DeclaredVariation(), PowerMean(), Pearson(), Response(), "hellinger"):
            with self.subTest(plugin):
                checks = hypriv.check_plugin(plugin)
                self.assertEqual(checks.failures, {})
                self.assertEqual(checks["thread-safety"]["outcome"], "passed")

    def test_a_solver_is_audited(self):
        solution = hypriv.solve(FOUR, 0.05, solver=Response())
        self.assertEqual((solution.status, solution.solver), ("feasible", "response"))
        self.assert_close([solution.details["use"], max(solution.leakage) / 0.05], 1, 1e-9)
        solution = hypriv.solve(FOUR, 0.05, solver=Response(), outputs=2)
        self.assertEqual((solution.status, solution.message), ("unsupported", "too few outputs"))

    def test_an_exception_reaches_the_caller_with_its_traceback(self):
        class Broken(ChiSquared):
            def term(self, source, column):
                return {}["lost"]

        try:
            hypriv.solve(PAIR, 0.01, privacy=Broken(), threads=2)
        except KeyError as error:
            self.assertEqual(traceback.extract_tb(error.__traceback__)[-1].name, "term")
        else:
            self.fail("nothing was raised")

    def test_nonsense_from_a_plugin_is_an_exception(self):
        def returning(base, method, result):
            return type("Nonsense", (base,), {method: lambda *_: result})()

        numbers = [None, "1", np.nan, -1.0, -np.inf, [1.0], np.ones(4), 1j, object()]
        arrays = [None, 1.0, np.ones(3), np.ones((4, 1)), ["a"] * 4, [[1], [1, 2]],
                  np.full(4, np.nan)]
        cases = [
            *(("privacy", ChiSquared, "term", result) for result in numbers),
            *(("privacy", Variation, "evaluate", result) for result in numbers),
            *(("privacy", ChiSquared, "term_gradient", result) for result in arrays),
            *(("utility", Pearson, "f", result) for result in numbers[:3]),
            *(("solver", Response, "solve", result) for result in arrays[:3] + arrays[4:]),
            ("solver", Response, "solve", np.ones((4, 2))),
            ("solver", Response, "solve", hypriv.Proposal(np.ones((4, 1)), upper_bound="high")),
            ("privacy", Variation, "limits", 3),
            ("privacy", Variation, "limits", hypriv.Limits(equations=[{99: 1}])),
            ("privacy", Variation, "limits", hypriv.Limits(features=[[1]])),
        ]
        for keyword, *nonsense in cases:
            with self.subTest(nonsense), self.assertRaises((ValueError, hypriv.SolverError)):
                hypriv.solve(FOUR, 0.05, **{keyword: returning(*nonsense)})

    def test_a_plugin_may_keep_or_change_what_it_is_given(self):
        kept = []

        class Careless(Response):
            def solve(self, problem, context):
                kept.extend([problem, context])
                problem.sources[:] = 0
                return super().solve(problem, context)

        solution = hypriv.solve(FOUR, 0.05, solver=Careless())
        self.assertEqual(kept[0].utility_of(solution.mechanism), solution.utility)
        self.assertTrue(kept[1].expired())


class Names(Case):
    def test_a_registered_class_takes_parameters_and_can_be_replaced(self):
        hypriv.register(PowerMean)
        hypriv.register(PowerMean)
        self.addCleanup(hypriv.unregister, PowerMean)
        self.assertIn("power-mean", [one.name for one in hypriv.list_plugins("privacy")])
        self.assert_proven(*solved("sibson-4-50", "power-mean:order=2"))
        self.assertRaisesRegex(ValueError, "order", solved, "sibson-4-50", "power-mean:order=0")

    def test_auto_ranks_a_registered_solver_by_its_strength_until_it_is_replaced(self):
        def ranked(cost):
            class Ranked(hypriv.Solver):
                def strength(self, problem):
                    return hypriv.Strength("optimum", cost)

                def solve(self, problem, context):
                    found = hypriv.solve(problem.sources, 0.3, privacy="sibson", solver="convex")
                    bound = problem.certified_bound(found.details["certificate"])
                    return hypriv.Proposal(found.mechanism, bound, details=found.details)

            self.addCleanup(hypriv.unregister, hypriv.register(Ranked))
            solution = hypriv.solve(FOUR, 0.3, privacy="sibson")
            self.assertTrue(solution.status == "optimal" and solution.verify())
            return solution.solver

        self.assertEqual([ranked(0), ranked(math.inf)], ["ranked", "convex"])

    def test_a_table_parameter_arrives_as_an_array(self):
        class Guess(hypriv.PrivacyMetric):
            parameters = {"gain": hypriv.Parameter(table="own")}

            def evaluate(self, source, mechanism):
                weights = (source[:, None] * self.gain).T
                return np.log((weights @ mechanism).max(0).sum() / weights.sum(1).max())

        gain = reference_case("g-leakage-4-24")["parameters"]["gain"]
        solution, optimum = solved("g-leakage-4-24", Guess(gain=gain), solver="sampled")
        self.assert_close(solution.utility, optimum, 1e-3)

    def test_a_class_named_as_a_built_in_is_not_taken_for_it(self):
        namesake = type("LocalDp", (ChiSquared,), {})
        solution = hypriv.solve(PAIR, 0.1, privacy=namesake, constraint={"local-dp": 5})
        self.assertEqual([one["metric"] for one in solution.constraints],
                         ["python-local-dp", "local-dp"])
        taken = type("Taken", (ChiSquared,), {"name": "local-dp"})
        self.assertRaisesRegex(ValueError, "local-dp", hypriv.register, taken)
        self.assertEqual(hypriv.solve(PAIR, 1, privacy="local-dp").status, "optimal")

    def test_a_compiled_plugin_loads(self):
        result = script(f"""
            import hypriv
            hypriv.load_plugin({os.environ["HYPRIV_EXAMPLE_PLUGIN"]!r})
            print(hypriv.evaluate([[1, 0], [0, 1]], {PAIR}).privacy["hellinger-information"][0])
            """)
        self.assertEqual(result.stderr, "")
        self.assert_close(float(result.stdout), 1 - 0.95**1.5 - 0.05**1.5, 1e-12)
        self.assertRaisesRegex(ValueError, "absent", hypriv.load_plugin, self.folder / "absent.so")

    def test_a_library_that_a_config_loads_beside_a_python_metric_stays_loaded(self):
        result = script(f"""
            import hypriv, support
            hypriv.run({{"campaign": {{"plugin": {os.environ["HYPRIV_EXAMPLE_PLUGIN"]!r}}},
                        "sources": {{"generator": "explicit", "set": {PAIR}}},
                        "budget": {{"epsilon": 0.1}},
                        "sweep": {{"privacy": [support.ChiSquared(), "hellinger-information"]}}}},
                       {str(self.folder)!r}, report=False)
            print(*(one.name for one in hypriv.list_plugins("privacy")))
            """)
        self.assertIn("hellinger-information", result.stdout, result.stderr)
        self.assertNotIn("python-chi-squared", result.stdout)
