import json
import subprocess
import sys
from pathlib import Path

NOTEBOOK = Path(__file__).parents[1] / "examples" / "tour.ipynb"
RUN = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

shell = InteractiveShell.instance()
for cell in json.load(sys.stdin):
    with capture_output():
        outcome = shell.run_cell(cell)
    outcome.raise_error()
    shell.display_formatter.active_types = ["text/latex"]
    print(json.dumps(shell.display_formatter.format(outcome.result)[0].get("text/latex")))
"""


def test_each_cell_runs_in_ipython_and_shows_latex(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    cells = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    output = subprocess.check_output([sys.executable, "-c", RUN], input=json.dumps(code), text=True)
    shown = [json.loads(line) for line in output.splitlines()]
    assert len(shown) == len(code)
    assert all(formula.startswith("$") for formula in shown)
    assert "Not elementary" in shown[1]
    assert "asinh" in shown[5]
    assert r"\frac{2 \pi}{3}" in shown[8]
    assert r"\frac{a^{2}}{h}" in shown[9]
