"""masscal compare and masscal reproducibility."""
