"""Plugins in .py files, and `python -m hypriv`."""

import json
import math
import os
import shutil
import subprocess
import sys
import textwrap
import types
from unittest import mock

import numpy as np
from support import PAIR, ROOT, Case, command, python_command

import hypriv

SOLVE = ["solve", "--source=0.95,0.05", "--source=0.55,0.45", "--epsilon=0.1", "--outputs=free"]
SPREAD = """
    import hypriv

    class _Base(hypriv.ColumnPrivacyMetric):
        def term_gradient(self, source, column):
            ratio = column / (source @ column)
            return SCALE * source * (2 * ratio - source @ ratio**2 - 1)

    class Spread(_Base):
        def term(self, source, column):
            return SCALE * (source @ column**2 / (source @ column) - source @ column)
    """


class WithFiles(Case):
    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    def spread(self, scale=1, name="metric.py", more=""):
        """`scale` times chi-squared information."""
        return self.write(name, f"{SPREAD}\n    SCALE = {scale}\n    {more}\n")

    def assert_is_built_ins_optimum(self, utility, epsilon=0.1):
        optimum = hypriv.solve(PAIR, epsilon, privacy="chi-squared-information", outputs="free")
        self.assert_close(utility, optimum.utility, 2e-6)

    def assert_exit(self, result, code, pattern=""):
        self.assertEqual(result.returncode, code, result.stderr)
        self.assertRegex(result.stderr, pattern or "^")


class Command(WithFiles):
    def test_it_prints_what_the_compiled_program_prints(self):
        for words in (["--version"], ["list"], ["run", "--help"], ["man"]):
            self.assertEqual(python_command(*words).stdout, command(*words))
        self.assert_exit(python_command("solv"), 2, "unknown command 'solv'")

    def test_a_file_gives_the_optimum_of_the_built_in_that_it_restates(self):
        file = self.spread(more="print('a plugin may print')")
        result = python_command(*SOLVE, "--privacy=spread", "--plugin", file, "--format=json")
        solution = json.loads(result.stdout)
        self.assertEqual((solution["status"], solution["proof"]), ("optimal", "checked"))
        self.assert_is_built_ins_optimum(solution["utility"])
        self.assertEqual(sorted(one.name for one in self.folder.iterdir()), ["metric.py"])

    def test_a_saved_solution_names_its_file_and_version_and_never_loads_it(self):
        file = self.spread(more="Spread.version = '7'; open('ran', 'w')")
        saved = self.folder / "saved.json"
        python_command(*SOLVE, "--privacy=spread", "--plugin", file, "--save", saved,
                       cwd=self.folder)
        self.assertEqual(
            json.loads(saved.read_text())["problem"]["plugins"],
            [{"kind": "privacy metric", "name": "spread", "file": "metric.py", "version": "7"}],
        )
        (self.folder / "ran").unlink()
        needs = "version '7' from the file 'metric.py'"
        self.assert_exit(python_command("verify", saved, cwd=self.folder), 2, needs)
        self.assertRaisesRegex(ValueError, needs, hypriv.load, saved)
        self.assertFalse((self.folder / "ran").exists())
        result = python_command("verify", saved, "--plugin", file, cwd=self.folder)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        other = self.spread(2, "other.py")
        self.assert_exit(python_command("verify", saved, "--plugin", other), 1, needs)

    def test_a_fault_in_a_file_is_bad_input_with_its_place(self):
        faults = {
            "x = (": r"SyntaxError.*bad\.py:1",
            "\n\n1 / 0": r"ZeroDivisionError.*bad\.py:3",
            "import sys; sys.exit(0)": "SystemExit",
            "import no_such_module": "No module named 'no_such_module'",
            "x = 1": "holds no plugin",
            "import hypriv\nclass A(hypriv.ColumnPrivacyMetric): pass": r"A\(\) fails.*term",
            f"{textwrap.dedent(SPREAD)}\nclass B(Spread): name = 'spread'": "duplicate name",
            f"{textwrap.dedent(SPREAD)}\nSpread.name = 'local-dp'": "duplicate name",
        }
        for text, pattern in faults.items():
            with self.subTest(text):
                result = python_command("list", "--plugin", self.write("bad.py", text))
                self.assert_exit(result, 2, f"bad.py: .*{pattern}")
        self.assert_exit(python_command("list", "--plugin", "absent.py"), 2, "No such file")

    def test_two_files_cannot_give_one_name(self):
        files = ["--plugin", self.spread(), "--plugin", self.spread(2, "other.py")]
        self.assert_exit(python_command("list", *files), 2, "duplicate name.*metric.py")

    def test_a_file_finds_its_neighbours_and_may_register_an_instance(self):
        self.spread(name="lib/definitions.py")
        # It has the name of a module of Python's own, which it must not replace.
        file = self.write("lib/json.py", """
            import json, hypriv, definitions
            hypriv.register(definitions.Spread())
            json.dumps(1)
            """)
        result = python_command(*SOLVE, "--privacy=spread", "--format=json",
                                environment={"HYPRIV_PLUGIN_PATH": str(file)})
        self.assert_is_built_ins_optimum(json.loads(result.stdout)["utility"])

    def test_each_file_gets_its_own_neighbour_and_none_of_the_working_directory(self):
        for folder, scale in (("a", 1), ("b", 2)):
            self.write(f"{folder}/helper.py", f"SCALE = {scale}")
            self.spread(name=f"{folder}/metric_{folder}.py",
                        more=f"from helper import SCALE; Spread.name = '{folder}'")
        result = python_command(*SOLVE, "--privacy=b", "--format=json", "--plugin=metric_a.py",
                                "--plugin=../b/metric_b.py", cwd=self.folder / "a")
        self.assert_is_built_ins_optimum(json.loads(result.stdout)["utility"], 0.1 / 2)
        self.write("lonely.py", "import helper")
        result = python_command("list", "--plugin=../lonely.py", cwd=self.folder / "a")
        self.assert_exit(result, 2, "No module named 'helper'")

    def test_a_file_may_use_what_it_registers_and_extend_another_in_any_order(self):
        first = self.spread(name="first.py", more=(
            "hypriv.register(Spread); hypriv.solve([[.9, .1], [.5, .5]], .1, privacy='spread',"
            " solver='binary')"))
        second = self.write("second.py", "import first\nclass Other(first.Spread): pass")
        for one, other in ((first, second), (second, first)):
            self.assert_exit(python_command("list", "--plugin", one, "--plugin", other), 0)

    def test_a_folder_of_plugins_gives_no_python_file(self):
        self.write("stray.py", "raise SystemExit")
        result = python_command("list", environment={"HYPRIV_PLUGIN_PATH": str(self.folder)})
        self.assert_exit(result, 0)

    def test_a_job_runs_this_interpreter_in_an_empty_environment(self):
        config = ROOT / "plugins/example-python/campaign.ini"
        out = self.folder / "out"
        self.write("bin/sbatch", "#!/bin/sh\necho 41\n").chmod(0o755)
        path = {"PATH": f"{self.folder}/bin:{os.environ['PATH']}"}
        self.assert_exit(python_command("submit", config, "--jobs=1", "--out", out,
                                        "--set=sources.count=1", environment=path), 0)
        self.assertIn(f"{sys.executable} -m hypriv run", (out / "slurm/array.sbatch").read_text())
        for job in ("array", "finish"):
            subprocess.run(["/bin/sh", f"slurm/{job}.sbatch"], cwd=out, check=True,
                           capture_output=True, env={"SLURM_ARRAY_TASK_ID": "0"})
        self.assertEqual(hypriv.Campaign(out).status()["statuses"]["optimal"], 3)


class CompiledProgram(WithFiles):
    def test_it_hands_a_file_over_to_python(self):
        solution = json.loads(
            command(*SOLVE, "--privacy=spread", "--plugin", self.spread(), "--format=json"))
        self.assert_is_built_ins_optimum(solution["utility"])
        command("run", ROOT / "plugins/example-python/campaign.ini", "--set=sources.count=1",
                "--out", self.folder / "out", "--no-report")
        self.assertEqual(hypriv.Campaign(self.folder / "out").status()["state"], "complete")

    def test_without_the_package_it_says_what_to_run(self):
        build = ROOT / os.environ["HYPRIV_BUILD"]
        (self.folder / "bin").mkdir()
        (self.folder / "lib").symlink_to(build / "lib")
        program = shutil.copy(build / "bin/hypriv", self.folder / "bin")
        result = subprocess.run([program, "list", "--plugin", "my metric.py"], text=True,
                                capture_output=True, env={"PATH": "/nowhere"})
        self.assert_exit(result, 2, "python -m hypriv list --plugin 'my metric.py'\n")


class Package(WithFiles):
    def test_a_file_is_known_for_its_call_alone_and_is_read_again_once_edited(self):
        for scale in (1, 2):
            solution = hypriv.solve(PAIR, 0.1, privacy="spread", outputs="free",
                                    plugin=self.spread(scale))
            self.assert_is_built_ins_optimum(solution.utility, 0.1 / scale)
            self.assertTrue(solution.verify())
        self.assertRaisesRegex(ValueError, "unknown", hypriv.solve, PAIR, 0.1, privacy="spread")

    def test_a_campaign_passes_between_the_package_and_the_command(self):
        config = {"campaign": {"plugin": self.spread(), "mechanisms": True},
                  "sources": {"generator": "explicit", "set": PAIR},
                  "budget": {"epsilon": np.linspace(0.1, 0.2, 4)},
                  "sweep": {"privacy": "spread", "outputs": "free"}}
        out = self.folder / "out"
        campaign = hypriv.run(config, out, shard="0/2", report=False)
        self.assert_exit(python_command("run", out / "resolved.ini", "--out", out, "--no-report"),
                         0, "2 already done")
        solution = campaign.solution(0)
        self.assertTrue(solution.verify())
        self.assert_is_built_ins_optimum(solution.utility)
        self.spread(math.pi)
        self.assertRaisesRegex(ValueError, "version", hypriv.run, config, out)

    def test_the_callers_instance_comes_before_that_of_its_file(self):
        file = self.spread(name="scaled.py", more=(
            "Spread.value = lambda self, total: self.factor * total; Spread.factor = 1;"
            " Spread.allowance = lambda self, budget: budget / self.factor"))
        module = types.ModuleType("scaled")
        module.__file__ = str(file)
        exec(file.read_text(), vars(module))
        metric = module.Spread()
        metric.factor = 2
        config = {"campaign": {"plugin": file}, "sources": {"generator": "explicit", "set": PAIR},
                  "budget": {"epsilon": 0.1}, "sweep": {"privacy": metric, "outputs": "free"}}
        with mock.patch.dict(sys.modules, scaled=module):
            rows = hypriv.run(config, self.folder / "out", report=False).to_dict()
        self.assert_is_built_ins_optimum(rows["utility"][0], 0.1 / 2)

    def test_a_link_keeps_its_name_where_its_target_is_no_py_file(self):
        link = self.folder / "link.py"
        link.symlink_to(self.spread(name="metric.v2"))
        config = {"campaign": {"plugin": link}, "sources": {"generator": "explicit", "set": PAIR},
                  "budget": {"epsilon": 0.1}, "sweep": {"privacy": "spread", "solver": "binary"}}
        out = hypriv.run(config, self.folder / "out", report=False).path
        self.assert_exit(python_command("run", out / "resolved.ini", "--out", out), 0)

    def test_a_solution_names_the_file_of_a_class_that_was_imported(self):
        from support import ChiSquared

        saved = json.loads(hypriv.solve(PAIR, 0.1, privacy=ChiSquared()).to_json())
        self.assertEqual([one["file"] for one in saved["problem"]["plugins"]], ["support.py"])
        self.assertNotIn("plugins", json.loads(hypriv.solve(PAIR, 0.1).to_json())["problem"])
