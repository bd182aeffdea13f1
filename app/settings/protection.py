"""The `[protection]` table."""

from epicordon.settings.section import Section


class ProtectionSettings(Section):
    pass
