"""masscal lab: register"""

from collections.abc import Callable

COMMANDS: tuple[Callable[..., None], ...] = ()
