"""Splitting functions of the transversity h₁, from Vogelsang, hep-ph/9706511.

A hadron of spin ½ has no gluon transversity, and a quark line cannot change its flavour: there is no singlet matrix.
"""
