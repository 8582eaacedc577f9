"""Labels of pandas, polars and Arrow are kept, and what is ambiguous names its keyword."""

import datetime
import importlib.util
import io
import unittest

import numpy as np
import pandas as pd
from support import Case, information

import hypriv

COUNTS = {"control": [4100, 3300, 1500, 1100], "treated": [900, 2400, 3900, 2800]}
THREE = {"other": [2500, 2700, 2200, 2600], **COUNTS}
LETTERS = list("wxyz")
DAYS = [f"2024-03-0{day}" for day in (4, 1, 3, 2)]
#: Indexes of four rows, with the labels that they stand for.
INDEXES = [
    (pd.RangeIndex(1, 5), list("1234")),
    (pd.RangeIndex(4, 0, -1), list("4321")),
    (pd.RangeIndex(10, 50, 10), ["10", "20", "30", "40"]),
    (pd.RangeIndex(4, name="code"), list("0123")),
    (pd.Index([7, -1, 30, 2]), ["7", "-1", "30", "2"]),
    (pd.Index([3.0, 1.0, 2.5, 0.1]), ["3", "1", "2.5", "0.1"]),
    (pd.Index(["01", "1", "1.0", "1e0"]), ["01", "1", "1.0", "1e0"]),
    (pd.to_datetime(DAYS), DAYS),
    (pd.Index([datetime.date.fromisoformat(day) for day in DAYS]), DAYS),
    (pd.CategoricalIndex([4, 2, 3, 1]), list("4231")),
    (pd.Index([("a", 2), ("a", 1), ("b", 2), ("b", 1)], tupleize_cols=False),
     ["a/2", "a/1", "b/2", "b/1"]),
    (pd.MultiIndex.from_arrays([list("abcd"), [3, 1, 2, 1]]), ["a/3", "b/1", "c/2", "d/1"]),
    (pd.MultiIndex.from_product([[True, False], [0, 1]], names=["smokes", "sex"]),
     ["True/0", "True/1", "False/0", "False/1"]),
]


def needs(library):
    return unittest.skipUnless(importlib.util.find_spec(library), f"{library} is not installed")


def revealing(index):
    """A mechanism that gives the letter of each row."""
    return pd.DataFrame(np.eye(len(index)), index, LETTERS[:len(index)])


class Frames(Case):
    def assert_read(self, sources, labels, counts=COUNTS, **form):
        solution = hypriv.solve(sources, 0.05, solver="randomized-response", **form)
        self.assertEqual((solution.symbols, solution.hypotheses), (list(labels), list(counts)))
        rows = np.array(list(counts.values()))
        self.assert_close(solution.problem.sources, rows / rows.sum(axis=1, keepdims=True), 1e-14)

    def assert_read_in_silence(self, *arguments, **form):
        with self.never_warns():
            self.assert_read(*arguments, **form)


class Sources(Frames):
    def test_two_plain_columns_are_two_hypotheses(self):
        self.assert_read_in_silence(pd.DataFrame(COUNTS), "0123")

    def test_an_index_is_labels(self):
        for index, labels in INDEXES:
            with self.subTest(labels):
                self.assert_read_in_silence(pd.DataFrame(COUNTS, index), labels)
                self.assert_read(pd.DataFrame(THREE, index), labels, THREE)

    def test_an_index_that_a_filter_may_have_left_warns_where_a_column_may_be_symbols(self):
        frame = pd.DataFrame(THREE, [0, 2, 3, 7])
        with self.warns("'other'.*as a hypothesis.*`symbols` or `hypotheses`"):
            self.assert_read(frame, "0237", THREE)
        self.assert_read_in_silence(frame.rename_axis("code"), "0237", THREE)

    def test_truths_label_rows_and_hypotheses(self):
        frame = pd.DataFrame([[30, 60], [70, 40]], [True, False], [False, True])
        self.assert_read(frame, ["True", "False"], {"False": [30, 70], "True": [60, 40]})

    def test_a_first_column_of_symbols_labels_the_rows(self):
        for name, symbols in [("answer", LETTERS), ("x", [1, 2, 3, 4]), ("x", [0, 1, 2, 3]),
                              ("x", [3, 1, 4, 2]), ("x", [1, 2, 3, 9]), ("code", [900, 5, 70, 31]),
                              ("x", pd.Categorical([40, 10, 30, 20]))]:
            with self.subTest(symbols=symbols):
                self.assert_read_in_silence(pd.DataFrame({name: symbols, **COUNTS}),
                                            map(str, symbols))

    def test_codes_stay_symbols_after_a_filter_or_a_sort(self):
        rows = [[-1, 9, 7], *zip([1, 2, 3, 4], *COUNTS.values())]
        frame = pd.DataFrame(rows, columns=["x", *COUNTS])
        self.assert_read_in_silence(frame[frame.x > 0], "1234")
        self.assert_read_in_silence(frame.iloc[[3, 1, 4, 2]].sort_values("x"), "1234")

    def test_saved_row_numbers_are_no_hypothesis(self):
        text = pd.DataFrame({"x": [1, 2, 3, 4], **COUNTS}).to_csv()
        self.assert_read_in_silence(pd.read_csv(io.StringIO(text)), "1234")

    def test_a_first_column_that_may_be_counts_warns_until_a_keyword_settles_it(self):
        frame = pd.DataFrame(THREE)
        with self.warns("'other'.*`symbols` or `hypotheses`"):
            self.assert_read(frame, map(str, THREE["other"]))
        self.assert_read_in_silence(frame, map(str, THREE["other"]), symbols="other")
        self.assert_read_in_silence(frame, "0123", THREE, hypotheses=list(THREE))
        self.assert_read_in_silence(frame.rename_axis("code"), "0123", THREE)

    def test_numbers_that_may_be_codes_warn_beside_a_later_column_of_names(self):
        with self.warns("'other'.*as a hypothesis.*`symbols` or `hypotheses`"):
            self.assert_read(pd.DataFrame({**THREE, "name": LETTERS}), LETTERS, THREE)

    def test_a_first_column_labels_a_single_hypothesis_where_one_will_do(self):
        shares = [0.2, 0.3, 0.5]
        for symbols in ([1, 2, 3], [10, 20, 50], [9411, 1001, 6060]):
            with self.subTest(symbols):
                frame = pd.DataFrame({"x": symbols, "p": shares})
                self.assertEqual(hypriv.read_table(frame).symbols, list(map(str, symbols)))
                found = hypriv.evaluate(np.eye(3), frame, only="mutual-information")
                self.assert_close(found.privacy["mutual-information"],
                                  [-np.dot(shares, np.log(shares))], 1e-12)
        with self.never_warns():
            found = hypriv.evaluate(np.eye(4), pd.DataFrame(COUNTS), only="mutual-information")
        self.assertEqual(list(found.hypotheses), list(COUNTS))

    def test_series_are_matched_by_label(self):
        control, treated = (pd.Series(row, LETTERS, name=name) for name, row in COUNTS.items())
        for sources in ([control, treated[::-1]], {"control": control, "treated": treated[::-1]}):
            self.assert_read_in_silence(sources, LETTERS)

    def test_series_of_integer_labels_are_matched_by_label(self):
        control, treated = (pd.Series(row, name=name) for name, row in COUNTS.items())
        self.assert_read_in_silence([control, treated.sort_values()], "0123")

    def test_masked_entries_are_refused(self):
        rows = [np.ma.masked_equal(row, 999) for row in ([500, 300, 999], [200, 600, 999])]
        for sources in (rows, np.ma.stack(rows), dict(zip("ab", rows))):
            self.assertRaisesRegex(ValueError, "sources.*masked", hypriv.solve, sources, 0.05)


class Budgets(Frames):
    table = pd.DataFrame(COUNTS, LETTERS)

    def test_budgets_go_by_label(self):
        budgets = {"treated": 0.01, "control": 0.2}
        for given in (budgets, pd.Series(budgets)):
            for keywords in ({"epsilon": given}, {"constraint": {"mutual-information": given}}):
                solution = hypriv.solve(self.table, solver="binary", **keywords)
                self.assertEqual(list(solution.constraints[0]["budgets"]), [0.2, 0.01])
                treated = self.table.treated / self.table.treated.sum()
                self.assert_close(information(treated, solution.mechanism), 0.01, 1e-6)

    def test_radii_go_by_label(self):
        def utility(radius):
            return hypriv.solve(self.table, 1, privacy="local-dp", radius=radius).utility

        self.assertEqual(utility({"treated": 0.1, "control": 0}), utility([0, 0.1]))
        self.assertNotEqual(utility([0.1, 0]), utility([0, 0.1]))

    def test_budgets_with_other_labels_are_refused(self):
        for given in ({"treated": 0.1}, pd.Series({"treated": 0.1, "placebo": 0.2})):
            self.assertRaisesRegex(ValueError, "epsilon.*control", hypriv.solve, self.table, given)

    def test_a_secret_goes_by_label(self):
        # The secret tells the first row of the sources from the rest; its own rows are reversed.
        secret = np.array([[1, 0], [0, 1], [0, 1], [0, 1]])
        for index in (pd.RangeIndex(1, 5), pd.RangeIndex(4, 0, -1), pd.RangeIndex(3, -1, -1),
                      pd.to_datetime(DAYS)):
            with self.subTest(index):
                table = pd.DataFrame(COUNTS, index)
                reversed_rows = pd.DataFrame(secret, index, ["ill", "well"]).iloc[::-1]
                privacy = hypriv.spec("mutual-information", secret=reversed_rows)
                solution = hypriv.solve(table, 0.01, privacy=privacy)
                for name, stated in zip(table, solution.leakage):
                    joint = secret.T * table[name].to_numpy() / table[name].sum()
                    prior = joint.sum(axis=1)
                    channel = joint / prior[:, np.newaxis] @ solution.mechanism
                    self.assert_close(information(prior, channel), stated, 1e-8)
                self.assertLess(max(solution.leakage), 0.01 * (1 + 1e-8))


class Records(Frames):
    def test_a_mechanism_goes_by_its_index(self):
        for index, _ in INDEXES:
            with self.subTest(index):
                records = pd.Series(list(index[[2, 0, 3, 3, 1]]))
                self.assertEqual(list(hypriv.privatize(records, revealing(index))), list("ywzzx"))

    def test_a_mechanism_with_the_default_index_goes_by_the_records_or_warns(self):
        mechanism = revealing(pd.RangeIndex(3))
        with self.never_warns("index"):
            self.assertEqual(list(hypriv.privatize([2, 0, 1], mechanism)), list("ywx"))
            self.assertEqual(list(hypriv.privatize([3, 1, 2], mechanism)), list("ywx"))
        with self.warns("mechanism: .* index"):
            hypriv.privatize([1, 2], mechanism)

    def test_a_column_matches_its_own_crosstab(self):
        codes, groups = np.repeat([0, 1, 0, 1], [20, 10, 5, 25]), np.repeat(["u", "v"], 30)
        for values in (pd.to_datetime(DAYS), pd.to_datetime(DAYS) + pd.Timedelta("90min"),
                       pd.to_datetime(DAYS, utc=True), pd.to_timedelta([1, 36], "h"),
                       pd.to_timedelta([1, 2], "D"), pd.array([0.1, 0.7], "Float32"),
                       np.float32([0.1, 0.7]), np.array([b"no", b"yes"], object),
                       np.array([False, True]), pd.array([0, 1], "Int8"),
                       pd.interval_range(0, 2), pd.period_range("2024-01", periods=2, freq="M")):
            with self.subTest(values):
                column = pd.Series(values[codes])
                table = pd.crosstab(column, groups)
                solution = hypriv.solve(table, 0.05, solver="binary")
                self.assertEqual(len(hypriv.privatize(column, solution)), 60)
                letters = dict(zip(table.index, LETTERS))
                self.assertEqual(list(hypriv.privatize(column, revealing(table.index))),
                                 [letters[table.index[table.index == one][0]] for one in column])

    def test_a_level_named_total_is_data(self):
        answers = np.repeat(["None", "Partial", "Total"] * 2, [1, 2, 3, 4, 1, 5])
        frame = pd.DataFrame({"loss": answers, "g": np.repeat(["u", "v"], [6, 10])})
        self.assert_read(hypriv.fit(frame, "g", missing="?"), ["None", "Partial", "Total"],
                         {"u": [1, 2, 3], "v": [4, 1, 5]})

    def test_columns_are_aligned_by_their_index(self):
        answers, groups = pd.Series(list("aaabbb")), pd.Series(list("uuuvvv"))
        table = hypriv.fit({"x": answers, "g": groups.iloc[::-1]}, "g")
        self.assertEqual(table.values.tolist(), [[3, 0], [0, 3]])
        shifted = {"x": answers, "g": groups.set_axis(range(1, 7))}
        self.assertRaisesRegex(ValueError, "'g' has another index", hypriv.fit, shifted, "g")

    def test_an_ordered_categorical_keeps_its_order(self):
        levels, arms = ["lo", "mid", "hi", "top"], ["placebo", "drug"]
        frame = pd.DataFrame({
            "x": pd.Categorical(["hi", "lo", "lo", "mid", "hi", "hi"], levels, ordered=True),
            "g": pd.Categorical(["drug", "placebo", "placebo", "drug", "drug", "placebo"], arms,
                                ordered=True)})
        table = hypriv.fit(frame, "g", all_combinations=True)
        self.assertEqual((list(table.index), list(table.columns)), (levels, arms))
        self.assertEqual(table.values.tolist(), [[2, 0], [0, 1], [1, 2], [0, 0]])
        self.assertEqual(list(hypriv.fit(frame, "g").index), levels[:3])

    def test_tallies_are_not_taken_for_records_in_silence(self):
        first = pd.Series(["y1"] * 500 + ["y2"] * 100, name="output")
        second = pd.Series(["y1"] * 100 + ["y2"] * 500, name="output")
        expected = hypriv.test(first, versus=second)
        self.assertLess(expected.p_value, 1e-100)
        tallies = [one.value_counts() for one in (first, second)]
        frames = [one.rename_axis("output").reset_index(name="people") for one in tallies]
        for (one, other), named in ((tallies, {}), (frames, {"column": "output"})):
            with self.warns("tallies.*count"):
                hypriv.test(one, versus=other, **named)
            found = hypriv.test(one, versus=other, count="people", **named)
            self.assertEqual(found.p_value, expected.p_value)

    def test_fit_warns_of_tallies_and_counts_them_once_they_are_named(self):
        frame = pd.DataFrame({"x": list("abab"), "g": list("uuvv"), "n": [30, 10, 5, 25]})
        with self.warns("tallies.*'n'.*count"):
            hypriv.fit(frame, "g", column="x")
        self.assertEqual(hypriv.fit(frame, "g", count="n").values.tolist(), [[30, 5], [10, 25]])

    def test_a_column_that_is_not_read_may_hold_anything(self):
        for other in ([[1], [2, 3]], [[1, 2], [3, 4]], "text", None):
            table = hypriv.fit({"x": list("ab"), "g": list("uv"), "n": other}, "g", column="x")
            self.assertEqual(table.values.tolist(), [[1, 0], [0, 1]])

    def test_survey_weights_are_not_taken_for_respondents_in_silence(self):
        sample = pd.DataFrame({"output": ["y1", "y2", "y2"] * 60, "w": np.arange(180) * 13 + 500})
        with self.warns("weights"):
            hypriv.test(sample, versus=sample, column="output", count="w")
        with self.never_warns():
            self.assertEqual(hypriv.test(sample, versus=sample, column="output").p_value, 1)


class OtherLibrary:
    """The tests that polars and Arrow share. `table` makes a table of a dict of columns."""

    def test_a_table_is_read_as_one_of_pandas(self):
        self.assert_read_in_silence(self.table(COUNTS), "1234")
        self.assert_read_in_silence(self.table({"answer": LETTERS, **COUNTS}), LETTERS)
        self.assert_read_in_silence(self.table({"x": [3, 2, 1, 0], **COUNTS}), "3210")
        days = [datetime.date.fromisoformat(day) for day in DAYS]
        self.assert_read_in_silence(self.table({"day": days, **COUNTS}), DAYS)
        with self.warns("`symbols` or `hypotheses`"):
            hypriv.solve(self.table(THREE), 0.05, solver="binary")

    def test_columns_are_hypotheses(self):
        table = self.table(COUNTS)
        self.assert_read_in_silence({name: table[name] for name in COUNTS}, "1234")

    def test_a_mechanism_goes_by_its_first_column(self):
        mechanism = self.table({"x": [2, 1], "two": [1.0, 0.0], "one": [0.0, 1.0]})
        self.assertEqual(list(hypriv.privatize([1, 2, 2], mechanism)), ["one", "two", "two"])

    def test_nulls_are_missing(self):
        for values in (["a", None, "b", "a"], [1, None, 2, 1], [False, None, True, False]):
            records = self.table({"x": values, "g": list("uuvv")})
            self.assertRaisesRegex(ValueError, "skip_missing", hypriv.fit, records, "g")
            table = hypriv.fit(records, "g", skip_missing=True)
            self.assertEqual(table.symbols, [str(values[0]), str(values[2])])
            self.assertEqual(table.values.tolist(), [[1, 1], [0, 1]])

    def test_outputs_come_in_the_container_of_the_records(self):
        records = self.table({"x": [2, None, 1], "id": [7, 8, 9]})
        mechanism = revealing(pd.RangeIndex(1, 3))
        private = hypriv.privatize(records, mechanism, column="x", keep="id", skip_missing=True)
        self.assertTrue(private.equals(self.table({"id": [7, 9], "output": ["x", "w"]})))
        column = hypriv.privatize(records["x"], mechanism, skip_missing=True)
        self.assertEqual(list(np.asarray(column)), ["x", "w"])

    def test_ordered_categories_keep_their_order(self):
        ordered = self.ordered(["hi", "lo", "mid", "hi"], ["lo", "mid", "hi"])
        table = hypriv.fit(self.table({"x": ordered, "g": list("uuvv")}), "g")
        self.assertEqual(table.symbols, ["lo", "mid", "hi"])
        self.assertEqual(table.values.tolist(), [[1, 0], [0, 1], [1, 1]])


@needs("polars")
class Polars(OtherLibrary, Frames):
    def table(self, columns):
        import polars
        return polars.DataFrame(columns)

    def ordered(self, values, levels):
        import polars
        return polars.Series(values, dtype=polars.Enum(levels))

    def test_a_lazy_frame_is_refused(self):
        self.assertRaisesRegex(ValueError, "collect", hypriv.solve, self.table(COUNTS).lazy(), 0.1)


@needs("pyarrow")
class Arrow(OtherLibrary, Frames):
    def table(self, columns):
        import pyarrow
        return pyarrow.table(columns)

    def ordered(self, values, levels):
        import pyarrow
        return pyarrow.array(pd.Categorical(values, levels, ordered=True))

    def test_a_table_from_pandas_keeps_the_index(self):
        for index, labels in INDEXES:
            if not isinstance(index[0], tuple) or index.nlevels > 1:  # Arrow has no tuples.
                with self.subTest(labels):
                    self.assert_read_in_silence(self.table(pd.DataFrame(COUNTS, index)), labels)

    def test_text_of_arrow_within_pandas_may_be_missing(self):
        import pyarrow
        frame = pd.DataFrame({"x": ["a", None, "b", "a"], "g": list("uuvv")})
        table = hypriv.fit(frame.astype(pd.ArrowDtype(pyarrow.string())), "g", skip_missing=True)
        self.assertEqual(table.values.tolist(), [[1, 1], [0, 1]])
