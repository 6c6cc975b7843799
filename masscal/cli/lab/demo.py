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
    say(printable(f"Built a training laboratory in {name}. All its names and figures are invented."))
    say("Try these, each with the same --lab:")
    tries = {
        "lab jobs": "three are open",
        'lab history {} "{}"'.format(*built.worn): "a weight wears, and fails",
        f"lab trace {built.amendment}": "the chain to an outside certificate",
        f"lab impact {built.changed_standard}": "a reference changed: a verdict flips",
        "lab due": "what falls due",
        f'lab approve {built.calculated} --by "{APPROVER}"': "a result awaits approval",
        f'weigh {built.planned} --simulate --by "{TECHNICIAN}"': "three weights are ready",
    }
    print_table(("Command", "Shows"), ((f"masscal {command}", what) for command, what in tries.items()))


COMMANDS: tuple[Callable[..., None], ...] = (demo,)
