"""The worked examples of the manual, each of which asserts its own result."""

import os
import re

from support import ROOT, Case


class Manual(Case):
    def run_page(self, name):
        """Returns its code."""
        (self.folder / "configs").symlink_to(ROOT / "configs")
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        page = ROOT / "docs" / name
        code = "\n".join(re.findall(r"^```python\n(.*?)^```$", page.read_text(), re.S | re.M))
        exec(compile(code, str(page), "exec"), {"__name__": "manual"})
        return code

    def test_the_recipes_give_what_they_say(self):
        code = self.run_page("recipes.md")
        for keyword in ("chi-squared", "average", "target_utility", "hypriv.run("):
            self.assertIn(keyword, code)

    def test_the_plugins_of_the_manual_end_in_their_proofs(self):
        code = self.run_page("python-plugins.md")
        for method in ("term", "worst_members", "limits", "tangent", "cover"):
            self.assertIn(f"def {method}(", code)
