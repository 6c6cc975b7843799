"""The package as a laboratory gets it, and the examples in its manual."""

import doctest
import os
import subprocess
import sys

import pytest
from jobs import EXAMPLES, ROOT

from masscal.core.translation import compiled_name


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_has_all_its_files(tmp_path, source):
    if not os.environ.get("CI"):
        pytest.skip("it downloads the build backend; set CI=true to run it")

    def python(*arguments, **options):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)], capture_output=True, check=False, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.decode()

    if source == "wheel":
        python("-m", "pip", "wheel", "--no-deps", "-w", tmp_path, ROOT)
    package = next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}")
    site = tmp_path / "site"
    python("-m", "pip", "install", "--no-deps", "--target", site, package)

    locale = site / "masscal" / "locale"
    assert compiled_name(locale / "fr.po").is_file()

    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    script = "import masscal, reports, schemes; print(masscal.__file__, reports.__file__, schemes.__file__)"
    assert python("-c", script, **outside).count(str(site)) == 3
    python("-m", "masscal", "new", **outside)
    python("-m", "masscal", "calibrate", EXAMPLES / "weight-set" / "job.toml", "--pdf", "c.pdf", **outside)
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")
    assert "cases passed" in python("-m", "masscal", "validate", "--pdf", "v.pdf", **outside)


def test_the_examples_of_the_api_page(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = str(ROOT / "docs" / "api.md")
    flags = doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.testfile(page, module_relative=False, optionflags=flags, encoding="utf-8")
    assert (failed, tried > 0) == (0, True)
