"""A term alone, in ordinary NumPy, gets its proof; any other says what stands in the way."""

import math

import numpy as np
from support import FOUR, Case

import hypriv

GAIN = np.array([[0.9, 0.1, 0.5], [0.2, 0.8, 0.5], [0.1, 0.9, 0.4], [0.6, 0.0, 0.7]])
DISTANCE = np.sqrt(abs(np.subtract.outer(range(4), range(4))))
APART = DISTANCE > 0


def metric_of(formula, kind="sum", tilt=None):
    """With a tilt, the leakage is log(total) / tilt, as Sibson's and Arimoto's are."""
    members = {"term": lambda self, p, c: formula(p, c), "kind": kind}
    if tilt is not None:
        sign = math.copysign(1, tilt)
        members["value"] = lambda self, total: np.log(sign * total) / tilt
        members["allowance"] = lambda self, budget: sign * np.exp(tilt * budget)
    return type("Formula", (hypriv.ColumnPrivacyMetric,), members)()


def information_by_branches(p, c):
    mean = p.dot(c)
    if mean <= 0:
        return 0.0
    seen = c > 0
    return float(np.sum(p[seen] * c[seen] * np.log2(c[seen] / mean)) * math.log(2))


#: Each built-in sum or cone with a budget, and ways in which a user might write it.
TWINS = [
    ("mutual-information", 0.05, [
        metric_of(lambda p, c: np.sum(p * c * np.log(c / (p @ c)))),
        metric_of(information_by_branches),
    ]),
    ("chi-squared-information", 0.05, [
        metric_of(lambda p, c: np.average(np.square(c - p @ c), weights=p) / (p @ c)),
    ]),
    ("sibson:order=3", 0.1, [
        metric_of(lambda p, c: np.linalg.norm(np.cbrt(p) * c, 3), tilt=2 / 3),
    ]),
    ("sibson:order=0.5", 0.03, [metric_of(lambda p, c: -np.dot(p, np.sqrt(c)) ** 2, tilt=-1)]),
    ("total-variation-privacy", 0.05, [
        metric_of(lambda p, c: p @ abs(c - p @ c) / 2),
        metric_of(lambda p, c: (p @ c) * np.linalg.norm(p * c / (p @ c) - p, 1) / 2),
        # Its two kinks are one, so their slopes must come from the same side.
        metric_of(lambda p, c: p @ (np.abs(c - p @ c) - np.maximum(c - p @ c, 0))),
        metric_of(lambda p, c: p @ np.where(c > p @ c, c - p @ c, 0)),
    ]),
    (hypriv.spec("g-leakage", gain=GAIN), 0.02, [
        metric_of(lambda p, c: np.max(p * c @ GAIN) / np.max(p @ GAIN), tilt=1),
    ]),
    ("maximal-leakage", 0.2, [
        metric_of(lambda p, c: c.max(), tilt=1),
        metric_of(lambda p, c: max(c), tilt=1),
    ]),
    ("pointwise-maximal-leakage", 0.4, [metric_of(lambda p, c: np.log(c.max() / (p @ c)), "cone")]),
    ("local-information-privacy", 0.4, [
        metric_of(lambda p, c: np.linalg.norm(np.log(c / (p @ c)), np.inf), "cone"),
    ]),
    ("local-dp", 0.7, [metric_of(lambda p, c: np.log(np.max(c)) - np.log(np.min(c)), "cone")]),
    (hypriv.spec("metric-dp", distance=DISTANCE), 0.6, [
        metric_of(lambda p, c: np.max(np.log(c[:, None] / c)[APART] / DISTANCE[APART]), "cone"),
    ]),
]


def wasserstein(p, c):
    """Between prior and posterior on a line, times the output's chance."""
    return (p @ c) * np.abs(np.cumsum(p * c / (p @ c) - p)[:-1]).sum()


class Proofs(Case):
    def test_each_built_in_is_proven_from_its_term_alone(self):
        for name, budget, twins in TWINS:
            optimum = hypriv.solve(FOUR, budget, privacy=name, outputs="free").utility
            for number, twin in enumerate(twins):
                with self.subTest(name=name.partition(":")[0], number=number):
                    solution = hypriv.solve(FOUR, budget, privacy=twin, outputs="free")
                    self.assert_proven(solution, optimum)

    def test_the_entropy_functions_of_scipy_are_traced(self):
        try:
            from scipy import special
        except ImportError:
            self.skipTest("needs SciPy")
        optimum = hypriv.solve(FOUR, 0.05).utility
        for formula in (
            lambda p, c: p @ special.xlogy(c, c / (p @ c)),
            lambda p, c: p @ special.rel_entr(c, p @ c),
            lambda p, c: p @ special.kl_div(c, p @ c),
            lambda p, c: special.entr(p @ c) - p @ special.entr(c),
        ):
            solution = hypriv.solve(FOUR, 0.05, privacy=metric_of(formula), solver="convex")
            self.assert_proven(solution, optimum)

    def test_a_term_of_kinks_alone_becomes_limits(self):
        class Declared(hypriv.PrivacyMetric):
            def forms(self, p):
                return np.tri(len(p))[:-1] @ (np.diag(p) - np.outer(p, p))

            def evaluate(self, p, mechanism):
                return abs(self.forms(p) @ mechanism).sum()

            def limits(self, p, budget):
                maxima = [[row, -row] for row in self.forms(p)]
                return hypriv.Limits([hypriv.Limit(maxima, allowance=budget)])

        optimum = hypriv.solve(FOUR, 0.1, privacy=Declared(), outputs="free").utility
        solution = hypriv.solve(FOUR, 0.1, privacy=metric_of(wasserstein), outputs="free")
        self.assert_proven(solution, optimum)
        self.assertNotIn("cuts", solution.details["certificate"]["multipliers"]["lines"][0])

    def test_secrets_mixtures_and_many_hypotheses_take_a_traced_term(self):
        sources, secret = [*FOUR, [0.25] * 4], [[1, 0], [0.5, 0.5], [0, 1], [0.2, 0.8]]
        settings = dict(outputs="free", contrast="average", protect="mixture", gap=1e-3)
        own = metric_of(lambda p, c: p @ c**2 / (p @ c) - p @ c)
        own.secret = secret
        built_in = hypriv.spec("chi-squared-information", secret=secret)
        found, due = (hypriv.solve(sources, 0.01, privacy=m, **settings) for m in (own, built_in))
        self.assertEqual((found.status, bool(found.verify())), ("optimal", True))
        self.assert_close(found.utility, due.utility, 1e-3)

    def test_gradients_at_kinks_and_zeros_are_subgradients(self):
        for number, formula in enumerate([
            lambda p, c: np.linalg.norm(p * (c - p @ c)),
            lambda p, c: np.sqrt(np.sum(np.diff(c) ** 2)) + np.ptp(c),
            lambda p, c: 2 * abs(c[0] - c[-1]) - np.maximum(c[0], c[-1]) + min(c[0], c[-1]),
            lambda p, c: np.sort(c)[-2:].mean() - np.clip(c, None, c.mean()).mean(),
            lambda p, c: c.mean() * np.expm1(c.mean() ** -1 * c - 1).mean(),
            wasserstein,
        ]):
            with self.subTest(number):
                checks = hypriv.check_plugin(metric_of(formula))
                self.assertEqual((checks.failures, checks.subgradient["outcome"]), ({}, "passed"))
                self.assertTrue(checks.provable)
                self.assertIn("automatically", checks.reason)


class Obstacles(Case):
    def test_the_message_names_the_operation(self):
        def filled(p, c):
            logs = np.zeros(len(c))
            logs[:] = np.log(np.maximum(c, 1e-300) / (p @ c))
            return p * c @ logs

        for words, formula in [
            ("cosh", lambda p, c: c.mean() * (p @ np.cosh((c - p @ c) / c.mean()) - 1)),
            ("math.sqrt", lambda p, c: math.sqrt(p @ c**2) - p @ c),
            ("interp", lambda p, c: (p @ c) * (p @ np.interp(c / (p @ c), [0, 1, 1e9], [1, 0, 0]))),
            ("logs[:]", filled),
        ]:
            with self.subTest(words):
                checks = hypriv.check_plugin(metric_of(formula))
                self.assertIs(checks.provable, False)
                self.assertIn(words, checks.reason)

    def test_such_a_term_still_gets_a_mechanism(self):
        metric = metric_of(lambda p, c: math.fsum(p * c**2) / (p @ c) - p @ c)
        solution = hypriv.solve([[0.9, 0.1], [0.5, 0.5]], 0.05, privacy=metric)
        optimum = hypriv.solve([[0.9, 0.1], [0.5, 0.5]], 0.05, privacy="chi-squared-information")
        self.assertEqual((solution.status, solution.upper_bound), ("feasible", None))
        self.assertIn("math.fsum", solution.message)
        self.assert_close(solution.utility, optimum.utility, 1e-3)

    def test_a_slip_in_a_term_earns_no_bound(self):
        def of_ratios(function):
            return lambda p, c: (p @ c) * (p @ function(c / (p @ c)))

        def in_one_branch(p, c):
            return abs(c[0] - c[1]) if c[0] > c[1] else math.fabs(c[0] - c[1])

        def by_type(p, c):
            return (1 if c.dtype == float else 2) * (p @ abs(c - p @ c))

        for name, formula in {
            "not convex": of_ratios(lambda r: np.minimum(abs(r - 1), 0.2) ** 2),
            "a concave kink": of_ratios(lambda r: np.minimum(abs(r - 1), 0.2)),
            "not homogeneous": lambda p, c: p @ (c - p @ c) ** 2,
            "no factor of the mean": lambda p, c: p @ abs(c / (p @ c) - 1),
            "a cap behind float()": lambda p, c: min(float(p @ abs(c - p @ c)), 0.004),
            "a branch that has no tape": in_one_branch,
            "other stand-ins": by_type,
        }.items():
            with self.subTest(name):
                solution = hypriv.solve(FOUR, 0.01, privacy=metric_of(formula), solver="convex")
                self.assertIn(solution.status, ("feasible", "unsupported"))
                self.assertIsNone(solution.upper_bound)


class Sizes(Case):
    def test_a_metric_for_one_alphabet_is_checked_on_that(self):
        metric = metric_of(lambda p, c: np.max(p * c @ GAIN) / np.max(p @ GAIN), tilt=1)
        self.assertIs(hypriv.check_plugin(metric).provable, False)
        for sizes in (4, [4], range(4, 5)):
            checks = hypriv.check_plugin(metric, sizes=sizes)
            self.assertEqual((checks.failures, checks.provable), ({}, True))
        self.assertIn("optima can be proven", repr(checks))

    def test_sizes_that_do_not_suit_are_refused(self):
        for plugin, sizes, words in [
            ("local-dp", [1], "from 2 to 300"),
            ("local-dp", [2.5], "sizes"),
            ("hellinger", [3], "privacy metric"),
            (hypriv.spec("g-leakage", gain=GAIN), [3], "rows of its table"),
        ]:
            self.assertRaisesRegex(ValueError, words, hypriv.check_plugin, plugin, sizes=sizes)
        self.assertIsNone(hypriv.check_plugin("binary").provable)
