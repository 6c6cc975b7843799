"""masscal lab demo"""

from collections.abc import Callable

from masscal.ui.record_options import Lab
from masscal.ui.terminal import print_table, printable, say


def demo(lab: Lab) -> None:
    """Build an invented laboratory with five years of history, for training."""
    from masscal.demo import build
    from masscal.demo.staff import APPROVER, TECHNICIAN
    from masscal.record.store.connection import address_of

    built, name = build(lab), address_of(lab).name
    say(printable(f"Built a training laboratory in {name}. All its names and values are invented."))
    say("Try these, each with the same --lab:")
    tries = {
        "lab jobs": "three open jobs",
        'lab history {} "{}"'.format(*built.worn): "a weight that wears until it fails",
        f"lab trace {built.amendment}": "traceability to an external certificate",
        f"lab impact {built.changed_standard}": "a changed standard that reverses a verdict",
        "lab due": "what is due",
        f'lab approve {built.calculated} --by "{APPROVER}"': "a result that awaits approval",
        f'weigh {built.planned} --simulate --by "{TECHNICIAN}"': "three weights ready to weigh",
    }
    print_table(("Command", "Shows"), ((f"masscal {command}", what) for command, what in tries.items()))


COMMANDS: tuple[Callable[..., None], ...] = (demo,)
