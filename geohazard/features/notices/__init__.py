"""Telling people what has happened: on the site, by mail and by webhook."""
