"""The smooth learner: a main effect for each feature, plus interactions of cross-side pairs.

Each feature is cut into bins (`axes`), so every term of the model is a small table (`tables`). A term
is a Bayesian average over many shapes and sizes (`shapes`, `posterior`), and the terms are fitted in
turn, each to what the others leave (`backfit`).
"""

from matching_core.learners.smooth.backfit import Smoother, SmoothFit, fit_smooth

__all__ = ["SmoothFit", "Smoother", "fit_smooth"]
