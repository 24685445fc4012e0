import json

import pytest

from liouville import InputError
from liouville.cli.main import main
from liouville.cli.rows import read_rows


def read(text):
    return [row.error or row.integrand for row in read_rows(enumerate(text.splitlines(keepends=True), 1))]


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
        ",Unnamed: 0,integrand\n0,0,x^2\n1,1,-x\n2,2,root(x, 4)",
        ',0\n0,x^2\n1,-x\n2,"root(x, 4)"',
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
        ('integrand,note\nx,"open', "not closed"),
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
    (row,) = read_rows(enumerate(text.splitlines(), 1))
    assert row.variable_and_limits == {"variable": "t", "from": "0", "to": "1"}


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


@pytest.mark.parametrize(
    "text",
    [
        'integrand,note\nx,"open\nx^2,\nx^3,',
        'integrand,note\n"x,open\nx^2,\n"x^3",closed',
        'integrand,note\n"x,open\nx^2,\nx^3,2"',
    ],
)
def test_an_unclosed_quotation_mark_costs_only_its_row(text):
    first, *others = read_rows(enumerate(text.splitlines(keepends=True), 1))
    assert "not closed" in first.error
    assert [(row.number, row.integrand) for row in others] == [(3, "x^2"), (4, "x^3")]


@pytest.mark.parametrize(
    ("cell", "formula"),
    [
        ("0,5", "0.5"),
        ("-1,25E-03", "-1.25E-03"),
        ("0,125*x^1,5", "0.125*x^1.5"),
        ("exp(-0,5*(x + 2,25))", "exp(-0.5*(x + 2.25))"),
        ("root(x+1,4) + 0,5", "root(x+1,4) + 0.5"),
        ("Max(0,1*x)", "Max(0,1*x)"),
        ("1,000*x", "1,000*x"),
        ("1.250,5", "1.250,5"),
    ],
)
def test_decimal_commas_beside_semicolons(cell, formula):
    assert read(f"id;integrand\n1;{cell}") == read(f"1;{cell}") == [formula]


@pytest.mark.parametrize("text", ["integrand;from;to\nx;-0,5;2,25", 'integrand,from,to\nx,"-0,5","2,25"'])
def test_decimal_commas_in_limits(text):
    (row,) = read_rows(enumerate(text.splitlines(), 1))
    assert row.variable_and_limits == {"from": "-0.5", "to": "2.25"}


@pytest.mark.parametrize(
    "cell",
    [
        *["1/2/24", "1/2/2024", "2024/01/02", "02-01-2024", "02.01.2024", "01/02", "2024-01"],
        *["2024-01-02 00:00:00", "1/2/2024 0:00", "2. Jan", "2/Jan", "January 2", "2 Jan 2024", "12:30"],
    ],
)
def test_a_date_is_no_formula(cell):
    for text in (cell, f"integrand;from;to\nx;0;{cell}"):
        assert "spreadsheet" in read(text)[0]


@pytest.mark.parametrize("line", ["1/2", "11/12", "1/2/3", "1/2024", "0/1", "10-2", "1/2/x"])
def test_a_quotient_is_no_date(line):
    assert read(line) == [line]
