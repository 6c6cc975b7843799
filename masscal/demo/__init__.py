"""An invented laboratory with five years of history, for training and for trying the program."""

from masscal.demo.building import build
from masscal.demo.story import Demo

__all__ = ["Demo", "build"]
