"""What the tests of the package share."""

import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
import textwrap
import unittest
import warnings
from pathlib import Path

import numpy as np

import hypriv

ROOT = Path(__file__).resolve().parents[2]
BERKELEY = ROOT / "configs/data/berkeley_departments.csv"
PAIR = [[0.95, 0.05], [0.55, 0.45]]
FOUR = [[0.4, 0.3, 0.2, 0.1], [0.1, 0.15, 0.3, 0.45]]


def reference(file):
    return json.loads((ROOT / "tests/reference" / file).read_text())


def reference_case(name):
    return next(case for case in reference("metrics.json") if case["name"] == name)


def command(*arguments):
    """What the command prints."""
    words = [os.environ["HYPRIV_COMMAND"], *map(str, arguments)]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def python_command(*arguments, environment=(), **options):
    """The outcome of `python -m hypriv`."""
    words = [sys.executable, "-m", "hypriv", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, timeout=300,
                          env={**os.environ, **dict(environment)}, **options)


def command_json(*arguments):
    return json.loads(command(*arguments, "--format", "json"))


def as_json(value):
    """A result as the command's JSON would read back."""
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, (list, np.ndarray)):
        return [as_json(item) for item in value]
    if isinstance(value, float) and not np.isfinite(value):
        return None if np.isnan(value) else str(float(value))
    return value


def script(text):
    """Runs code in an interpreter of its own, which can import this folder."""
    words = [sys.executable, "-c", textwrap.dedent(text)]
    return subprocess.run(words, capture_output=True, text=True, cwd=Path(__file__).parent,
                          timeout=300)


def information(source, mechanism):
    """The mutual information of symbol and output, in nats."""
    joint = np.asarray(source)[:, np.newaxis] * mechanism
    apart = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    return np.sum(joint[joint > 0] * np.log(joint[joint > 0] / apart[joint > 0]))


def divergence(sources, mechanism):
    """The relative entropy of the first source's outputs from the second one's, in nats."""
    first, second = np.asarray(sources) @ mechanism
    return np.sum(first[first > 0] * np.log(first[first > 0] / second[first > 0]))


class ChiSquared(hypriv.ColumnPrivacyMetric):
    """Chi-squared information."""

    def term(self, source, column):
        mean = source @ column
        return source @ column**2 / mean - mean

    def term_gradient(self, source, column):
        ratio = column / (source @ column)
        return source * (2 * ratio - source @ ratio**2 - 1)


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        caught = warnings.catch_warnings()
        caught.__enter__()
        self.addCleanup(caught.__exit__, None, None, None)
        warnings.simplefilter("ignore", hypriv.HyprivWarning)

    def warns(self, pattern):
        return self.assertWarnsRegex(hypriv.HyprivWarning, pattern)

    @contextlib.contextmanager
    def never_warns(self, pattern=""):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
        texts = [str(one.message) for one in caught]
        self.assertEqual([text for text in texts if re.search(pattern, text)], [])

    def assert_close(self, found, expected, tolerance):
        np.testing.assert_allclose(found, expected, rtol=tolerance, atol=0)

    def assert_proven(self, solution, optimum):
        self.assertEqual(solution.status, "optimal", solution.message)
        verdict = solution.verify()
        self.assertTrue(verdict, verdict.findings)
        self.assert_close(solution.utility, optimum, 5e-6)
