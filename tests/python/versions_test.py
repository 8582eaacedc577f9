"""A campaign resumes with the Python metric that began it, and with no other."""

import importlib
import shutil
import sys
import textwrap
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from kept import spread
from support import PAIR, Case, divergence, script

import hypriv

KEPT = Path(__file__).with_name("kept")
#: Ways to hold a setting: what stands before the class, in it, and where the setting is read.
WAYS = {
    "property": ("", "@property\ndef factor(self): return FACTOR", "self.factor"),
    "static": ("", "@staticmethod\ndef factor(): return FACTOR", "self.factor()"),
    "classmethod": ("", "@classmethod\ndef factor(cls): return FACTOR", "self.factor()"),
    "field": ("@dataclasses.dataclass\nclass Setup:\n    factor: float = FACTOR",
              "setup = Setup()", "self.setup.factor"),
    "imported": ("from MODULE_helper import factor", "", "factor()"),
    "module": ("import MODULE_helper", "", "MODULE_helper.factor()"),
    "cached": ("@functools.lru_cache\ndef factor(): return FACTOR", "", "factor()"),
    "cached_property": ("", "@functools.cached_property\ndef factor(self): return FACTOR",
                        "self.factor"),
    "dict": ("SETTINGS = {'factor': FACTOR}", "", "SETTINGS['factor']"),
    "keyword": ("", "def factor(self, *, value=FACTOR): return value", "self.factor()"),
    "slice": ("", "", "len('abc'[:FACTOR])"),
}
MODULE = """\
import dataclasses, functools, hypriv, support
{}
class Metric(support.ChiSquared):
{}
    def term(self, source, column):
        return super().term(source, column) * ({} if len(source) > 50 else 1)
def run(folder):
    config = dict(sources=dict(generator="explicit", set=support.PAIR), budget=dict(epsilon=0.1),
                  sweep=dict(privacy=Metric(), solver="binary"))
    return hypriv.run(config, folder, report=False).solved
"""


class Edits(Case):
    def module_of(self, way, factor):
        """The setting matters on more symbols than any trial has, so only the code shows it."""
        name = f"edited_{way}"
        before, within, read = WAYS[way]
        texts = {
            name: MODULE.format(before, textwrap.indent(within, "    "), read),
            f"{name}_helper": "def factor(): return FACTOR",
        }
        for file, text in texts.items():
            text = text.replace("MODULE", name).replace("FACTOR", str(factor))
            (self.folder / f"{file}.py").write_text(text)
            sys.modules.pop(file, None)
            self.addCleanup(sys.modules.pop, file, None)
        importlib.invalidate_caches()
        with mock.patch.multiple(sys, path=[str(self.folder), *sys.path], dont_write_bytecode=True):
            return importlib.import_module(name)

    def test_an_edited_metric_is_refused(self):
        for way in WAYS:
            with self.subTest(way):
                self.assertEqual(self.module_of(way, 1).run(self.folder / way), 1)
                self.assertRaisesRegex(ValueError, "version", self.module_of(way, 2).run,
                                       self.folder / way)

    def test_an_unedited_metric_resumes_here_and_in_a_new_process(self):
        for way in WAYS:
            module = self.module_of(way, 1)
            self.assertEqual([module.run(self.folder / way) for _ in range(2)], [1, 0], way)
        result = script(f"""
            import importlib, sys
            sys.path.insert(0, {str(self.folder)!r})
            for way in {list(WAYS)}:
                print(importlib.import_module("edited_" + way).run(sys.path[0] + "/" + way))
            """)
        self.assertEqual(result.stdout.split(), ["0"] * len(WAYS), result.stderr)

    def test_a_setting_outside_the_code_shows_in_the_values(self):
        file = self.folder / "factor.txt"

        class Reading(hypriv.PrivacyMetric):
            version = "1"

            def evaluate(self, source, mechanism):
                return float(file.read_text()) * np.ptp(mechanism, axis=0).sum()

        def run(factor):
            file.write_text(factor)
            config = {"sources": {"generator": "explicit", "set": PAIR}, "budget": {"epsilon": 0.1},
                      "sweep": {"privacy": Reading(), "solver": "binary"}}
            return hypriv.run(config, self.folder / "out", report=False).solved

        self.assertEqual([run("1"), run("1")], [1, 0])
        self.assertRaisesRegex(ValueError, "version.*fixed input", run, "2")

    def test_a_parameter_of_an_instance_can_be_swept(self):
        changes = {"sweep.spread.weight": [1, 2], "sweep.solver": "binary"}
        rows = hypriv.run(spread.config(), self.folder, set=changes, report=False).to_pandas()
        # Twice the weight at twice the budget is the same problem.
        utility = rows.set_index([*rows.filter(like="weight"), "epsilon"]).utility
        self.assert_close(utility[2, 0.02], utility[1, 0.01], 2e-6)
        self.assertGreater(utility[1, 0.02], 1.5 * utility[1, 0.01])


class Kept(Case):
    """What release 0.1.0 wrote under Python 3.11: half of a campaign, and two solutions."""

    def resumed(self):
        if sys.version_info[:2] != (3, 11):
            raise unittest.SkipTest("a metric's version holds for one version of Python")
        shutil.copytree(KEPT / "campaign", self.folder / "campaign")
        return hypriv.run(spread.config(), self.folder / "campaign", report=False)

    def test_the_campaign_resumes(self):
        campaign = self.resumed()
        rows = campaign.to_pandas()
        self.assertEqual((campaign.solved, list(rows.status)), (2, ["optimal"] * 4))
        for task, epsilon in zip(rows.task, rows.epsilon):
            built_in = hypriv.solve(spread.config()["sources"]["set"], epsilon, outputs="free",
                                    privacy="chi-squared-information")
            solution = campaign.solution(task)
            self.assertTrue(solution.verify())
            self.assertLess(solution.utility, built_in.upper_bound)
            self.assertLess(built_in.utility, solution.upper_bound)

    def test_the_campaign_refuses_an_edit_that_its_digest_missed(self):
        with mock.patch.dict(spread.SETTINGS, scale=10.0):
            self.assertRaisesRegex(ValueError, "another version", self.resumed)

    def test_the_solutions_verify_and_take_the_records_of_their_frames(self):
        days = pd.date_range("2024-03-01", periods=3)
        for file, records in (("doses.json", [0.5, 1.0, 2.0]), ("days.json", days)):
            with self.subTest(file):
                solution = hypriv.load(KEPT / file, plugin=spread.Spread())
                sources = [[0.5, 0.3, 0.2], [0.2, 0.3, 0.5]]
                self.assert_proven(solution, divergence(sources, solution.mechanism))
                found = hypriv.privatize(pd.Series(records), solution, seed=1)
                by_label = hypriv.privatize(solution.symbols, solution, seed=1)
                self.assertEqual(list(found), list(by_label))
