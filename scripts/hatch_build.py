"""The build hook: compile the translations, for a wheel and for an editable install."""

import subprocess
import sys

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileTranslations(BuildHookInterface):
    def initialize(self, version, build_data):
        code = "from masscal.core.translation import compile_all; compile_all()"
        subprocess.run([sys.executable, "-c", code], cwd=self.root, check=True)
        build_data["artifacts"].append("/masscal/locale/*.mo")  # git ignores them, and so would the wheel
