"""Annealing under the rules of a working day.

Skills, groups and `first` hold in every plan that is visited. Windows, shifts, loads and counts may
be broken at a price, so that the search can start from nothing and cross between valid plans.
"""
