"""A whole survey, tile by tile, with no seams.

>>> process_survey(Path("tiles"), Path("products"), SurveySettings(canopy=True))        # doctest: +SKIP
"""

from .products import SurveySettings
from .run import SurveyResult, process_survey

__all__ = ["SurveyResult", "SurveySettings", "process_survey"]
