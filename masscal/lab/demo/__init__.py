"""An invented laboratory with five years of history, for training and for trying the program."""

from masscal.lab.demo.building import build
from masscal.lab.demo.story import Demo

__all__ = ["Demo", "build"]
