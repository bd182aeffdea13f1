"""All settings, one table of the settings file per module."""

from pydantic import Field

from epicordon.settings.data import DataSettings
from epicordon.settings.density import DensitySettings
from epicordon.settings.download import DownloadSettings
from epicordon.settings.forecast import ForecastSettings
from epicordon.settings.protection import ProtectionSettings
from epicordon.settings.reading import ReadingSettings
from epicordon.settings.section import Section
from epicordon.settings.timing import TimingSettings


class Settings(Section):
    data: DataSettings = Field(default_factory=DataSettings)
    download: DownloadSettings = Field(default_factory=DownloadSettings)
    reading: ReadingSettings = Field(default_factory=ReadingSettings)
    forecast: ForecastSettings = Field(default_factory=ForecastSettings)
    timing: TimingSettings = Field(default_factory=TimingSettings)
    density: DensitySettings = Field(default_factory=DensitySettings)
    protection: ProtectionSettings = Field(default_factory=ProtectionSettings)
