K = dict(kms=0.5, woff=2.5, unres=0.2, seq=6, gr=0.9, brief=1.0, own=1, ons=0.5, s0=0.0, refit=1, pw=.3, srise=.4, ps=.4,pl=.25,up=.17,two=3.0)
