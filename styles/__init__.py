"""Stylesheets and themes. Every colour lives here."""
