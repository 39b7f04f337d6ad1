"""The time and memory of loading and running, at a usual size, at ten times that, and at each limit.

Each case runs in a process of its own. Give words to run only the cases whose names hold one of them.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import guardband

VICTIM = """
[simulation]
events = 20
[victim]
frequency_mhz = 1000
wanted_dbm = -80
[victim.receiver]
height_m = 10
bandwidth_mhz = 1
noise_floor_dbm = -100
sensitivity_dbm = -95
"""
CRITERION = '[criteria.c{}]\nmodel = "I/N"\nthreshold_db = -6\n'
FIXED = '{ model = "fixed", x_km = 1 }'
FREE_SPACE = '{ model = "free-space" }'
CHANNELS = '{ distribution = "channels", lower_edge = 1001, upper_edge = 1011, spacing = 1 }'


def group(name="one", placement=FIXED, spectrum="bandwidth_mhz = 1", propagation=FREE_SPACE):
    return f"""
[interferers.{name}]
frequency_mhz = {CHANNELS}
placement = {placement}
path.propagation = {propagation}
transmitter = {{ power_dbm = 0, height_m = 10, {spectrum} }}
"""


def mask_rows(count):
    return [f"{20 * row / count:.6f},{-60 * row / count:.4f},3" for row in range(count)]


def disc(count):
    return f'{{ model = "disc", radius_km = 5, count = {count} }}'


# Each case gives the text that follows the victim's, and the rows of data.csv.
def mask_file(count):
    return group(spectrum='emission_mask = "data.csv"'), mask_rows(count)


def mask_inline(count):
    return group(spectrum=f"emission_mask = [[{'], ['.join(mask_rows(count))}]]"), []


def terrain_profile(count):
    rows = [f"{row / (count - 1):.8f},{row % 7}" for row in range(count)]
    return group(propagation='{ model = "longley-rice", profile = "data.csv" }'), rows


def sites_file(count):
    rows = [f"{1 + row % 300},{row // 300},10,0" for row in range(count)]
    return group(placement='{ model = "sites", sites = "data.csv" }'), rows


def transmitters(count):
    return group(placement=disc(count)), []


def intermodulation(count):
    return 'intermodulation = { model = "response", response_db = 65 }' + group(placement=disc(count)), []


def groups(count):
    return "".join(group(f"g{number}") for number in range(count)), []


def co_located_chain(count):
    beside = (group(f"g{n}", f'{{ model = "co-located", with = "g{n - 1}" }}') for n in range(1, count))
    return group("g0") + "".join(beside), []


def criteria(count):
    return group() + "".join(map(CRITERION.format, range(1, count))), []


def workspace_bytes(count):
    rows = ", ".join(f"[{row / 1000}, 30.000000]" for row in range(min(count // 22, 45_000)))
    text = "".join(group(f"g{number}") + f"path.rejection_db = [{rows}]\n" for number in range(-(-count // 10**6)))
    return text + "#" * (count - len(text) - 1000) + "\n", []


# The last size of a case is over its limit, where it has one.
SIZES = {
    mask_file: (100, 1000, 100_000, 1_000_000),
    mask_inline: (100, 1000, 100_000, 100_001),
    terrain_profile: (1000, 10_000, 100_000, 1_000_000),
    sites_file: (1000, 10_000, 100_000, 1_000_000),
    transmitters: (1000, 10_000, 1_000_000, 1_000_001),
    intermodulation: (50, 500, 5000, 5001),
    workspace_bytes: (10_000, 100_000, 10_000_000, 11_000_000),
    groups: (30, 300, 3000),
    co_located_chain: (30, 300, 1000),
    criteria: (30, 300, 3000),
}


def peak_mb():
    """Return this process's own peak memory, where the system tells it."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1000 for line in lines if line.startswith("VmHWM")), float("nan"))


def measure(folder):
    guardband.run(guardband.load(folder / "small.toml"), workers=1)
    times, outcome = [time.process_time()], ""
    try:
        workspace = guardband.load(folder / "study.toml")
        times.append(time.process_time())
        guardband.run(workspace, workers=1)
    except guardband.InputError as error:
        outcome = "refused: " + error.faults[0].cause.replace(str(folder), "")
    times += [time.process_time()] * (3 - len(times))
    print(json.dumps([times[1] - times[0], times[2] - times[1], peak_mb(), outcome]))


def main(words):
    print(f"{'case':18}{'size':>10}{'load s':>9}{'run s':>9}{'peak MB':>9}")
    for case, sizes in SIZES.items():
        for size in sizes if not words or any(word in case.__name__ for word in words) else ():
            with tempfile.TemporaryDirectory() as name:
                text, rows = case(size)
                Path(name, "small.toml").write_text(VICTIM + group() + CRITERION.format(0))
                Path(name, "study.toml").write_text(VICTIM + text + CRITERION.format(0))
                Path(name, "data.csv").write_text("\n".join(rows))
                output = subprocess.check_output([sys.executable, __file__, "--measure", name])
            load_s, run_s, memory_mb, outcome = json.loads(output)
            print(f"{case.__name__:18}{size:10}{load_s:9.3f}{run_s:9.3f}{memory_mb:9.0f}  {outcome}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(Path(sys.argv[2]))
    else:
        main(sys.argv[1:])
