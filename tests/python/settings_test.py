"""The table of settings as keywords, and how messages spell them."""

import inspect
import json
import math
import re
import sys

import numpy as np
from support import BERKELEY, FOUR, PAIR, Case, command

import hypriv
from hypriv import _settings

ONE_SIDED = [[0.5, 0.5], [1, 0]]
#: A keyword whose default is None or empty leaves the setting to the table, or to a saved solution.
UNSET = (None, ())


class Table(Case):
    def calls(self):
        """For each function with settings, its other arguments."""
        solution = hypriv.solve(PAIR, 0.1)
        outputs = solution.outputs * 20
        config = {"sources": {"generator": "dirichlet"}, "budget": {"epsilon": 0.1}}
        campaign = hypriv.run(config, self.folder / "done", report=False)
        return {
            hypriv.solve: {"sources": BERKELEY, "epsilon": 1, "privacy": "local-dp"},
            hypriv.evaluate: {"mechanism": solution},
            hypriv.fit: {"records": {"s": list("abab"), "c": list("ppqq")}, "class_column": "c"},
            hypriv.privatize: {"records": solution.symbols, "mechanism": solution},
            hypriv.test: {"records": outputs, "mechanism": solution},
            hypriv.estimate: {"records": outputs, "mechanism": solution},
            hypriv.power: {"mechanism": solution},
            hypriv.baseline: {"symbols": ["a", "b"], "epsilon": 1},
            hypriv.run: {"config": config, "out": self.folder / "done", "report": False},
            campaign.report: {},
        }

    def each_setting(self):
        for function, arguments in self.calls().items():
            records = _settings.table_of(function.__name__)
            self.assertTrue(records, function.__name__)
            for record in records:
                yield function, arguments, record

    def test_every_setting_is_an_explained_keyword_with_the_default_of_the_command(self):
        helps = {}
        for function, _, record in self.each_setting():
            name, option = function.__name__, "--" + record.key.replace("_", "-")
            with self.subTest(function=name, setting=record.key):
                parameter = inspect.signature(function).parameters[record.key]
                self.assertIsNot(parameter.annotation, parameter.empty)
                self.assertRegex(function.__doc__, rf"(?m)^ +{record.key}: \S")
                is_unset = parameter.default in (*UNSET, parameter.empty)
                if is_unset or (name, record.key) == ("solve", "threads"):
                    continue
                if name not in helps:
                    helps[name] = re.split(r"\n  (?=--)", command(name, "--help"))
                entry = next(one for one in helps[name] if one.split()[0] == option)
                shown = re.search(r"\(default:\s+(\S+)\)", entry)
                self.assertEqual(parameter.default,
                                 type(parameter.default)(shown[1]) if shown else False)

    def test_every_keyword_refuses_what_is_outside_its_range_or_its_choices(self):
        for function, arguments, record in self.each_setting():
            outside = ["none of them"] if record.choices else []
            for end, side in ((record.least, -1), (record.most, 1)):
                if abs(end) >= sys.float_info.max:
                    continue
                if record.type == "whole_number":
                    outside.append(int(end) + side)
                else:
                    outside.append(end if record.open else math.nextafter(end, side * math.inf))
            for value in outside:
                with self.subTest(function=function.__name__, setting=record.key, value=value):
                    with self.assertRaisesRegex(ValueError, f"^{record.key}: "):
                        function(**{**arguments, record.key: value})

    def test_solve_takes_every_choice_and_both_ends_of_a_range(self):
        # These stand in place of epsilon, and the data decide what they may be: see targets_test.
        of_targets = ("target_utility", "target_samples", "level", "power")
        for record in _settings.table_of("solve"):
            if record.key in of_targets:
                continue
            inside = [end - side * 1e-3 * record.open
                      for end, side in ((record.least, -1), (record.most, 1))
                      if abs(end) < sys.float_info.max]
            for value in record.choices or inside:
                value = int(value) if record.type == "whole_number" else value
                given = {"epsilon": 1, "privacy": "local-dp", record.key: value}
                with self.subTest(setting=record.key, value=value):
                    self.assertNotEqual(hypriv.solve(BERKELEY, **given).status, "unsupported")

    def test_keywords_reach_the_problem(self):
        solution = hypriv.solve(FOUR, 0.1, gap=1e-3, contrast="all-pairs", outputs=2, units="bits")
        saved = json.loads(solution.to_json())
        self.assertEqual((saved["gap_target"], saved["units"]), (1e-3, "bits"))
        self.assertEqual((saved["problem"]["contrast"], saved["problem"]["outputs"]),
                         ("all-pairs", 2))

    def test_a_setting_that_a_function_does_not_list_is_a_keyword_all_the_same(self):
        def power(mechanism=None, *, level: float = _settings.DEFAULT, **form):
            """Summary."""
            return _settings.settings_of("power", locals()), form

        _settings.takes_settings(power)
        parameters = inspect.signature(power).parameters
        self.assertEqual((parameters["level"].default, parameters["power"].default), (0.05, 0.8))
        self.assertIn("\n    samples: also give", power.__doc__)
        settings, form = power(samples=np.array([10, 20]), encoding="utf-8")
        self.assertEqual((settings["samples"], form), ([10, 20], {"encoding": "utf-8"}))


class Spelling(Case):
    def test_advice_is_a_keyword_argument(self):
        self.assertIn("use smoothing= to", hypriv.solve(ONE_SIDED, 0.1).message)
        self.assertRaisesRegex(ValueError, "such as epsilon=0.01$", hypriv.solve, PAIR)
        with self.warns('use privacy="local-dp" with'):
            hypriv.solve(PAIR, 1)
        table = self.folder / "table.csv"
        table.write_text('s;p;q\nx;1,234;2,345\ny;3,456;1,234\n')
        self.assertRaisesRegex(ValueError, 'give decimal="." or decimal=","',
                               hypriv.read_table, table)

    def test_a_config_is_told_its_keys_and_an_override_its_place(self):
        table = self.folder / "table.csv"
        table.write_text("s,p,q\nx,1,2\nx,3,4\n")
        config = {"sources": {"generator": "table", "file": table}, "budget": {"epsilon": 0.1}}
        self.assertRaisesRegex(ValueError, r"\(symbols names the columns", hypriv.plan, config)
        self.assertRaisesRegex(ValueError, r'^set\["sweep.gap"\]: found 0', hypriv.plan, config,
                               set={"sources.file": BERKELEY, "sweep.gap": 0})

    def test_a_row_is_the_same_through_python_and_the_command(self):
        config = self.folder / "c.json"
        config.write_text(json.dumps({"sources": {"generator": "explicit", "set": ONE_SIDED},
                                      "budget": {"epsilon": 0.1}}))
        ours = hypriv.run(config, self.folder / "ours", report=False)
        command("run", config, "--out", self.folder / "theirs", "--no-report")
        theirs = hypriv.Campaign(self.folder / "theirs")
        self.assertEqual(*(one.to_dict("message")["message"].tolist() for one in (ours, theirs)))
