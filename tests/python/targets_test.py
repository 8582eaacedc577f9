"""The least budget that reaches a target."""

import json
import subprocess

import numpy as np
from support import BERKELEY, FOUR, PAIR, Case, command, command_json, divergence

import hypriv


def response(budget):
    """Randomised response: on two symbols under local DP, the best mechanism for every utility."""
    return np.array([[np.exp(budget), 1], [1, np.exp(budget)]]) / (1 + np.exp(budget))


class Utility(Case):
    def test_it_finds_the_budget_of_a_closed_form(self):
        for budget in (1e-3, 0.7, 6):
            target = divergence(PAIR, response(budget))
            solution = hypriv.solve(PAIR, target_utility=target, privacy="local-dp")
            self.assert_proven(solution, target)
            self.assertGreaterEqual(solution.utility, target)
            below = solution.details["least_budget"]["below"]
            self.assertLess(below["upper_bound"], target)
            self.assertTrue(budget * (1 - 1e-3) < below["budget"] < budget)
            self.assertTrue(budget * (1 - 1e-9) <= solution.budget < budget * (1 + 1e-5))

    def test_the_command_takes_the_target_and_gives_the_budget_in_its_units(self):
        target = divergence(PAIR, response(0.7)) / np.log(2)
        words = ["solve", "--source", "0.95,0.05", "--source", "0.55,0.45", "--privacy", "local-dp",
                 "--units", "bits", "--target-utility", repr(float(target))]
        self.assert_close(command_json(*words)["constraints"][0]["budgets"], 0.7 / np.log(2), 1e-5)
        self.assertRegex(command(*words), r"least budget +1\.00989 bits.*\n +proven")

    def test_a_secret_can_need_no_budget_at_all(self):
        hidden = hypriv.spec("mutual-information", secret=[[1, 0], [0, 1], [1, 0], [0, 1]])
        solution = hypriv.solve(FOUR, target_utility=1e-4, privacy=hidden, outputs="free")
        self.assertEqual((solution.status, solution.budget), ("optimal", 0))

    def test_it_looks_under_a_budget_at_which_the_utility_is_unbounded(self):
        # From 0.2 to 0.22, the exponent rises from zero to infinity.
        solution = hypriv.solve([[0.5, 0.3, 0.2], [0.4, 0.6, 0]], target_utility=0.05, gap=1e-3,
                                utility="hoeffding:rate=0.05", privacy="maximal-leakage")
        self.assertTrue(0.2 < solution.budget < 0.22, solution.budget)

    def test_without_a_bound_the_budget_is_not_called_optimal(self):
        solution = hypriv.solve(FOUR, target_utility=0.05, solver="binary")
        self.assertEqual(solution.status, "feasible")
        self.assertIn("not proven to be the least", solution.message)
        self.assertTrue(solution.utility >= 0.05 and solution.verify())

    def test_verify_rejects_an_altered_target_or_bound(self):
        saved = json.loads(hypriv.solve(FOUR, target_utility=0.05).to_json())
        least = saved["details"]["least_budget"]
        for owner, key, factor in [
            (least, "target_utility", 1.001),
            (least, "target_utility", 0.999),
            (least["below"], "budget", 1.001),
            (least["below"], "budget", 1.0000025),
            (least["below"], "upper_bound", 0.999),
        ]:
            before = owner[key]
            owner[key] = factor * before
            (self.folder / "altered.json").write_text(json.dumps(saved))
            owner[key] = before
            verdict = hypriv.verify(self.folder / "altered.json")
            self.assertRegex(verdict.findings[-1], "^the least budget: ", (key, factor))


class Samples(Case):
    def test_the_budget_is_enough_and_a_smaller_one_is_not(self):
        goal = {"level": 0.01, "power": 0.9}
        solution = hypriv.solve(PAIR, target_samples=300, privacy="local-dp", **goal)
        self.assertTrue(solution.verify())

        def needed(budget):
            return hypriv.power(response(budget), PAIR, **goal).samples_needed

        self.assertLessEqual(needed(solution.budget), 300)
        self.assertGreater(needed(solution.budget * (1 - 2e-4)), 300)


class Refusals(Case):
    def test_a_target_out_of_reach_is_refused_with_the_figure(self):
        raw = divergence(PAIR, np.eye(2))
        capped = divergence(PAIR, response(1))
        for words, settings in [
            (f"raw data have a utility of {raw:.5f}"[:-1], {"target_utility": 1}),
            ("raw data need", {"target_samples": 2}),
            (f"{capped:.5f}"[:-1], {"target_utility": 0.2, "constraint": {"local-dp": 1}}),
            ("epsilon and target_utility", {"target_utility": 0.1, "epsilon": 1}),
            ("one of them", {"target_utility": 0.1, "target_samples": 100}),
            ("positive", {"target_utility": 0}),
            ("target_samples", {"target_samples": 10.5}),
            ("level is for target_samples", {"epsilon": 1, "level": 0.01}),
            ("above the level", {"target_samples": 100, "power": 0.01}),
        ]:
            with self.subTest(words):
                self.assertRaisesRegex(ValueError, words, hypriv.solve, PAIR, **settings)
        with self.assertRaises(subprocess.CalledProcessError) as refusal:
            command("solve", "--sources", BERKELEY, "--target-utility", 5)
        self.assertEqual(refusal.exception.returncode, 2)


class Campaigns(Case):
    def config(self, **budget):
        return {"sources": {"generator": "explicit", "set": PAIR}, "budget": budget,
                "sweep": {"privacy": "local-dp", "solver": ["auto", "convex"]}}

    def test_a_target_is_an_axis_and_the_budget_a_result(self):
        targets = [divergence(PAIR, response(budget)) for budget in (0.5, 1.5)]
        rows = hypriv.run(self.config(target_utility=targets), self.folder / "out").to_dict()
        self.assert_close(rows["budget"], [0.5, 0.5, 1.5, 1.5], 1e-5)
        self.assert_close(rows["target_utility"], np.repeat(targets, 2), 1e-15)

    def test_samples_are_for_the_test_of_the_config(self):
        config = {**self.config(target_samples=[100, 1000]), "test": {"power": 0.95}}
        rows = hypriv.run(config, self.folder / "out", report=False).to_dict()
        self.assertEqual(list(rows["samples"]), [100, 100, 1000, 1000])

    def test_a_target_stands_alone(self):
        for rival in ({"epsilon": 1}, {"epsilon1": 1}, {"match": "eit"}, {"target_samples": 9}):
            config = self.config(target_utility=0.1, **rival)
            self.assertRaisesRegex(ValueError, "expected one of them", hypriv.plan, config)
