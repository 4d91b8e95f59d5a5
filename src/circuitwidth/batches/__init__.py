"""Many instances over an executor, with one result for each, in input order."""
