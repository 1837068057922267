"""Files to road, land and graph problems."""
