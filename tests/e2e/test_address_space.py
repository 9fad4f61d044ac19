"""Under any cap on its address space the command runs or refuses. OpenBLAS alone would hang."""
import os
import resource

import pytest

pytestmark = pytest.mark.skipif("SUBSCALE_SANITIZED" in os.environ, reason="the sanitizers reserve terabytes")

PROBLEM = "elements = 8\nvelocity.x = y\ndiffusivity = 0.1\nsource = 1\nboundary.value = 0\noutput = none\n"


def capped(megabytes, kind=resource.RLIMIT_AS):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (megabytes << 20, megabytes << 20))}


@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
@pytest.mark.parametrize("command, field", [("run", "integral"), ("analyse", "infsup")])
def test_every_cap_ends_in_the_result_or_a_refusal(subscale, kind, command, field):
    arguments = command, subscale.config(PROBLEM), "threads=2"
    expected = subscale.json(*arguments)[field]
    for megabytes in range(110, 400, 40):
        done = subscale(*arguments, status=None, env={"OMP_NUM_THREADS": "2"}, **capped(megabytes, kind))
        assert done.returncode == 0 or (done.returncode == 2 and "memory" in done.stderr), done.stderr
    assert subscale.json(*arguments, "threads=7", **capped(700, kind))[field] == expected


def test_a_huge_problem_is_refused_for_its_own_size(subscale):
    config = subscale.config(PROBLEM)
    message = subscale.refusal("run", config, "dimension=3", "elements=100000", **capped(110))
    assert "memory" in message and "OpenBLAS" not in message
