"""Price history for the chart: imported from files, or downloaded on request."""
