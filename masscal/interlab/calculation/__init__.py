"""The statistics of comparisons and studies."""
