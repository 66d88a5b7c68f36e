"""One module for each public data set. ``docs/datasets.md`` says where each comes from."""
