"""Saves a file safely: all of it or none, and with the permissions and the download mark that it had."""
