"""Rerun cases with known results on this installation (ISO/IEC 17025 §7.11)."""
