"""Every pyqtgraph plot."""
