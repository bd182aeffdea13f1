"""The `[reading]` table."""

from epicordon.settings.section import Section


class ReadingSettings(Section):
    pass
