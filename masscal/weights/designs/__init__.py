"""Weighing designs (LAB GTA 22 §7, OIML R111 annex C): pure calculation, in mg."""
