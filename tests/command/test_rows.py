import json

import pytest

from liouville import InputError
from liouville.command.main import main
from liouville.command.rows import rows


def read(text):
    return [row.error or row.integrand for row in rows(enumerate(text.splitlines(keepends=True), 1))]


@pytest.mark.parametrize(
    "text",
    [
        "1. x^2\n2. -x\n3. root(x, 4)",
        "1) x^2\n2.) -x\n17: root(x, 4)",
        "(1) x^2\n(2) -x\n[3] root(x, 4)",
        "(a) x^2\n(b) -x\nc. root(x, 4)",
        "(i) x^2\n(ii) -x\niii) root(x, 4)",
        "1.x^2\n2. -x\n3.root(x, 4)",
        "id,integrand\n#1,x^2\n# a comment\n#2,-x\n#3,root(x, 4)",
        "* x^2\n• -x\n* root(x, 4)",
        "1   x^2\n2   -x\n3   root(x, 4)",
        "3\tx^2\n9\t-x\t\n\t\n4.\troot(x, 4)",
        '1,x^2\n2,-x\n3,"root(x, 4)"',
        "1;x^2;;\n;;;\n2;-x;;\n3;root(x, 4);;",
        'x^2,,\n"-x",,\n"root(x, 4)",,',
        "Integrand\nx^2\n-x\nroot(x, 4)",
        '"f(x)"\nx^2\n-x\nintegrands:\nroot(x, 4)',
        "f\nx^2\n-x\nroot(x, 4)",
        '#,Function,Notes\n1,x^2,"two\nlines, #2"\n2,-x,\n3,root(x, 4),unquoted',
        "sep=;\nintegrand;id\nx^2;7\n-x;8\nroot(x, 4);9",
        ",integrand\n0,x^2\n1,-x\n2,root(x, 4)",
        "| id | integrand |\n|---|:---|\n| 5 | x^2 |\n| 6 | -x |\n| 7 | root(x, 4) |",
        "id   integrand\n5    x^2\n6    -x\n7    root(x, 4)",
    ],
)
def test_lists_and_tables(text):
    assert [found.replace(" ", "") for found in read(text)] == ["x^2", "-x", "root(x,4)"]


@pytest.mark.parametrize(
    "line",
    ["2 x^2", "2.5 x", "2.x", "1. + x", "2. * x", "(a) * x", "(x + 1) x", "1 - x", "alpha", "|f|", r"\int x\,dx", "7"],
)
def test_a_formula_is_left_alone(line):
    assert read(line) == [line]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("7. x^2", "label or a factor"),
        ("1.1  x^2", "label or a factor"),
        ("(1a) x^2", "label or a factor"),
        ("1. (a) x^2", "label or a factor"),
        ("id,integrand\n7,(a) (x + 1)", "label or a factor"),
        ("id  note  integrand  answer\n1         x^2        x^3/3", "3 cells"),
        ("| integrand | note |\n| 2|x| | |", "6 cells"),
        ('integrand,note\nx,"open\nx^2,', "not closed"),
        ("(c) x^2", "label or a factor"),
        ("- x^2", "bullet or a minus"),
        ("x^2\t0\t1", "3 columns"),
        ("x\t-1", "2 columns"),
        ("Homework", "title"),
        ("Sheet1", "title"),
        ("#NAME?", "spreadsheet"),
        ("2-Jan", "spreadsheet"),
        ("integrand,from,to\nx,n/a,1", "missing value"),
        ("integrand,from,to\nx,0", "both limits"),
        ("id,integrand\n1,0,5*x", "3 cells"),
        ("id,integrand\n1,", "nothing in the column"),
    ],
)
def test_what_is_doubtful_is_refused(text, cause):
    assert cause in read(text)[-1]


@pytest.mark.parametrize(
    "text", ['f(t),note,from,to\nx*t,"on (0,1",0,1', "integrand;var;lower limit;upper limit\nx*t;dt;0;1"]
)
def test_a_rows_variable_and_limits(text):
    (row,) = rows(enumerate(text.splitlines(), 1))
    assert row.over == {"variable": "t", "from": "0", "to": "1"}


def test_a_column_that_may_matter_is_not_passed_over():
    with pytest.raises(InputError, match="line 1: the column 'a'"):
        read("integrand,a,b\nx,0,1")


def test_a_table_gives_variables_and_limits(tmp_path, capsys):
    (path := tmp_path / "table.csv").write_text("Integrand,Variable,From,To\nx*t,t,0,1\n1/x^2,,1,infinity\nx,,,\n1,5*x")
    assert main(["--file", str(path), "--json", "--jobs", "1"]) == 2
    answers = [json.loads(line)["answer"] for line in capsys.readouterr().out.splitlines()]
    assert answers == ["x/2", "1", "x**2/2", None]


def test_a_workbook_is_named_as_one(tmp_path, capsys):
    (path := tmp_path / "table.xlsx").write_bytes(b"PK\x03\x04\x14\x00")
    assert main(["--file", str(path)]) == 2
    assert "workbook" in capsys.readouterr().err
