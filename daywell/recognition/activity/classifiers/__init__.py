"""Classifiers of single windows. Each is a scikit-learn estimator that works on any table of numbers."""
