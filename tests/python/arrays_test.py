"""Arrays cross the binding whole, whichever NumPy it was built with."""

import numpy as np
import pandas as pd
from support import FOUR, Case, ChiSquared, information

import hypriv


def layouts_of(values):
    """Arrays of these values that lie differently in memory."""
    plain = np.array(values)
    unaligned = np.frombuffer(b"\0" + plain.tobytes(), plain.dtype, offset=1)
    return {
        "plain": plain,
        "strided": np.repeat(plain, 3, axis=-1)[..., ::3],
        "reversed": np.flip(np.flip(plain).copy()),
        "swapped": plain.astype(plain.dtype.newbyteorder()),
        "unaligned": unaligned.reshape(plain.shape),
    }


class Arrays(Case):
    def test_each_record_gets_the_output_of_its_own_symbol(self):
        for layout, records in layouts_of([3, 1, 2, 2, 1, 3, 3]).items():
            with self.subTest(layout):
                for column in (records, pd.Series(records)):
                    outputs = hypriv.privatize(column, np.eye(3))
                    self.assertEqual(list(outputs), [f"y{symbol}" for symbol in records])

    def test_each_source_gets_its_own_budget_and_leakage(self):
        for layout, budgets in layouts_of([0.2, 0.01]).items():
            with self.subTest(layout):
                solution = hypriv.solve(layouts_of(FOUR)[layout], budgets, solver="binary")
                self.assertEqual(list(solution.constraints[0]["budgets"]), [0.2, 0.01])
                self.assert_close(solution.problem.sources, FOUR, 1e-15)
                leakage = [information(source, solution.mechanism) for source in FOUR]
                self.assert_close(solution.leakage, leakage, 1e-9)
                self.assert_close(leakage[1], 0.01, 1e-6)

    def test_a_metric_sees_every_entry(self):
        # The chi-squared information of the identity is the number of symbols less one.
        for layout, mechanism in layouts_of(np.eye(4)).items():
            with self.subTest(layout):
                found = hypriv.evaluate(mechanism, FOUR, only=ChiSquared())
                self.assert_close(found.privacy["python-chi-squared"], [3, 3], 1e-14)

    def test_every_entry_of_a_gradient_is_read(self):
        for layout in layouts_of([0.0]):
            class Laid(ChiSquared):
                def term_gradient(self, source, column):
                    return layouts_of(super().term_gradient(source, column))[layout]

            with self.subTest(layout):
                solution = hypriv.solve([[0.5, 0.5], [0.9, 0.1]], 0.1, privacy=Laid())
                self.assertEqual((solution.status, solution.proof), ("optimal", "checked"))
                shares, rows = np.array([0.5, 0.5]), solution.mechanism
                self.assert_close(np.sum(shares @ rows**2 / (shares @ rows)) - 1, 0.1, 1e-5)
