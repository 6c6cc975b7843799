"""The sheets of a workbook, and the check of each live figure against masscal's own."""

from masscal.core.translation import Language
from masscal.documents.wording import Wording
from reports.formulas import Formula, all_down
from reports.workbook import Look, Sheet, SheetColumn, SheetRow

FIGURE = "0.000000"
SMALL = "0.00000E+00"

_ORDER = ("results", "readings", "air", "pieces", "cycles", "comparisons", "tests", "budgets", "notes")
_COLUMNS = {
    "results": "subject measurand nominal load indication error own_error U own_U k rounded_value "
    "rounded_error rounded_U printed mpe verdict all_agree",
    "readings": "subject cycle loads left_out {readings} unit factor difference added response "
    "determination own agrees",
    "air": "subject cycle height temperature pressure humidity co2 saturation enhancement vapour "
    "compressibility air_density own_air agrees note",
    "pieces": "subject piece role nominal certified basis certified_u instability density "
    "volume conventional note",
    "cycles": "subject cycle determination uncorrected air_density lift standards in_air correction "
    "corrected own agrees",
    "comparisons": "subject series plus minus difference own agrees u_mg air_density correction residual "
    "standardised note",
    "tests": "subject step figure own agrees",
    "budgets": "subject step estimate stated divisor u dof sensitivity figure variance own agrees note",
    "notes": "topic text",
}
_WIDTHS = {
    **dict.fromkeys(("cycle", "loads", "unit", "k", "dof", "agrees", "all_agree", "divisor"), 9),
    **dict.fromkeys(("nominal", "load", "indication", "rounded_value", "figure", "own"), 20),
    **dict.fromkeys(("measurand", "basis", "left_out", "plus", "minus", "piece"), 21),
    **{"subject": 26, "step": 46, "note": 64, "verdict": 20, "printed": 32, "topic": 26, "text": 120},
}
_FORMATS = {
    **dict.fromkeys(("error", "own_error", "U", "own_U", "difference", "response", "determination"), FIGURE),
    **dict.fromkeys(("own", "air_density", "own_air", "uncorrected", "standards", "in_air"), FIGURE),
    **dict.fromkeys(("correction", "corrected", "conventional", "figure", "residual", "u_mg"), FIGURE),
    **dict.fromkeys(("saturation", "enhancement", "vapour", "compressibility"), FIGURE),
    **dict.fromkeys(("certified_u", "instability", "load", "indication"), FIGURE),
    **dict.fromkeys(("volume", "lift", "variance", "estimate", "stated", "u", "sensitivity"), SMALL),
    **dict.fromkeys(("k", "divisor", "standardised"), "0.000"),
    "dof": "0.0",
}


class Book:
    """A workbook that is filled one subject (a weight or a load) at a time."""

    def __init__(self, language: Language) -> None:
        self.say = Wording(language, "workbook.toml")
        self.most_readings = 4
        self.listed_readings = False  # the readings are a list, and not cycles
        self._sheets: dict[str, Sheet] = {}
        self.begin("", 0.0)

    def begin(self, subject: str, load_mg: float) -> None:
        """The rows that follow are about this weight or load."""
        self.subject = subject
        # A spreadsheet subtracts whole readings in binary, and keeps 15 digits of them.
        self._tolerance = float(f"{1e-9 + 2e-15 * load_mg:.2g}")
        self._checks: list[Formula] = []
        self._begun: set[str] = set()

    def row(self, sheet: str, **cells: Formula | float | str | None) -> SheetRow:
        """Add a row on the current subject. The sheet is created on first use."""
        first = sheet not in self._begun and sheet not in ("results", "notes")
        self._begun.add(sheet)
        if sheet not in self._sheets:
            self._sheets[sheet] = self._sheet(sheet)
        return self._sheets[sheet].row(ruled=first, subject=self.subject, **cells)

    def check(
        self,
        row: SheetRow,
        live: Formula,
        own: float | str,
        key: str = "own",
        *,
        tolerance: float | None = None,
    ) -> None:
        """Put masscal's `own` value beside a `live` formula, with a cell that says whether they agree."""
        shown = row.put(key, own, "quiet")
        same = (
            live.equals(shown)
            if isinstance(own, str)
            else abs(live - shown) <= (tolerance or self._tolerance)
        )
        self._checks.append(row.put("agrees", same))

    def all_agree(self) -> Formula:
        """A formula that is true if every check since `begin` passes."""
        return all_down(self._checks)

    def step(
        self,
        name: str,
        figure: Formula | float,
        own: float | None = None,
        *,
        note: str = "",
        given: bool = False,
    ) -> Formula:
        """One figure of the budgets. A number is from the job if `given`, and else marked as entered."""
        entered = not given and not isinstance(figure, Formula)
        remark = self.say(f"remarks.{note or 'entered'}") if note or entered else None
        row = self.row("budgets", step=self.say(f"steps.{name}"), note=remark)
        look: Look = "entered" if entered else "given" if given else "plain" if own is None else "strong"
        live = row.put("figure", figure, look)
        if own is not None:
            self.check(row, live, own)
        return live

    def sheets(self) -> list[Sheet]:
        """Those that have rows, in the order of the tabs."""
        return [self._sheets[name] for name in _ORDER if name in self._sheets]

    def _sheet(self, name: str) -> Sheet:
        readings = " ".join(f"reading_{n}" for n in range(1, self.most_readings + 1))
        keys = _COLUMNS["tests" if self.listed_readings and name == "readings" else name].format(
            readings=readings
        )
        columns = {key: self._column(key) for key in keys.split()}
        return Sheet(self.say(f"sheets.{name}"), columns, frozen_columns=2 if name == "budgets" else 1)

    def _column(self, key: str) -> SheetColumn:
        if key.startswith("reading_"):
            return SheetColumn(self.say("columns.reading", n=key.removeprefix("reading_")), 14)
        return SheetColumn(
            self.say(f"columns.{key}"),
            _WIDTHS.get(key, 14),
            _FORMATS.get(key, "General"),
            wrap=key == "text",
            check=key in ("agrees", "all_agree"),
        )
