"""Small configs, and readers for what a run leaves."""
import csv
import pathlib
import xml.etree.ElementTree

# The spline space holds u = 2x - y, so every output has a known value.
LINEAR = """\
elements = 5 3
degree = 2
let.u = 2*x - y
velocity.x = 1
velocity.y = 0.5
diffusivity = 1e-2
source = 1.5
exact = u
boundary.value = u
solver.tolerance = 1e-12
probe.inside = 0.3 0.4
"""

SKEW = """\
elements = 12
velocity.x = 0.8
velocity.y = 0.6
diffusivity = 1e-6
boundary.value = 0
boundary.bottom.value = 1
probe.layer = 0.5 0.4
"""

# The same for u = x + t.
DRIFT = """\
elements = 4 3
let.u = x + t
velocity.x = 1
diffusivity = 1e-2
source = 2
initial = u
exact = u
boundary.value = u
time.step = 0.125
time.end = 1
solver.tolerance = 1e-12
probe.inside = 0.3 0.4
line.cut = 0 0.5 1 0.5 5
"""

HILL = """\
elements = 8
let.width = 0.02
velocity.x = (0.5 - y)*(1 + t)
velocity.y = (x - 0.5)*(1 + t)
diffusivity = 1e-4
initial = exp(-((x - 0.5)^2 + (y - 0.3)^2)/width)
boundary.value = 0.1*sin(t)
time.step = 0.03125
time.end = 7/32
output.samples = 1
probe.peak = 0.5 0.3
line.cut = 0 0.3 1 0.3 9
"""


def results(summary):
    """The figures that do not depend on the machine or on where a run was cut."""
    return {name: value for name, value in summary.items()
            if not name.startswith("seconds.") and name not in ("memory_bytes", "operator_applications")}


def contents(folder):
    return {path.name: path.read_bytes() for path in pathlib.Path(folder).iterdir()}


def rows(path):
    with open(path, encoding="utf-8", newline="") as table:
        return [{name: float(value) for name, value in row.items()} for row in csv.DictReader(table)]


def frames(folder):
    """The times and files of a ParaView series."""
    series = xml.etree.ElementTree.parse(pathlib.Path(folder, "solution.pvd"))
    return [(float(frame.get("timestep")), frame.get("file")) for frame in series.iter("DataSet")]
