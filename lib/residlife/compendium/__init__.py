"""What the notebooks share: their figures, their verdicts on claims, and their studies."""

import logging

# On its first import matplotlib scans the system's fonts, which we do not use, and may warn that
# this is slow. That would be an output of the notebook, and fail nbval. So a notebook imports this
# package before matplotlib. Only the warnings of a font that was asked for, "findfont: …", get by.
logging.getLogger("matplotlib.font_manager").addFilter(
    lambda record: record.getMessage().startswith("findfont")
)
