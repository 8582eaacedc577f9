"""Suprema of sums and gradients of the whole matrix in Python, and the built-ins' names."""

import numpy as np
from support import PAIR, Case, reference

import hypriv

CASE = next(one for one in reference("families.json") if one["name"] == "maximal-correlation-3-38")
THREE = CASE["sources"]


class MaximalCorrelation(hypriv.SupremumPrivacyMetric):
    share = 1.0  # Of each member's true allowance.

    def decomposed(self, p, mechanism):
        used = mechanism[:, p @ mechanism > 0]
        return np.linalg.svd(np.sqrt(p)[:, None] * (used - p @ used) / np.sqrt(p @ used))

    def evaluate(self, p, mechanism):
        return self.decomposed(p, mechanism)[1][0]

    def worst_members(self, p, mechanism, budget):
        vector = self.decomposed(p, mechanism)[0][:, 0]
        return [np.divide(vector, np.sqrt(p), out=np.zeros(len(p)), where=p > 0)]

    def member_term(self, p, score, c):
        return (p * (score - p @ score) @ c) ** 2 / (p @ c)

    def member_allowance(self, p, score, budget):
        return self.share * budget**2 * (p @ (score - p @ score) ** 2)


class Spread(hypriv.PrivacyMetric):
    """Chi-squared information, with no word of its columns."""

    def evaluate(self, p, mechanism):
        used = mechanism[:, p @ mechanism > 0]
        return np.sum(p @ (used - p @ used) ** 2 / (p @ used))

    def gradient(self, p, mechanism):
        ratios = mechanism / (p @ mechanism + 1e-300)
        return p[:, None] * (2 * ratios - p @ ratios**2)


def solved(metric, budget, sources=THREE, **settings):
    return hypriv.solve(sources, budget, privacy=metric, outputs="free", gap=1e-3, **settings)


class Members(Case):
    def test_a_supremum_is_proven_at_the_reference(self):
        solution = solved(MaximalCorrelation(), CASE["epsilon"])
        self.assertEqual((solution.status, bool(solution.verify())), ("optimal", True))
        self.assertLessEqual(solution.utility, CASE["upper"] * (1 + 1e-5))
        self.assertGreaterEqual(solution.upper_bound, CASE["lower"] * (1 - 1e-5))
        self.assertEqual(solved(MaximalCorrelation(), 0).status, "optimal")
        checks = hypriv.check_plugin(MaximalCorrelation())
        self.assertEqual((checks.members["outcome"], checks.provable), ("passed", True))

    def test_members_that_are_too_strict_give_no_bound(self):
        strict = MaximalCorrelation()
        strict.share = 0.99
        self.assertIsNone(solved(strict, CASE["epsilon"], solver="convex").upper_bound)
        self.assertIn("rules out", hypriv.check_plugin(strict).failures["members"])

    def test_members_that_miss_the_mechanism_fail_their_check_and_close_no_gap(self):
        class Blind(MaximalCorrelation):
            def worst_members(self, p, mechanism, budget):
                return [np.arange(len(p))]

        self.assertIn("breaks none", hypriv.check_plugin(Blind()).failures["members"])
        solution = solved(Blind(), CASE["epsilon"], solver="convex")
        self.assertEqual(solution.status, "feasible")
        self.assertGreaterEqual(solution.upper_bound, CASE["lower"])

    def test_a_malformed_member_is_named(self):
        class Wordy(MaximalCorrelation):
            def worst_members(self, p, mechanism, budget):
                return ["the first"]

        self.assertRaisesRegex(ValueError, "(?s)worst_members.*list of members", solved, Wordy(),
                               0.3)


class Gradients(Case):
    def test_a_gradient_of_the_whole_matrix_is_proven(self):
        optimum = hypriv.solve(PAIR, 0.05, privacy="chi-squared-information", outputs="free")
        solution = solved(Spread(), 0.05, PAIR)
        self.assertEqual((solution.status, bool(solution.verify())), ("optimal", True))
        self.assertTrue(solution.utility <= optimum.upper_bound <= solution.upper_bound * 1.000001)

    def test_a_slip_gives_no_bound(self):
        class Tilted(Spread):
            def gradient(self, p, mechanism):
                return super().gradient(p, mechanism) * (1 + 0.02 * np.arange(len(p)))[:, None]

        class Reversed(Spread):
            def gradient(self, p, mechanism):
                return -super().gradient(p, mechanism)

        class NotConvex(Spread):
            """The lesser of two leakages, with its true gradient."""

            def lesser(self, p, mechanism):
                return min((p, p[::-1]), key=lambda one: Spread.evaluate(self, one, mechanism))

            def evaluate(self, p, mechanism):
                return super().evaluate(self.lesser(p, mechanism), mechanism)

            def gradient(self, p, mechanism):
                return super().gradient(self.lesser(p, mechanism), mechanism)

        class GrowsByMerging(hypriv.PrivacyMetric):
            """The widest range of a column, which ever more outputs bring down to zero."""

            def evaluate(self, p, mechanism):
                return np.ptp(mechanism, axis=0).max()

            def gradient(self, p, mechanism):
                widest = np.ptp(mechanism, axis=0).argmax()
                slopes = np.zeros(mechanism.shape)
                slopes[mechanism[:, widest].argmax(), widest] += 1
                slopes[mechanism[:, widest].argmin(), widest] -= 1
                return slopes

        for slip in (Tilted, Reversed, NotConvex, GrowsByMerging):
            with self.subTest(slip.__name__):
                solution = solved(slip(), 0.05, solver="convex")
                self.assertEqual((solution.status, solution.upper_bound), ("feasible", None))


class Zeros(Case):
    def test_a_term_that_skips_the_zeros_of_a_column_gives_no_bound(self):
        class Odds(hypriv.ColumnPrivacyMetric):
            kind = "cone"

            def term(self, p, c):
                return np.log(c.max() / c[c > 0].min())

        class Neyman(hypriv.ColumnPrivacyMetric):
            def term(self, p, c):
                return np.sum(p[c > 0] * (c[c > 0] - p @ c) ** 2 / c[c > 0])

        class Range(hypriv.ColumnPrivacyMetric):
            def term(self, p, c):
                return c.max() - c[c > 0].min()

        for slip in (Odds, Neyman, Range):
            with self.subTest(slip.__name__):
                self.assertIsNone(solved(slip(), 0.1, solver="convex").upper_bound)
                self.assertFalse(hypriv.check_plugin(slip()).provable)

    def test_two_outputs_reach_an_error_exponent_where_one_rules_a_hypothesis_out(self):
        sources = [np.array([4, 0, 8]) / 12, np.array([7, 2, 8]) / 17]
        one_sided = [[1, 0], [0.95, 0.05], [1, 0]]
        # Where the first hypothesis never gives an output, the exponent is -log of the other's
        # chance not to give it.
        reachable = -np.log1p(-0.05 * sources[1][1])
        privacy = "chi-squared-information"
        self.assertLess(Spread().evaluate(sources[1], np.array(one_sided)), 0.05)
        solution = hypriv.solve(sources, 0.05, privacy=privacy, utility="hoeffding:rate=1",
                                outputs=2)
        self.assertEqual((solution.status, bool(solution.verify())), ("optimal", True))
        self.assertGreaterEqual(solution.utility, reachable)


class Names(Case):
    def test_an_earlier_class_keeps_a_name_that_is_now_built_in(self):
        class GaussianDp(hypriv.ColumnPrivacyMetric):
            """Maximal leakage."""

            def term(self, p, c):
                return c.max() - p @ c

        optimum = hypriv.solve(PAIR, np.log1p(0.3), privacy="maximal-leakage").utility
        solution = hypriv.solve(PAIR, 0.3, privacy=GaussianDp())
        self.assertEqual(solution.constraints[0]["metric"], "gaussian-dp")
        self.assert_proven(solution, optimum)
        (self.folder / "own.json").write_text(solution.to_json())
        self.assertRaisesRegex(ValueError, "was a plugin", hypriv.load, self.folder / "own.json")
        hypriv.register(GaussianDp)
        try:
            self.assert_proven(hypriv.solve(PAIR, 0.3, privacy="gaussian-dp"), optimum)
        finally:
            hypriv.unregister(GaussianDp)
        self.assertLess(hypriv.solve(PAIR, 0.3, privacy="gaussian-dp").utility, optimum / 2)
