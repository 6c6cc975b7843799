"""Job files of a balance for tests, made by changing the invented example."""

import masscal
from tests.support.jobs import EXAMPLES, job_file

INVENTED = EXAMPLES / "balances" / "invented.toml"


def changed(folder, changes=None, more=""):
    return job_file(folder, changes, more, text=INVENTED.read_text(encoding="utf-8"))


def calibrated(folder, changes=None, more=""):
    return masscal.balance(changed(folder, changes, more))
