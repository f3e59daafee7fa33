"""Studies of sites, from files to tables and figures: H/V, profiles, inversion, terms and grids."""
