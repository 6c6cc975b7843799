"""The workbook of a calibration of weights."""
