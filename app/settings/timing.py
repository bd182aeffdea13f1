"""The `[timing]` table."""

from epicordon.settings.section import Section


class TimingSettings(Section):
    pass
