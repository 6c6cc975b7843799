"""Saved layouts: how a laboratory's own sheet, or a robot's report, becomes an ordinary table."""

from masscal.inputs.layouts.model import Layout, LayoutField, read_layout

__all__ = ["Layout", "LayoutField", "read_layout"]
