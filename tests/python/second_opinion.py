"""scripts/check_proof.py, on the reference cases and on altered copies.

CTest runs this as a test of its own, beside the package's. It exits 77 without mpmath.
"""

import copy
import importlib.util
import json
import re
import subprocess
import sys
import unittest

import numpy as np
from support import FOUR, ROOT, Case, reference, reference_case

import hypriv

CHECKER = ROOT / "scripts/check_proof.py"
CONFIRMED, NOT_CONFIRMED, UNREADABLE, NOT_COVERED = range(4)
ZEROS = [[0.5, 0.3, 0.2, 0], [0, 0.3, 0.3, 0.4]]


def solved(case, **settings):
    privacy = hypriv.spec(case["privacy"], **case["parameters"])
    own = {key: case[key] for key in ("utility", "contrast", "prior", "protect") if key in case}
    return hypriv.solve(
        case["sources"], case["epsilon"], privacy=privacy, outputs="free", **own, **settings
    )


class CheckerCase(Case):
    def check(self, saved, *options):
        """The exit code and the output. The checker runs where hypriv cannot be imported."""
        text = saved.to_json() if isinstance(saved, hypriv.Solution) else json.dumps(saved)
        (self.folder / "solution.json").write_text(text)
        words = [sys.executable, "-E", "-B", CHECKER, "solution.json", *options]
        outcome = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
        return outcome.returncode, outcome.stdout + outcome.stderr

    def assert_outcome(self, saved, code, words="", *options):
        found, output = self.check(saved, *options)
        self.assertEqual(found, code, output)
        self.assertIn(words, output)


class References(CheckerCase):
    def test_it_confirms_every_case_of_the_metrics(self):
        for case in reference("metrics.json"):
            with self.subTest(case["name"]):
                self.assert_outcome(solved(case), CONFIRMED, "no mechanism within budget")

    def test_the_suprema_are_optimal_verified_and_confirmed(self):
        for case in reference("families.json"):
            with self.subTest(case["name"]):
                solution = solved(case, gap=1e-3)
                self.assertEqual((solution.status, bool(solution.verify())), ("optimal", True))
                self.assertLessEqual(solution.utility, case["upper"] * (1 + 1e-5))
                self.assertGreaterEqual(solution.upper_bound, case["lower"] * (1 - 1e-5))
                self.assert_outcome(solution, CONFIRMED)

    def test_it_confirms_boxes(self):
        for case in reference("many.json"):
            with self.subTest(case["name"]):
                self.assert_outcome(solved(case, gap=0.1, solver="convex"), CONFIRMED)

    def test_it_confirms_the_edges_of_the_specification(self):
        three = [*ZEROS, [0.25] * 4]
        for sources, budget, settings in [
            (FOUR, 0.05, {"contrast": "all-pairs", "units": "bits"}),
            (FOUR, [0.05, np.inf], {"utility": "renyi:order=2", "constraint": {"local-dp": 2}}),
            (FOUR, 0, {"privacy": "local-dp"}),
            (FOUR, 10, {"privacy": "sibson:order=0.5", "utility": "total-variation"}),
            (FOUR, 0.2, {"privacy": "local-dp", "utility": "hockey-stick:gamma=1.5"}),
            (FOUR, None, {"target_utility": 0.02, "privacy": "maximal-leakage"}),
            (ZEROS, 1, {"privacy": "local-dp"}),
            (ZEROS, 0.05, {"utility": "jensen-shannon"}),
            (three, 1, {"privacy": "local-dp", "pair": ["1,2", "3,1"], "gap": 0.01}),
        ]:
            with self.subTest(budget=budget, **settings):
                settings.update(solver="convex", outputs="free")
                self.assert_outcome(hypriv.solve(sources, budget, **settings), CONFIRMED)


def altered(saved, path, change):
    result = owner = copy.deepcopy(saved)
    *parents, last = path
    for key in parents:
        owner = owner[key]
    owner[last] = change(owner[last])
    return result


def times(factor):
    return lambda value: (factor * np.array(value, float)).tolist()


class Tampering(CheckerCase):
    def assert_all_rejected(self, saved, changes):
        self.assert_outcome(saved, CONFIRMED)
        for path, change in changes:
            with self.subTest(path):
                code, output = self.check(altered(saved, path, change))
                self.assertIn(code, (NOT_CONFIRMED, UNREADABLE), output)

    def test_a_figure_or_a_part_of_the_chords(self):
        saved = json.loads(solved(reference_case("sibson-4-50"), gap=1e-4).to_json())
        proof = ("details", "certificate")
        self.assert_all_rejected(saved, [
            (("utility",), times(1 + 1e-7)),
            (("upper_bound",), times(1 - 1e-7)),
            (("gap",), times(0.5)),
            (("units",), lambda _: "bits"),
            (("leakage",), times(0.5)),
            (("constraints", 0, "metric"), lambda _: "local-dp"),
            (("gap_target",), times(0.01)),
            (("mechanism",), lambda rows: [rows[1], *rows[1:]]),
            (("mechanism", 0), times(1.01)),
            (("constraints", 0, "leakage"), times(0.99)),
            (("constraints", 0, "budgets"), times(0.99)),
            (("problem", "constraints", 0, "metric"), lambda _: "sibson:order=1.9"),
            (("problem", "sources", 0), lambda source: source[::-1]),
            (("problem", "outputs"), lambda _: 1),
            ((*proof, "pair"), lambda pair: pair[::-1]),
            ((*proof, "nodes"), lambda nodes: [1 + (node - 1) / 2 for node in nodes]),
            ((*proof, "multipliers", "totals"), times(0.5)),
            ((*proof, "multipliers", "totals"), times(-1)),
            ((*proof, "multipliers", "lines"), lambda lines: lines[: len(lines) // 2]),
            ((*proof, "multipliers", "lines", 1, "tangents"), times(-1)),
        ])

    def test_figures_in_the_other_unit(self):
        saved = json.loads(hypriv.solve(FOUR, 0.1, solver="convex", units="bits").to_json())
        self.assert_all_rejected(saved, [
            (("units",), lambda _: "nats"),
            (("upper_bound_nats",), times(0.5)),
            (("constraints", 0, "budgets"), times(np.log(2))),
        ])

    def test_a_budget_that_is_not_the_least(self):
        settings = {"solver": "convex", "privacy": "local-dp"}
        least = hypriv.solve(FOUR, target_utility=1e-3, **settings).to_json()
        saved = json.loads(hypriv.solve(FOUR, 2, **settings).to_json())
        for claim in (json.loads(least)["details"]["least_budget"], {"target_utility": 1e-3}):
            saved["details"]["least_budget"] = claim
            self.assert_outcome(saved, NOT_CONFIRMED, "no slightly smaller budget")
            (self.folder / "wasteful.json").write_text(json.dumps(saved))
            self.assertFalse(hypriv.verify(self.folder / "wasteful.json"))

    def test_a_budget_that_is_altered_throughout(self):
        for name in ("metric-dp-6-4", "renyi-local-dp-3-33", "approximate-local-dp-4-36"):
            self.assert_budget_is_checked(solved(reference_case(name), gap=1e-4))
        for privacy in ("maximal-correlation", "gaussian-dp"):
            self.assert_budget_is_checked(
                hypriv.solve(FOUR, 0.5, privacy=privacy, outputs="free", gap=0.05)
            )

    def assert_budget_is_checked(self, solution):
        for factor, words in ((0.999, "over its budget"), (1.001, "the certificate gives")):
            saved = json.loads(solution.to_json())
            for constraint in (saved["problem"]["constraints"][0], saved["constraints"][0]):
                constraint["budgets"] = times(factor)(constraint["budgets"])
            self.assert_outcome(saved, NOT_CONFIRMED, words)

    def test_a_part_of_the_boxes(self):
        saved = json.loads(solved(reference("many.json")[0], gap=0.1, solver="convex").to_json())
        proof = ("details", "certificate")
        self.assert_all_rejected(saved, [
            ((*proof, "boxes"), lambda boxes: boxes[:-1]),
            ((*proof, "boxes", 0, "halvings"), lambda numbers: numbers[3:]),
            ((*proof, "weights"), times(-1)),
            ((*proof, "weights"), times(2)),
        ])
        for key in (("boxes",), ("multipliers", "lines")):
            saved = altered(saved, (*proof, *key), lambda entries: entries[:-1])
        self.assert_outcome(saved, NOT_CONFIRMED, "do not cover")


class Limits(CheckerCase):
    def test_it_says_what_it_does_not_cover(self):
        for words, settings in [
            ("method prices", {}),
            ("the metric chernoff", {"utility": "chernoff"}),
            ("balls", {"radius": 0.01}),
            ("without a certificate", {"solver": "binary"}),
        ]:
            self.assert_outcome(hypriv.solve(FOUR, 0.05, **settings), NOT_COVERED, words)
        saved = json.loads(hypriv.solve(FOUR, 0.05, solver="convex").to_json())
        later = altered(saved, ("details", "certificate", "version"), lambda version: version + 1)
        self.assert_outcome(later, NOT_COVERED, "version 2")
        self.assert_outcome(["no", "solution"], UNREADABLE, "cannot be read")

    def test_the_manual_gives_it_metrics_of_a_user(self):
        class Spread(hypriv.ColumnPrivacyMetric):
            def term(self, p, c):
                return p @ c**2 / (p @ c) - p @ c

        class WorstOdds(hypriv.ColumnPrivacyMetric):
            kind = "cone"

            def term(self, p, c):
                return np.log(c.max() / c.min())

        class Wasserstein(hypriv.ColumnPrivacyMetric):
            def term(self, p, c):
                return np.abs(np.cumsum(p * (c - p @ c))[:-1]).sum()

        page = (ROOT / "docs/certificate.md").read_text()
        (code,) = re.findall(r"^```python\n(.*?)^```$", page, re.S | re.M)
        (self.folder / "own.py").write_text(code)
        for metric in (Spread(), WorstOdds(), Wasserstein()):
            solution = hypriv.solve(FOUR, 0.1, privacy=metric, outputs="free", gap=1e-4)
            self.assert_outcome(solution, NOT_COVERED, "--metrics")
            self.assert_outcome(solution, CONFIRMED, "", "--metrics", "own.py")

    def test_a_plugin_is_not_taken_for_the_built_in_of_its_name(self):
        class GaussianDp(hypriv.ColumnPrivacyMetric):
            def term(self, p, c):
                return c.max() - p @ c

        self.assert_outcome(hypriv.solve(FOUR, 0.1, privacy=GaussianDp()), NOT_COVERED, "gaussian")


if __name__ == "__main__":
    if importlib.util.find_spec("mpmath") is None:
        print("Skipped: the second checker needs mpmath.")
        sys.exit(77)
    unittest.main()
