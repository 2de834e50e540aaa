"""From raw records and data files to the fault counts and covariates that are fitted."""
