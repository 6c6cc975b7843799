"""Air, buoyancy, classes, conformity and standards: the formulas and tables of the guides."""
