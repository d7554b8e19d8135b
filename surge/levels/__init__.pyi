from .extension import about_own_trends as about_own_trends
from .extension import extended_records as extended_records
from .overlap_rule import outlook as outlook
from .surge_levels import storm_peaks as storm_peaks
from .water_levels import annual_maxima as annual_maxima
from .water_levels import tide_independence as tide_independence
