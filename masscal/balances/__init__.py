"""Calibration of balances by four methods: pure calculation, in mg."""
