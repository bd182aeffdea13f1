"""The `[forecast]` table."""

from epicordon.settings.section import Section


class ForecastSettings(Section):
    pass
