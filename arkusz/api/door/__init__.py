"""How other programs join the arkusz that holds a venue."""
