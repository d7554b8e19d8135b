from .clustering import extremal_index as extremal_index
from .egp import convexity_threshold as convexity_threshold
from .egp_fit import fit_gp as fit_gp
from .margin import fit_margin as fit_margin
from .mgp.sampling import rejection_sample as rejection_sample
