import subprocess
import sys
from pathlib import Path

import built


def test_the_calculation_with_an_established_repeatability_does_not_import_scipy():
    program = (
        "import sys; from built import calibrated, sensors; "
        "calibrated(); calibrated(air=sensors(), method='r111'); print('scipy' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=Path(built.__file__).parent, capture_output=True, check=True
    )
    assert done.stdout.strip() == b"False"
