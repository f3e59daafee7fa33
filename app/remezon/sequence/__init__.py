"""Which shaking belongs to which earthquake: a function of values, with no database, clock or queue in it.

Read `explaining.explain` first, then `posterior`, which is the score, and `search`, which climbs it.
"""
