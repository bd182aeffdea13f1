"""The `[density]` table."""

from epicordon.settings.section import Section


class DensitySettings(Section):
    pass
