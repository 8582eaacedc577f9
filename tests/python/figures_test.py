"""Drawing on Matplotlib's axes."""

import io
import math
import unittest

import numpy as np
from support import PAIR, ROOT, Case, script

import hypriv

try:
    import matplotlib.figure
except ImportError:
    raise unittest.SkipTest("Matplotlib is not installed")

BUDGETS = [0.5, 1.0, 2.0]


def new_axes(count=1):
    return matplotlib.figure.Figure().subplots(count)


def utility_of_randomised_response(epsilon):
    truthful = math.exp(epsilon) / (1 + math.exp(epsilon))
    first, second = np.array(PAIR) @ [[truthful, 1 - truthful], [1 - truthful, truthful]]
    return first @ np.log(first / second)


class Solutions(Case):
    def test_the_heat_map_holds_the_mechanism_under_its_labels(self):
        solution = hypriv.solve(PAIR, math.log(3), privacy="local-dp", symbols=["$0^$", "$9"])
        axes = new_axes()
        self.assertIs(solution.plot(ax=axes), axes)
        tiles = np.reshape(axes.collections[0].get_array(), (2, 2))
        self.assert_close(tiles, [[0.75, 0.25], [0.25, 0.75]], 1e-6)
        # By rising likelihood ratio. As a formula, the last label could not be drawn.
        self.assertEqual([one.get_text() for one in axes.get_xticklabels()], [r"\$9", r"\$0^\$"])
        axes.figure.savefig(io.BytesIO())

    def test_what_is_no_axes_is_refused(self):
        solution = hypriv.solve(PAIR, 0.1)
        self.assertRaisesRegex(ValueError, "ax", solution.plot, ax=matplotlib.figure.Figure())

    def test_matplotlib_is_needed_only_to_draw(self):
        result = script(f"""
            import sys
            sys.modules["matplotlib"] = None
            import hypriv
            hypriv.solve({PAIR}, 0.1).plot()
            """)
        self.assertIn("ImportError: this needs Matplotlib", result.stderr)


class Campaigns(Case):
    def campaign(self, **figure):
        config = {"sources": {"generator": "explicit", "set": PAIR}, "budget": {"epsilon": BUDGETS},
                  "sweep": {"privacy": "local-dp", "solver": ["auto", "randomized-response"],
                            "utility": ["relative-entropy", "renyi:order=2"]},
                  "figure mine": {"x": "epsilon", "y": "utility",
                                  "where": "utility_metric = relative-entropy", **figure}}
        return hypriv.run(config, self.folder, report=False)

    def test_a_line_has_the_rows_and_the_labels_of_its_config(self):
        campaign = self.campaign(x_label="ε, per answer", y_label="D(p, q)",
                                 series_labels="randomized-response = Warner (ε = 1)")
        axes = campaign.plot("mine", new_axes())
        self.assertEqual((axes.get_xlabel(), axes.get_ylabel()), ("ε, per answer", "D(p, q)"))
        lines, labels = axes.get_legend_handles_labels()
        self.assertEqual(labels, ["auto", "Warner (ε = 1)"])
        self.assertEqual(list(lines[1].get_xdata()), BUDGETS)
        expected = [*map(utility_of_randomised_response, BUDGETS)]
        self.assert_close(lines[1].get_ydata(), expected, 1e-6)
        campaign.report()
        script_text = (self.folder / "figures/figure-mine.gp").read_text()
        for label in ("ε, per answer", "D(p, q)", "Warner (ε = 1)"):
            self.assertIn(label, script_text)

    def test_keys_make_a_new_figure_with_a_panel_for_each_column(self):
        axes = self.campaign().plot(
            ax=new_axes(2), x="epsilon", y=["utility", "leakage"], y_label=["D, in nats", "L"],
            series="utility_metric", series_labels={"renyi:order=2": "_a = 2"}, log="y")
        self.assertEqual([one.get_ylabel() for one in axes], ["D, in nats", "L"])
        self.assertEqual([one.get_text() for one in axes[0].get_legend().get_texts()],
                         ["relative-entropy", "_a = 2"])
        self.assertEqual(axes[0].get_yscale(), "log")

    def test_a_label_or_a_name_that_fits_nothing_is_refused(self):
        self.assertRaisesRegex(ValueError, "auto and randomized-response", self.campaign,
                               series_labels="exact = optimum")
        self.assertRaisesRegex(ValueError, "expected 2", self.campaign, y=["utility", "gap"],
                               y_label="one")
        campaign = self.campaign()
        self.assertRaisesRegex(ValueError, "figure-mine, utility-1", campaign.plot, "other")
        self.assertRaisesRegex(ValueError, "for each facet", campaign.plot, "utility")

    def test_every_figure_of_a_report_can_be_drawn(self):
        for name, changes in (("paper", {}), ("bernoulli-grid", {"sources.points": 4})):
            campaign = hypriv.run(ROOT / f"configs/{name}.ini", self.folder / name, set=changes)
            figures = campaign.figures()
            self.assertEqual(set(figures), {one.stem for one in campaign.path.glob("figures/*.gp")})
            for figure in figures.values():
                axes = np.ravel(figure.plot(new_axes(figure.panels)))
                self.assertTrue(all(one.has_data() for one in axes))
            axes[0].figure.savefig(io.BytesIO())
