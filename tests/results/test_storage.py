import copy
import io
import pickle
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest
import sympy
from stored.samples import facts, results

import liouville

STORED = sorted((Path(__file__).parents[1] / "stored").glob("*.pickle"))


def sample(file, name):
    return pickle.loads(pickle.loads(STORED[0].with_name(f"{file}.pickle").read_bytes())[name][0])


def names_in(data):
    """The classes and functions that a pickle names, but for SymPy's."""
    found = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            found.add(f"{module}.{name}")
            return super().find_class(module, name)

    Recorder(io.BytesIO(data)).load()
    return {name for name in found if not name.startswith("sympy.")}


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_what_a_release_stored_opens_whole_and_is_stored_again(path):
    samples = pickle.loads(path.read_bytes())
    assert len(samples) >= 17
    for name, (data, then) in samples.items():
        result = pickle.loads(data)
        again = pickle.dumps(result)
        assert names_in(again) == {"liouville._restore"}, name
        assert facts(result) == facts(pickle.loads(again)) == then, name


def test_results_are_plain_data_and_keep_their_equality():
    for name, result in results().items():
        data = pickle.dumps(result)
        assert names_in(data) == {"liouville._restore"}, name
        assert pickle.loads(data) == copy.deepcopy(result) == result, name
        assert hash(pickle.loads(data)) == hash(result), name


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_pickle_opens_before_the_package_is_imported(path):
    code = "import pickle, sys; print(pickle.loads(pickle.load(open(sys.argv[1], 'rb'))['with a condition'][0]))"
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "1/(2*c)\n"


def test_an_old_definite_result_has_the_members_of_a_new_one():
    old, c = sample("format-1", "with a condition"), sympy.Symbol("c")
    assert isinstance(old, liouville.DefiniteResult) and old == liouville.integrate("x/c", ("x", 0, 1))
    assert old.conditions == (c,) and old.steps[-1].formulas[0].rhs == old.value
    old = sample("format-1", "exact")
    assert old.conditions == () and old.steps[-1].formulas[0].rhs == old.value
    assert float(sample("format-1", "decimal")) == pytest.approx(
        float(mpmath.quad(lambda x: (x**5 + x + 2) ** -0.5, [0, 1]))
    )


def test_an_old_results_steps_end_in_its_own_answer():
    old = sample("format-1", "continuous")
    assert old.steps[-1].formulas[0].rhs == old.antiderivative == sympy.log(sympy.Symbol("x") ** 2) / 2


def test_opening_an_old_result_does_no_integral(monkeypatch):
    monkeypatch.setattr("liouville.pipeline.algebraic.decide", None)
    assert sample("format-1", "plain").status == "elementary"
    assert sample("format-1", "with its steps").steps == sample("format-1", "steps")


def test_no_module_of_today_has_an_old_name():
    package = Path(liouville.__file__).parent
    paths = [package / name.replace(".", "/") for name in liouville.results.format_1.OLD_MODULES]
    assert not [path for path in paths if path.exists() or path.with_suffix(".py").exists()]


def test_a_later_format_says_so():
    with pytest.raises(pickle.UnpicklingError, match=r"format 99.*later release"):
        liouville._restore(99, None)


def test_the_deepest_input_can_be_stored():
    result = liouville.integrate("1/(2 + " * 95 + "x" + ")" * 95)
    assert pickle.loads(pickle.dumps(result)).steps == result.steps
