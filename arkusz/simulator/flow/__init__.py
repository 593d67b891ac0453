"""The rest of the market: what things are worth, the crowd that trades them, their past, and the news."""
