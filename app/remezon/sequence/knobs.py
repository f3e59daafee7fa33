K = dict(kms=0.5, woff=2.5, unres=0.3, seq=6, gr=0.9, brief=1.0, own=1, ons=0.5, rise=9, s0=0.0, refit=0, pw=.3, srise=.4, ps=.4,pl=.25)
