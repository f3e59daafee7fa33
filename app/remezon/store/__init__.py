"""The database, which is the truth; the files; and the queue of work."""
