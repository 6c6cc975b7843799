"""Writes workbook.csv: invented readings, and the results that a spreadsheet would give for them.

The arithmetic is that of OIML R111-1 annex C, to first order, and uses nothing of masscal.
"""

from math import exp, sqrt
from pathlib import Path
from statistics import mean

T, P, H = 20.4, 982.0, 46.0  # °C, hPa, %
D, S = 0.01, 0.02  # the comparator's resolution and repeatability, in mg
# The nominal value, the standard's error and its U, and the readings A B B A of each cycle, all in mg.
WEIGHTS = {
    "200 g": (
        200e3,
        0.06,
        0.10,
        [(0.00, 0.71, 0.73, 0.01), (0.02, 0.72, 0.72, 0.02), (0.03, 0.77, 0.76, 0.04)],
    ),
    "500 g": (
        500e3,
        -0.12,
        0.25,
        [(0.00, -0.84, -0.83, 0.02), (0.01, -0.80, -0.81, 0.03), (0.04, -0.82, -0.80, 0.04)],
    ),
    "1 kg": (1e6, 0.31, 0.50, [(0.00, 2.14, 2.16, 0.03), (0.03, 2.20, 2.19, 0.05), (0.06, 2.18, 2.21, 0.07)]),
}


def results(name: str) -> dict[str, float]:
    """One weight's cells: the mass in g, the air in kg/m3, and the others in mg."""
    nominal, standard, U_standard, cycles = WEIGHTS[name]
    difference = mean((b1 + b2 - a1 - a2) / 2 for a1, b1, b2, a2 in cycles)
    air = (0.34848 * P - 0.009 * H * exp(0.061 * T)) / (273.15 + T)
    volume = nominal * (1 / 8400 - 1 / 8000)  # brass against steel
    buoyancy = volume * (air - 1.2)
    error = standard + difference + buoyancy
    u_air = air * sqrt(2e-4**2 + (0.3 / P) ** 2 + (3.5e-3 * 0.1) ** 2 + (9.5e-5 * 2) ** 2)
    densities = (nominal * (air - 1.2)) ** 2 * ((85 / 8400**2) ** 2 + (10 / 8000**2) ** 2)
    # The standard counts twice: its calibration, and as much again for its instability.
    u = sqrt(S**2 / len(cycles) + D**2 / 6 + 2 * (U_standard / 2) ** 2 + (volume * u_air) ** 2 + densities)
    return {
        "mean difference": difference,
        "air density": air,
        "buoyancy correction": buoyancy,
        "error": error,
        "conventional mass": (nominal + error) / 1000,
        "U": 2 * u,
    }


def sheet() -> str:
    """The sheet as a spreadsheet program saves it in CSV, with the digits that its cells show."""
    rows = ["Form M-12 revision 7 (invented data)", "Item,Std,Test,Test,Std"]
    for name, (*_, cycles) in WEIGHTS.items():
        rows += [",".join([name, *(f"{reading:.2f}" for reading in cycle)]) for cycle in cycles]
    rows += ["Results", ",,,,,Item,Mean (mg),Air (kg/m3),Buoyancy (mg),Conventional mass (g),U (mg)"]
    for name in WEIGHTS:
        difference, air, buoyancy, _, mass, U = results(name).values()
        rows.append(f",,,,,{name},{difference:.3f},{air:.4f},{buoyancy:.3f},{mass:.5f},{U:.2f}")
    return "".join(row + "," * (10 - row.count(",")) + "\n" for row in rows)


if __name__ == "__main__":
    Path(__file__).with_name("workbook.csv").write_text(sheet(), encoding="utf-8", newline="\n")
