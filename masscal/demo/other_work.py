"""The invented laboratory's work besides substitution: a design, a balance and a comparison."""

from masscal.demo import premises, world
from masscal.demo.staff import ADMINISTRATOR, TECHNICIAN, Staff
from masscal.interlab.record import keep_comparison
from masscal.record.jobs import uploaded_jobs
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext

DECADE = ("100 mg", "200 mg", "200 mg*", "500 mg")
_CHECK = premises.standard_id("F1", "100 mg")
_LOADS = ((), ("50 g",), ("100 g",), ("100 g", "50 g"), ("200 g",), ("200 g", "20 g"))


def buy_check_standard(staff: Staff) -> None:
    """The second 100 mg, which the decade needs."""
    staff.enter(
        [premises.standard(staff, _CHECK, "F1", "100 mg", "check", 12)], "A check standard for designs"
    )
    premises.certify(staff, "F1", ["100 mg"])


def design(staff: Staff, set_id: str) -> str:
    """Subdivide the 1 g working standard into a client's decade. Gives the certificate's number."""
    series = {"id": "decades", "design": "decades", "standards": [premises.standard_id("E2", "1 g"), _CHECK]}
    tables = {"series": [series], "procedure": {"cycles": 2}}
    return staff.finish(staff.weigh(staff.receive(set_id, tables)))


def balance(staff: Staff, client: str) -> str:
    """An analytical balance whose sensitivity is 1.5 ppm too high. Gives the certificate's number."""
    draw = world.chance("balance")

    def names(load: tuple[str, ...]) -> list[str]:
        return [premises.standard_id("E2", nominal) for nominal in load]

    def reading(*load: str) -> str:
        mass = sum(
            piece.nominal + piece.error(staff.ago) for piece in map(staff.pieces.__getitem__, names(load))
        )
        return f"{(mass * (1 + 1.5e-6) + draw.gauss(0, 0.07) * bool(load)) / 1000:.4f} g"

    scope = [
        {"balances": True, "nominal": load, "U": U} for load, U in (("100 g", "0.15 mg"), ("220 g", "0.3 mg"))
    ]
    staff.enter([(entry_kinds.SCOPE, line) for line in scope], "The accreditation now covers balances")
    staff.at(staff.ago, 14)
    day, air = staff.now.date(), {"temperature": "21.3 °C", "pressure": "1004 hPa", "humidity": "46 %"}
    document = {
        "job": {
            "client": client,
            "item": "Analytical balance (invented)",
            "manufacturer": "Example Instruments (invented)",
            "serial": "EX-220-0417",
            "place": "Dispensary, 2 Harbour Lane, Exampleton",
            "operator": TECHNICIAN,
            "sensors": [premises.SENSOR],
            "received": day,
            "date": day,
        },
        "procedure": {"temperature_range": "1 K"},
        "air": {name: {"value": value} for name, value in air.items()},
        "balance": {"max": "220 g", "d": "0.1 mg", "mpe": "1 mg", "adjusted": True},
        "repeatability": [{"weights": names(("100 g",)), "readings": [reading("100 g") for _ in range(6)]}],
        "eccentricity": [{"weights": names(("100 g",)), "readings": [reading("100 g") for _ in range(5)]}],
        "errors": [{"weights": names(load), "reading": reading(*load)} for load in _LOADS],
    }
    with staff.record.write(AuditContext(TECHNICIAN), "enter balance") as writer:
        job = uploaded_jobs.store(writer, document).id
    return staff.finish(job)


def comparison(staff: Staff) -> str:
    """Six laboratories weigh one kilogram, and the last has a bias. Gives the comparison's id."""
    name, draw = f"ILC-{staff.now.year}", world.chance("comparison")
    claims = {
        premises.LABORATORY: 1.0,
        **{f"Laboratory {c} (invented)": U for c, U in zip("BCDEF", (0.5, 0.8, 1.6, 0.6, 1.0), strict=True)},
    }
    biases = [0.0] * (len(claims) - 1) + [2.0]
    rows = (
        f"{laboratory},{draw.gauss(1.2 + bias, U / 3):.2f},{U:.2f}\n"
        for (laboratory, U), bias in zip(claims.items(), biases, strict=True)
    )
    table = "laboratory,value [mg],U [mg]\n" + "".join(rows)
    with staff.record.write(AuditContext(ADMINISTRATOR), "add", name) as writer:
        title = "Circulation of a 1 kg weight (invented)"
        keep_comparison(writer, name, "results.csv", table.encode(), {"subset": "yes"}, name=title)
    return name
