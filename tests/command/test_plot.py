import numpy as np
import pytest

from liouville.command.main import main
from liouville.command.plot import draw
from liouville.reading.arguments import read


def test_poles_are_marked_and_the_curves_are_right():
    top, bottom = draw(read("x/(x^2 - 2)^2 + (x - 3)/(x - 3)")).axes
    poles = [line.get_xdata()[0] for line in top.lines if line.get_label() == "pole"]
    assert poles == pytest.approx([-(2**0.5), 2**0.5])
    assert not top.collections
    xs, ys = bottom.lines[1].get_data()
    heights = np.interp([0, 1], xs, ys)
    assert heights[1] - heights[0] == pytest.approx(1.25, rel=1e-2)


def test_a_definite_integral_is_shaded():
    [area] = draw(read("sqrt(1 - x^2)", ("x", 0, 1))).axes[0].collections
    xs = area.get_paths()[0].vertices[:, 0]
    assert (xs.min(), xs.max()) == pytest.approx((0, 1), abs=1e-3)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_command_writes_the_picture(tmp_path):
    assert main(["1/x", "--plot", str(tmp_path / "picture.png")]) == 0
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
