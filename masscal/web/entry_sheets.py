"""The sheet of each kind of entry in the register: its fields, and who may write it."""

from dataclasses import replace

from masscal.core.translation import languages
from masscal.web.entry_fields import (
    ADDRESS,
    ADJUSTMENT,
    ADMINISTRATORS,
    ALL,
    CLASS,
    COMPARATOR,
    CONNECTED,
    CONTACT,
    DATE,
    DENSITY,
    DESCRIPTION,
    DUE,
    ERROR,
    ID,
    ISSUED,
    MANAGERS,
    MATERIAL,
    NAME,
    NOMINAL,
    OF_STANDARD,
    PERFORMANCE,
    PLACE,
    REMARKS,
    SECONDS,
    SERIAL,
    SET,
    SINCE,
    SITE,
    STANDARD,
    Field,
    FieldGroup,
    FormLayout,
    _,
    entry_field,
    key_field,
    main_group,
)

_LABORATORY = main_group(
    Field("name", _("Name of the laboratory"), required=True),
    Field("accreditation", _("Accreditation"), _("Leave it empty if you have none.")),
    Field("prefix", _("Certificate prefix"), _("C gives numbers such as C-2026-0001.")),
    Field("language", _("Language"), "", "choice", languages()),
    ADDRESS,
    CONTACT,
    replace(REMARKS, hint=_("Printed on each certificate.")),
    Field("method", _("Method"), "", "choice", ("gta22", "r111")),
    Field("separate_approver", _("Whoever weighed a job may not approve it"), type="tick"),
    Field(
        "true_correlation", _("Standards from one design combine with their true correlation"), type="tick"
    ),
    Field("logo", _("Logo"), _("PNG or JPEG, at most 5 MB."), "file"),
)
_PERSON = (
    main_group(
        replace(NAME, hint=_("For signing in, and on certificates.")),
        Field("title", _("Job title")),
        Field("role", _("Roles"), "", "ticks", ALL, required=True),
    ),
    FieldGroup(
        _("Qualified to weigh"),
        (
            Field("balances", _("Balances too"), type="tick"),
            Field("minimum", _("From"), _("With its unit, such as 1 mg.")),
            Field("maximum", _("Up to"), _("Without it, the person may not weigh.")),
            Field("best_class", _("Best class"), _("Such as E2 or F1.")),
            SINCE,
            Field("until", _("Qualified until"), type="date"),
        ),
    ),
)
_STANDARD_GROUPS = (
    main_group(
        ID,
        NOMINAL,
        CLASS,
        Field("role", _("Use"), "", "choice", ("working", "reference", "check")),
        DESCRIPTION,
        SERIAL,
        MATERIAL,
        Field("interval_months", _("Interval in months"), _("Between calibrations; 12 if empty.")),
    ),
    FieldGroup(
        _("Its latest calibration"),
        (ERROR, Field("calibrated", _("Calibrated on"), type="date"), *ISSUED, *OF_STANDARD),
        new_only=True,
    ),
    DENSITY,
    FieldGroup(
        _("Stability"),
        (
            Field(
                "instability", _("Instability"), _("A standard uncertainty, with its unit."), "uncertainty"
            ),
            Field("baseline_until", _("Baseline until"), _("Of a check standard’s chart."), "date"),
            Field("correct_drift", _("Correct for its drift"), type="tick"),
        ),
        folded=True,
    ),
)
_COMPARATOR_GROUPS = (
    main_group(
        ID,
        DESCRIPTION,
        SERIAL,
        SITE,
        Field("minimum", _("Smallest load"), _("With its unit, such as 1 mg.")),
        Field("capacity", _("Capacity"), _("With its unit, such as 100 g.")),
        *PERFORMANCE,
        SINCE,
    ),
    FieldGroup(
        _("Ranges"),
        (Field("up_to", _("Up to"), required=True), *PERFORMANCE),
        _("Where the figures depend on the load. An empty cell takes the general figure."),
        rows="ranges",
        spare=3,
    ),
    FieldGroup(
        _("Other contributions to the uncertainty"),
        (
            Field("sensitivity", _("Sensitivity"), _("Relative, such as 0.05 %."), "uncertainty"),
            Field("eccentricity.spread", _("Spread of the eccentricity test")),
            Field("eccentricity.offset_ratio", _("Offset ratio"), _("From 0 to 1.")),
            Field(
                "resolution_rule",
                _("Resolution rule"),
                "",
                "choice",
                ("", "triangular", "rectangular", "pointer"),
            ),
            Field("use_pooled", _("Use the pooled repeatability"), type="tick"),
        ),
        folded=True,
    ),
    FieldGroup(
        _("At the bench"),
        (
            Field("unit", _("Unit of typed readings"), "", "choice", ("", "µg", "mg", "g", "kg")),
            Field("settle", _("Settling time"), SECONDS),
            Field("interval", _("Least time between readings"), SECONDS),
            Field("timeout", _("Longest wait for stability"), SECONDS),
            Field("window.band", _("Stability band"), _("Empty to trust the instrument’s flag.")),
            Field("window.readings", _("Samples within the band")),
        ),
        folded=True,
    ),
    CONNECTED,
    FieldGroup(
        _("Weight handler"),
        (
            Field("handler", _("It has a weight handler"), type="tick"),
            Field("handler.positions", _("Positions")),
            Field("handler.centring", _("Centring runs")),
            Field("handler.pre_runs", _("Pre-runs")),
            Field("handler.delay", _("Start delay"), SECONDS),
            Field("handler.swap", _("Swap the positions"), type="tick"),
        ),
        folded=True,
        administrator=True,
    ),
)
_SENSOR_CERTIFICATE = (
    main_group(key_field(entry_field("sensor", _("Sensor"))), DATE, replace(DUE, required=True), *ISSUED),
    FieldGroup(
        _("What it covers"),
        (
            Field("temperature", _("Temperature"), _("Added to the indication, such as -0.1 °C."), "sensor"),
            Field("pressure", _("Pressure"), _("Added to the indication, such as 0.3 hPa."), "sensor"),
            Field("humidity", _("Humidity"), _("Added to the indication, such as 1.5 %."), "sensor"),
        ),
    ),
)
_TOLERANCE = (
    main_group(
        key_field(Field("name", _("Name"))),
        Field("source", _("Source")),
        Field("uncertainty_ratio", _("Least ratio of MPE to U"), _("3 if empty.")),
    ),
    FieldGroup(
        _("Maximum permissible errors"),
        (Field("nominal", _("Nominal value"), required=True), Field("mpe", _("MPE"), required=True)),
        _("Each with its unit. Save, then revise, for more rows."),
        rows="mpe",
        spare=10,
    ),
)

# fmt: off
SHEETS = {
    "laboratory": FormLayout(
        _("Laboratory"), _("Laboratory"), "", "", "laboratory", "laboratory", ADMINISTRATORS, (_LABORATORY,)),
    "site": FormLayout(
        _("Site"), _("Sites"), _("Add a site"), _("A site is a place where you weigh."),
        "laboratory", "site", ADMINISTRATORS,
        (main_group(NAME, PLACE, Field("altitude", _("Altitude"), _("With its unit, such as 120 m.")),
               ADDRESS),)),
    "scope": FormLayout(
        _("Scope line"), _("Scope"), _("Add a scope line"), _("No accredited scope is entered."),
        "laboratory", "scope", MANAGERS,
        (main_group(NOMINAL, Field("U", _("Accredited U"), _("For k = 2, such as 0.16 mg."), required=True),
               replace(PLACE, fixed=True), SINCE,
               Field("balances", _("It is for the load on a balance"), type="tick", fixed=True)),)),
    "tolerance": FormLayout(
        _("Tolerance"), _("Tolerances"), _("Add a tolerance"),
        _("The classes of OIML R111 are built in. Add any other table of MPEs here."),
        "laboratory", "tolerance", MANAGERS, _TOLERANCE),
    "person": FormLayout(
        _("Person"), _("People"), _("Add a person"), "", "laboratory", "person", ADMINISTRATORS, _PERSON),
    "client": FormLayout(
        _("Client"), _("Clients"), _("Add a client"), _("No client yet. A new job can add one too."),
        "clients", "client", ALL, (main_group(NAME, ADDRESS, CONTACT),)),
    "set": FormLayout(
        _("Set"), _("Sets"), _("Add a set"), _("No set yet. A new job can add one too."),
        "clients", "set", ALL,
        (main_group(ID, Field("client", _("Client"), required=True), Field("item", _("Item")),
               Field("manufacturer", _("Manufacturer")), SERIAL),)),
    "weight": FormLayout(
        _("Weight"), _("Weights"), _("Add a weight"), _("No weight yet."), "clients", "weight", ALL,
        (main_group(key_field(replace(SET, type="text")), ID, NOMINAL, CLASS, MATERIAL,
               Field("mpe", _("MPE"), _("Only if it is not that of its class."))), DENSITY)),
    "weight-calibration": FormLayout(
        _("Earlier calibration"), _("Earlier calibrations"), _("Add an earlier calibration"),
        _("None is entered from another certificate."), "clients", "weight", ALL,
        (main_group(key_field(replace(SET, type="text")), key_field(Field("weight", _("Weight"))), DATE,
               replace(ERROR, required=True), *ISSUED), ADJUSTMENT)),
    "standard": FormLayout(
        _("Standard"), _("Standards"), _("Add a standard"),
        _("No standard yet. Add one with its certificate, or import a spreadsheet."),
        "equipment", "standard", MANAGERS, _STANDARD_GROUPS),
    "calibration": FormLayout(
        _("Calibration"), _("Calibrations"), _("Add a calibration"),
        _("No calibration yet. A standard needs one before it is used."),
        "equipment", "calibration", MANAGERS,
        (main_group(key_field(STANDARD), DATE, *ISSUED, replace(ERROR, required=True), *OF_STANDARD),
         ADJUSTMENT)),
    "comparator": FormLayout(
        _("Comparator"), _("Comparators"), _("Add a comparator"), _("No comparator yet."),
        "equipment", "comparator", MANAGERS, _COMPARATOR_GROUPS),
    "qualification": FormLayout(
        _("Qualification"), _("Qualifications"), _("Add a qualification"), _("No qualification yet."),
        "equipment", "comparator", ALL,
        (main_group(key_field(COMPARATOR), key_field(SITE), DATE, DUE, REMARKS),)),
    "repeatability-test": FormLayout(
        _("Repeatability test"), _("Repeatability tests"), _("Add a repeatability test"), _("No test yet."),
        "equipment", "comparator", ALL,
        (main_group(key_field(COMPARATOR), DATE, key_field(replace(NOMINAL, name="load", label=_("Load"))),
               Field("s", _("Standard deviation s"), _("Of one determination, with its unit."),
                     required=True),
               Field("n", _("Determinations n"), _("At least 5."), required=True)),)),
    "sensor": FormLayout(
        _("Sensor"), _("Sensors"), _("Add a sensor"),
        _("No sensor yet. With one, air buoyancy can be corrected."),
        "equipment", "sensor", MANAGERS, (main_group(ID, DESCRIPTION, SERIAL, SITE), CONNECTED)),
    "sensor-calibration": FormLayout(
        _("Sensor certificate"), _("Sensor certificates"), _("Add a certificate"),
        _("No certificate yet. A sensor needs one before it is used."),
        "equipment", "sensor", MANAGERS, _SENSOR_CERTIFICATE),
    "action": FormLayout(
        _("Action"), _("Actions"), _("Record an action"),
        _("No action yet. One answers a chart that is out of control."), "equipment", "action", MANAGERS,
        (main_group(replace(STANDARD, fixed=True), replace(COMPARATOR, fixed=True), DATE,
               Field("action", _("What was done"), type="lines", required=True)),)),
}
# fmt: on
