"""`[[sources]]`: where a slope's files arrive, and what their content cannot say."""

from monitor.config.base import LengthUnit, Name, Table, ZoneName


class FileFormat(Table):
    """Overrides for reading a file. All are optional."""

    unit: LengthUnit | None = None
    timezone: ZoneName | None = None


class Source(FileFormat):
    # May be left out where the station has one slope.
    slope: Name | None = None
    # A glob. Without it the source only lends its settings, by name, to `ingest` and to pushed files.
    path: Name | None = None
    name: Name | None = None
