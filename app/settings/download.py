"""The `[download]` table."""

from epicordon.settings.section import Section


class DownloadSettings(Section):
    pass
