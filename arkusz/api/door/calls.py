"""The calls that a guest can make. Each is a method that runs in the holder, as it would in a program that is alone."""

SESSION = (
    *("live", "offer", "link", "notices", "watched", "instruments", "watch", "unwatch", "unwatch_all", "quote"),
    *("orders", "order", "fills", "accounts", "news", "status", "possible_matches", "match", "dismiss"),
    *("review_order", "review_modify", "review_cancel", "review_command", "_send_once"),
    *("plans", "review_protect", "review_unprotect"),
)
STREAMS = ("quotes", "accounts", "delay", "link", "orders", "fills", "trades", "news", "notices")
DESK = (
    *("connected", "reconciled", "open_orders", "journal_error", "listed_instruments", "journal_folder"),
    *("valued_positions", "begin_cancel_all", "next_to_cancel", "end_plans"),
)
READ, TAKE = "read", "take"
"""A stream's next items, with and without waiting for some."""
