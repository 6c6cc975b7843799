"""The parts of benchmarks/mistakes.py."""
