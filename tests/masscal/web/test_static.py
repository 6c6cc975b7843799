import mimetypes
from pathlib import Path

from fastapi.testclient import TestClient

import masscal
from masscal.record.store import Record
from masscal.ui.pages.settings import Settings
from masscal.web.app import create_app

TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def test_static_files_have_their_types_whatever_the_windows_registry_says(tmp_path):
    for suffix in TYPES:
        mimetypes.add_type("text/plain", suffix)
    with Record.create(tmp_path / "lab.db") as record:
        client = TestClient(create_app(Settings(record=record)), base_url="http://localhost")
        files = list(Path(masscal.__file__).parent.rglob("static/*"))
        assert {"style.css", "bench.js"} <= {file.name for file in files}
        for file in files:
            assert client.get(f"/static/{file.name}").headers["content-type"].startswith(TYPES[file.suffix])
