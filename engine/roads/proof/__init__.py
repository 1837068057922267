"""A proven bound on plans for known floods, by Benders' cuts from flows along the roads."""
