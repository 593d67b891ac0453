"""Market data: quotes, bars, the instrument catalog, the watchlist, news and alerts."""
