"""Other programs' reading of a set: a model of LHAPDF 6.5.4, and what is known of NeoPDF, parton and Pythia."""
