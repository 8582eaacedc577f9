"""Baselines, statements and the questions without sources, beside the command."""

import json
import pickle

import numpy as np
import pandas as pd
from support import BERKELEY, Case, as_json, command_json

import hypriv

#: What randomised response, with 0.6 for the truth, makes of the shares 0.2, 0.3 and 0.5.
OUTPUTS = ["y1"] * 28 + ["y2"] * 32 + ["y3"] * 40


class Questions(Case):
    def setUp(self):
        super().setUp()
        self.mechanism = hypriv.baseline([3, 1, 2], np.log(3))

    def test_results_are_the_commands(self):
        file, scores, seen, other = (self.folder / name for name in
                                     ("m.json", "scores.csv", "seen.csv", "other.csv"))
        self.mechanism.save(file)
        scores.write_text("answer,score\n1,10\n2,20\n3,60\n")
        frame = pd.DataFrame({"output": OUTPUTS, "site": np.arange(100) // 7 % 3})
        frame.to_csv(seen, index=False)
        frame[:70].to_csv(other, index=False)
        ours = self.mechanism
        cases = [
            (hypriv.test(frame, ours, by="site"), ["test", seen, "--by=site"]),
            (hypriv.test(frame, ours, share=[1, 2], at_most=0.5),
             ["test", seen, "--share=1,2", "--at-most=0.5"]),
            (hypriv.test(frame, ours, mean=scores, versus=frame[:70]),
             ["test", seen, "--mean", scores, "--versus", other]),
            (hypriv.estimate(frame, ours, share=3), ["estimate", seen, "--share=3"]),
            (hypriv.estimate(frame, ours, versus=other), ["estimate", seen, "--versus", other]),
            (hypriv.evaluate(ours, delta=1e-6, releases=3, shuffled=1000),
             ["evaluate", "--delta=1e-6", "--releases=3", "--shuffled=1000"]),
            (hypriv.power(ours, [0.2, 0.3, 0.5], share=3, at_least=0.4),
             ["power", "--source=0.2,0.3,0.5", "--share=3", "--at-least=0.4"]),
        ]
        for result, words in cases:
            with self.subTest(words):
                self.assertEqual(as_json(result), command_json(*words, "--mechanism", file))
        self.assertEqual(json.loads(ours.to_json()),
                         command_json("baseline", "--symbols=3,1,2", f"--epsilon={np.log(3)}"))

    def test_two_arms_are_sized_from_a_solutions_pilot(self):
        solution = hypriv.solve(BERKELEY, 1, privacy="local-dp")
        solution.save(self.folder / "s.json")
        size = hypriv.power(solution, versus=True, simulate=0)
        self.assertEqual(as_json(size), command_json(
            "power", "--mechanism", self.folder / "s.json", "--versus", "--simulate=0"))
        self.assertLess(size.samples_range[0], size.samples_needed)
        self.assertEqual(len(size.to_pandas()), 1)

    def test_scores_are_matched_by_label_and_only_a_list_by_order(self):
        by_label = {1: 10, 2: 20, 3: 60}
        frame = pd.DataFrame({"answer": [1, 2, 3], "score": [10, 20, 60]})
        swapped = frame[["score", "answer"]].rename(columns={"answer": "symbol"})
        for mean in (by_label, pd.Series(by_label), frame, frame.set_index("answer"), swapped,
                     [60, 10, 20]):
            with self.subTest(mean):
                found = hypriv.estimate(OUTPUTS, self.mechanism, mean=mean)
                self.assert_close(found.estimate, 0.2 * 60 + 0.3 * 10 + 0.5 * 20, 1e-8)
                self.assertEqual(found.to_pandas().lower[0], found.lower)
        for mean in (pd.Series([10, 20, 60]), frame[["score"]], frame.set_axis([2, 3, 1]),
                     {1: 10, 2: 20}, [[1, 2, 3]]):
            with self.subTest(mean), self.assertRaisesRegex(ValueError, "^mean: "):
                hypriv.estimate(OUTPUTS, self.mechanism, mean=mean)
        for share in ([], by_label):
            self.assertRaisesRegex(ValueError, "^share: found", hypriv.estimate, OUTPUTS,
                                   self.mechanism, share=share)

    def test_a_published_mechanism_is_the_solutions_without_its_sources(self):
        solution = hypriv.solve(BERKELEY, 1, privacy="local-dp")
        hypriv.publish(solution, self.folder / "m.json")
        again = pickle.loads(pickle.dumps(hypriv.publish(self.folder / "m.json")))
        pd.testing.assert_frame_equal(again.to_pandas(), solution.to_pandas(), check_exact=True)
        self.assertEqual(hypriv.evaluate(again).hypotheses, ["any source"])
        self.assertLessEqual(set(hypriv.privatize(list("ABF"), again)), set(solution.outputs))
