"""Branch and bound by insertion: the hardest city goes into every slot of a partial plan.

docs/proofs.md argues it.
"""

from routekit.core.rules import FORMAT_2, Support

SUPPORT = Support("branch and bound", FORMAT_2)
