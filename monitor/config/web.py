"""`[web]`: where the review pages are served, and who may see them."""

from monitor.config.base import Name, Table


class Web(Table):
    enabled: bool = True
    host: Name = "127.0.0.1"
    port: int = 8765
