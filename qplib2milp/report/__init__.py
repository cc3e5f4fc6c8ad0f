"""A point of a pooling network, shown to people: as tables and as a picture."""

from qplib2milp.report.picture import network_svg
from qplib2milp.report.tables import network_text

__all__ = ["network_svg", "network_text"]
