"""The morning report: a first page with everyone, and a page for each person. It opens from disk, with no network."""
