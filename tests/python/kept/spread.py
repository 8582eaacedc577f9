"""The metric and the config of the kept campaign. An edit to the code makes it another version."""

import hypriv

SETTINGS = {"scale": 1.0}


class Spread(hypriv.ColumnPrivacyMetric):
    parameters = {"weight": 1.0}

    def term(self, source, column):
        mean = source @ column
        return SETTINGS["scale"] * self.weight * (source @ column**2 / mean - mean)

    def term_gradient(self, source, column):
        ratio = column / (source @ column)
        return SETTINGS["scale"] * self.weight * source * (2 * ratio - source @ ratio**2 - 1)


def config():
    return {
        "campaign": {"mechanisms": True},
        "sources": {"generator": "explicit", "set": [[0.5, 0.3, 0.2], [0.2, 0.3, 0.5]]},
        "budget": {"epsilon": [0.01, 0.02, 0.03, 0.04]},
        "sweep": {"privacy": [Spread()], "outputs": "free", "gap": 1e-3},
    }
