"""The commands, their arguments and their exit statuses."""
import os
import pathlib
import pty
import re

import pytest

from problems import DRIFT, LINEAR, SKEW, results


def test_help_and_version(subscale):
    usage = subscale("--help").stdout
    assert all(f"subscale {name}" in usage for name in ("run", "check", "analyse", "keys"))
    assert subscale("run", "--help").stdout == usage == subscale.refusal()
    assert re.fullmatch(r"subscale \d+\.\d+\.\d+ \((avx512|avx2|generic)\)\n", subscale("--version").stdout)


@pytest.mark.parametrize("arguments, words", [
    (["rnu", "case.cfg"], "nearest is 'run'"),
    (["case.cfg"], "subscale run case.cfg"),
    (["run"], "config file is missing"),
    (["run", "absent.cfg"], "absent.cfg"),
    (["run", "."], "directory"),
    (["run", "case.cfg", "--jsno"], "unknown option"),
    (["check", "case.cfg", "--resume"], "unknown option"),
    (["run", "case.cfg", "degree", "=", "3"], "not key=value"),
    (["run", "case.cfg", "degre=3"], "command line: unknown key 'degre'; the nearest is 'degree'"),
    (["run", "case.cfg", "--resume"], "run in time"),
    (["keys", "degree"], "no arguments"),
])
def test_wrong_arguments(subscale, arguments, words):
    subscale.config(LINEAR)
    assert words in subscale.refusal(*arguments)
    assert os.listdir() == ["case.cfg"]


def test_summary(subscale):
    done = subscale("run", subscale.config(LINEAR))
    assert done.stderr == "" and re.search(r"^probe.inside +0.2$", done.stdout, re.M)
    summary = subscale.run("case.cfg", "threads=2", "kernel=quadrature", "isa=generic")
    assert summary["converged"] is True and summary["unknowns"] == 7 * 5
    assert (summary["threads"], summary["kernel"], summary["isa"]) == (2, "quadrature", "generic")
    exact = {"integral": 0.5, "min": -1, "max": 2, "probe.inside": 0.2, "error_l2": 0, "subscale_l2": 0}
    assert {name: summary[name] for name in exact} == pytest.approx(exact, abs=1e-9)
    for part in ("setup", "solve", "operator", "preconditioner", "output"):
        assert summary[f"seconds.{part}"] > 0


def test_later_overrides_win_and_can_unset(subscale):
    config = subscale.config(LINEAR)
    summary = subscale.run(config, "degree=4", "degree=3", "exact=", "elements=2", "output=none")
    assert summary["unknowns"] == 25 and "error_l2" not in summary
    assert os.listdir() == ["case.cfg"]


def test_expressions_give_the_same_bits_on_any_threads(subscale):
    config = subscale.config(SKEW + "let.r = hypot(x, y)\nsource = sin(9*r)\n")
    runs = [results(subscale.run(config, "elements=40", f"threads={n}", "output=none")) for n in (1, 2, 7)]
    assert [run.pop("threads") for run in runs] == [1, 2, 7]
    assert runs[0] == runs[1] == runs[2]


def test_check_solves_nothing_and_tells_where_the_sides_lie(subscale):
    text = subscale("check", subscale.config(LINEAR), "geometry=quarter-annulus", "probe.inside=").stdout
    for line in (r"elements = 5 3", r"# continuity = 1", r"unknowns +35", r"memory needed +[\d.]+ MB",
                 r"kernel +(separated|quadrature)",
                 r"side 1, left +from \(-1, 0\) through \(-0.707106781, 0.707106781\) to \(0, 1\)",
                 r"side 4, top +from \(0, 1\) through \(0, 1.5\) to \(0, 2\)"):
        assert re.search(f"^{line}$", text, re.M), line
    assert os.listdir() == ["case.cfg"]


def test_analyse(subscale):
    config = subscale.config("elements = 3\nvelocity.x = 1\ndiffusivity = 1\n"
                             "boundary.value = 0\nboundary.enforce = strong\n")
    constants = subscale.json("analyse", config)
    assert (constants["trace_constant"], constants["inverse_constant"]) == pytest.approx((24, 120))
    assert {"coercivity", "infsup", "infsup_supg", "growth_rate"} < set(constants)
    assert re.search("6,?000", subscale.refusal("analyse", config, "elements=100"))


def test_profile(subscale):
    config = subscale.config(SKEW)
    summary = subscale.run(config, "profile=on")
    assert summary["flops.operator"] > 0 and summary["bytes.operator"] > 0
    table = subscale("run", config, "profile=on").stdout
    assert "GFLOP/s" in table
    assert re.search(rf"^operator +[\d.]+ +{summary['calls.operator']} +[\d.]+ +[\d.]+$", table, re.M)
    assert "flops.operator" not in subscale.run(config)


def test_no_convergence_leaves_nothing_that_passes_for_a_solution(subscale):
    config = subscale.config(SKEW + "line.cut = 0 0 1 1 5\n")
    subscale.run(config)
    done = subscale("run", config, "solver.iterations=2", status=1)
    assert done.stdout == "" and "residual" in done.stderr and "solver.iterations" in done.stderr
    assert sorted(os.listdir("results/case")) == ["resolved.cfg", "subscale-files.txt"]
    summary = subscale.run(config, "solver.iterations=2", status=1)
    assert summary["converged"] is False and summary["residual"] > 1e-10 and "integral" not in summary


def test_a_blow_up_stops_and_names_the_cure(subscale):
    config = subscale.config("elements = 3\ndegree = 6\nvelocity.x = 0.5 - y\nvelocity.y = x - 0.5\n"
                             "boundary.value = 0\nboundary.enforce = strong\ninitial = 1e140*x*y\n"
                             "time.end = 2000\ntime.step = 0.25\ntime.rho = 1\n")
    done = subscale("run", config, "subscale.model=quasi-static", status=1)
    assert re.search("^warning: .*grown.*stable", done.stderr, re.M)
    assert re.search("^error: .*finite.*stable", done.stderr, re.M)
    assert done.stdout == "" and not os.path.exists("results/case/summary.json")


def test_a_failed_write_to_standard_output_exits_1(subscale):
    with open("/dev/full", "w") as full:
        process = subscale.start("keys", stdout=full)
        assert "standard output" in process.communicate()[1] and process.returncode == 1


ENDLESS = ("time.end=1e7", "output=none", "line.cut=")


def test_progress_is_redrawn_on_a_terminal(subscale, monkeypatch):
    monkeypatch.setitem(subscale.environment, "TERM", "xterm")
    ours, theirs = pty.openpty()
    with subscale.start("run", subscale.config(DRIFT), *ENDLESS, stderr=theirs) as process:
        os.close(theirs)
        shown = ""
        while shown.count("left") < 2:
            shown += os.read(ours, 1000).decode()
        process.kill()
    os.close(ours)
    assert re.search(r"\rstep \d+ of 80000000, t = [\d.]+, \d+:\d\d:\d\d left", shown) and "\n" not in shown


def test_progress_is_plain_lines_in_a_log(subscale):
    with subscale.start("run", subscale.config(DRIFT), *ENDLESS) as process:
        line = process.stderr.buffer.readline().decode()
        process.kill()
    assert re.fullmatch(r"step \d+ of 80000000, t = [\d.]+, \d+:\d\d:\d\d left[ -~]*\n", line)


def test_the_docs_list_the_keys_as_the_program_does(subscale):
    page = pathlib.Path(subscale.root, "docs", "keys.md").read_text(encoding="utf-8")
    listed = re.findall(r"^(\S.*?)(?:  \[(.*)\])?\n    (.*)$", subscale("keys").stdout, re.M)
    table = "".join(f"| `{'`, `'.join(names.split(', '))}` | {default.replace('<', '&lt;')} | {meaning} |\n"
                    for names, default, meaning in listed)
    assert len(listed) > 50
    assert page.endswith("|---|---|---|\n" + table), f"the table in docs/keys.md should be:\n{table}"
