"""`subscale study`: its table, its files, and what it does not run again."""
import csv
import json
import math
import os
import pathlib
import resource
import shlex
import shutil
import signal
import subprocess
import time

import pytest

SMOOTH = """\
elements = 4
velocity.x = 1
diffusivity = 1
exact = sin(x + 2*y)
source = cos(x + 2*y) + 5*sin(x + 2*y)
boundary.value = sin(x + 2*y)
output = out
output.samples = 0
"""
SWEPT = SMOOTH + "sweep.degree = 1; 2\nsweep.elements = 8; 16; 24\n"
# The mesh holds u exactly, so all of the error comes from the step.
DECAY = """\
dimension = 1
elements = 2
reaction = 1
initial = 1
exact = exp(-t)
time.end = 1
time.step = 0.1
probe.middle = 0.5
output = out
output.samples = 0
"""


def csv_rows(folder="out"):
    with open(f"{folder}/study.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def cases_run(done):
    announced = [line for line in done.stderr.splitlines() if line.startswith("case ")]
    return [int(line.split()[1]) for line in announced if not line.endswith("skipped")]


def test_every_combination_gives_what_a_run_gives(subscale):
    config = subscale.config(SWEPT)
    cases = subscale.json("study", config)
    assert [(case["sweep.degree"], case["sweep.elements"]) for case in cases] == [
        (degree, elements) for degree in "12" for elements in ("8", "16", "24")]
    alone = subscale.run(config, "degree=2", "elements=16", "output=none")
    assert cases[4]["error_l2"] == alone["error_l2"] and alone.keys() <= cases[4].keys()
    assert subscale.run("out/degree=2,elements=16/resolved.cfg")["error_l2"] == alone["error_l2"]


def test_the_table_the_csv_and_the_json_agree_on_the_orders(subscale):
    config = subscale.config(SWEPT)
    heading, *table = (line.split() for line in subscale("study", config).stdout.splitlines())
    cases = subscale.json("study", config)
    order = math.log(cases[4]["error_l2"] / cases[5]["error_l2"]) / math.log(24 / 16)
    assert order == pytest.approx(3, abs=0.1)
    assert cases[5]["order.error_l2"] == float(csv_rows()[5]["order.error_l2"]) == pytest.approx(order)
    assert [row[heading.index("error_l2") + 1] for row in table[3::2]] == ["-", f"{order:.2f}"]


@pytest.mark.parametrize("settings, name, order", [
    (["sweep.time.step=0.1; 0.05; 0.025"], "step_order.error_l2", 2),
    (["sweep.time.step=0.025; 0.05; 0.1"], "step_order.error_l2", 2),
    (["sweep.time.step=0.1; 0.05; 0.025", "exact="], "step_order.probe.middle", 2),
    (["sweep.time.step=0.11; 0.07"], "step_order.error_l2", 2),
    (["sweep.let.n=10; 20", "time.step=1/n"], "step_order.error_l2", 2),
    (["sweep.let.n=10; 20", "time.step=1/n", "elements=n"], "order.error_l2", 2)])
def test_orders_in_time(subscale, settings, name, order):
    cases = subscale.json("study", subscale.config(DECAY), *settings)
    assert cases[-1][name] == pytest.approx(order, abs=0.1)


def test_the_order_follows_the_direction_that_is_refined(subscale):
    cases = subscale.json("study", subscale.config(SMOOTH), "sweep.elements=2 8; 2x16", "exact=sin(2*y)",
                          "source=4*sin(2*y)", "boundary.value=sin(2*y)")
    assert cases[1]["order.error_l2"] == pytest.approx(3, abs=0.15)


def test_other_sweeps_have_no_order(subscale):
    cases = subscale.json("study", subscale.config(SMOOTH), "sweep.degree=1; 2", "sweep.let.k=1; 2",
                          "diffusivity=k")
    assert not [name for case in cases for name in case if "order" in name]


def test_failed_cases_are_marked_and_the_others_go_on(subscale):
    config = subscale.config(SMOOTH + "sweep.degree = 11; 2\nsweep.solver.iterations = 1; 500\n")
    done = subscale("study", config, status=1)
    states = ["refused", "refused", "failed", "ok"]
    assert [line.split()[-1] for line in done.stdout.splitlines()[1:]] == states
    assert [row["status"] for row in csv_rows()] == states
    assert "case.cfg:9: degree" in csv_rows()[0]["error"] and "3 of 4 cases failed" in done.stderr
    again = subscale("study", config, "--json", status=1)
    assert cases_run(again) == [1, 2, 3]
    assert [(case["converged"], "error_l2" in case) for case in json.loads(again.stdout)] == [
        (False, False)] * 3 + [(True, True)]


def test_finished_cases_are_skipped_until_something_changes(subscale):
    config = subscale.config(SWEPT)
    first, again = subscale("study", config, "--json"), subscale("study", config, "--json")
    assert cases_run(first) == [1, 2, 3, 4, 5, 6] and cases_run(again) == []
    assert again.stdout == first.stdout
    subscale.config("# A remark.\n" + SWEPT)
    assert cases_run(subscale("study", config, "sweep.elements=4; 8; 16")) == [1, 4]
    pathlib.Path("out").rename("moved")
    assert cases_run(subscale("study", config, "output=moved")) == []
    for change in ["--overwrite"], ["reaction=1"], ["reaction=2"], []:
        assert len(cases_run(subscale("study", config, "output=moved", *change))) == 6


@pytest.mark.parametrize("name", ["summary.json", "resolved.cfg"])
def test_a_case_with_a_damaged_file_runs_again(subscale, name):
    config = subscale.config(SWEPT)
    subscale("study", config)
    path = pathlib.Path("out/degree=1,elements=16", name)
    path.write_bytes(path.read_bytes()[:100])
    pathlib.Path("out/degree=2,elements=8", name).unlink()
    assert cases_run(subscale("study", config)) == [2, 4]


def test_a_changed_geometry_file_is_a_change(subscale):
    config = subscale.config(SMOOTH + 'sweep.geometry = "a; b.txt"; box; quarter-annulus\n', "in/case.cfg")
    shutil.copy(subscale.root / "tests/data/ring.txt", "in/a; b.txt")
    assert cases_run(subscale("study", config)) == [1, 2, 3]
    assert cases_run(subscale("study", config)) == []
    shutil.copy(subscale.root / "tests/data/kink.txt", "in/a; b.txt")
    assert cases_run(subscale("study", config)) == [1]


def test_an_argument_overrides_a_sweep_of_the_file(subscale):
    cases = subscale.json("study", subscale.config(SWEPT), "elements=5", 'sweep.degree=3; "";')
    assert [case["unknowns"] for case in cases] == [8**2, 7**2]


def test_gnu_parallel_spreads_the_cases_and_a_plain_call_gathers_them(subscale):
    config = subscale.config(SWEPT)
    command = f"{shlex.quote(str(subscale.path))} study {config} --case {{}}"
    subprocess.run(["parallel", "--will-cite", "--jobs", "6", command, ":::", *"123456"], check=True,
                   capture_output=True, env={**subscale.environment, "PARALLEL_HOME": os.getcwd()})
    assert not pathlib.Path("out/study.csv").exists()
    assert cases_run(subscale("study", config)) == []
    subscale("study", config, "output=serial")
    for name in "error_l2", "order.error_l2":
        assert [row[name] for row in csv_rows()] == [row[name] for row in csv_rows("serial")]


def test_one_case_is_a_list_of_one(subscale):
    (case,) = subscale.json("study", subscale.config(SWEPT), "--case", 5)
    assert (case["case"], case["sweep.degree"], case["sweep.elements"]) == (5, "2", "16")
    assert [path.name for path in pathlib.Path("out").iterdir()] == [case["folder"]]


def test_an_interrupted_study_goes_on_from_its_checkpoint(subscale):
    config = subscale.config(DECAY + "sweep.reaction = 1; 2\n")
    with subscale.start("study", config, "time.step=5e-5") as process:
        while process.poll() is None and not pathlib.Path("out/reaction=1/history.csv").exists():
            time.sleep(0.001)
        process.send_signal(signal.SIGTERM)
        process.communicate()
    assert process.returncode == 1
    assert [row["status"] for row in csv_rows()] == ["unfinished"] * 2
    shutil.copytree("out", "changed")

    resumed = subscale("study", config, "time.step=5e-5", "--case=1", "--json")
    assert "goes on from its checkpoint" in resumed.stderr
    unbroken = subscale.run(config, "time.step=5e-5", "output=none")
    assert json.loads(resumed.stdout)[0]["probe.middle"] == unbroken["probe.middle"]
    changed = subscale("study", config, "output=changed", "--json")
    assert "starts afresh" in changed.stderr and json.loads(changed.stdout)[0]["steps"] == 10


def test_users_text_is_neither_a_formula_nor_a_path(subscale):
    values = ["-1", "-1+x", "+x", "1/2", "1*2", "max(x, y)", "=1", "@x", "../../x", 'x"y',
              "+".join("x" * 300)]
    config = subscale.config(SMOOTH, "=1.cfg")
    cases = subscale.json("study", config, f"sweep.source={';'.join(values)}", status=1)
    assert [case["sweep.source"] for case in cases] == values
    assert [row["sweep.source"] for row in csv_rows()] == ["-1"] + [
        "'" + value if value[0] in "=+-@" else value for value in values[1:]]
    folders = {case["folder"] for case in cases if case["status"] == "ok"}
    assert len(folders) == 7
    assert {str(path) for path in pathlib.Path().rglob("*") if path.is_dir()} == {
        "out", *(f"out/{name}" for name in folders)}
    subscale.config(SMOOTH + "sweep.degree = 1; 0\n", "=1.cfg")
    subscale("study", config, status=1)
    assert csv_rows()[1]["error"].startswith("'=1.cfg:9")


def test_bytes_that_are_not_utf8_still_give_json(subscale):
    cases = subscale.json("study", subscale.config(SMOOTH), "sweep.geometry=box; \udce9.txt", status=1)
    assert cases[1]["sweep.geometry"] == "é.txt"


def test_output_none_writes_nothing(subscale):
    assert len(subscale.json("study", subscale.config(SWEPT), "output=none")) == 6
    assert [path.name for path in pathlib.Path().iterdir()] == ["case.cfg"]


def test_somebody_elses_table_is_left_alone(subscale):
    table = subscale.config("mine", "out/study.csv")
    assert "in the way" in subscale.refusal("study", subscale.config(SWEPT))
    assert table.read_text() == "mine"


def test_a_mistake_in_the_config_costs_no_results(subscale):
    config = subscale.config(SWEPT)
    subscale("study", config)
    assert "every case was refused" in subscale.refusal("study", config, "source=sin(")
    assert len(csv_rows()) == 6 and cases_run(subscale("study", config)) == []


@pytest.mark.parametrize("arguments, cause", [
    (["sweep.degree=", "sweep.elements="], "nothing to sweep"), (["sweep.degree=1;;2"], "a value is empty"),
    (["sweep.degree=1; 2; 1"], "'1' twice"), (["sweep.output=a; b"], "cannot be swept"),
    (["sweep.degre=1; 2"], "the nearest is 'degree'"), (["--case", "0"], "from 1 to 6"),
    (["--case", "7"], "from 1 to 6"), (["--case", "1.5"], "from 1 to 6"), (["--case="], "from 1 to 6")])
def test_a_bad_study_is_refused(subscale, arguments, cause):
    assert cause in subscale.refusal("study", subscale.config(SWEPT), *arguments)
    assert not pathlib.Path("out").exists()


@pytest.mark.parametrize("axes", [6, 70])
def test_the_limit_on_cases(subscale, axes):
    def allow_little_time():
        resource.setrlimit(resource.RLIMIT_CPU, (5, 5))

    sweeps = [f"sweep.let.a{i} = 0;1;2;3;4;5;6;7;8;9\n" for i in range(axes)]
    config = subscale.config(SMOOTH + "".join(sweeps))
    assert "case.cfg:14: sweep.let.a5: takes the study past the limit of 100,000" in subscale.refusal(
        "study", config, preexec_fn=allow_little_time)
    (last,) = subscale.json("study", subscale.config(SMOOTH + "".join(sweeps[:5])), "--case", 100000)
    assert last["sweep.let.a0"] == last["sweep.let.a4"] == "9"
