"""The results of a campaign: one SQLite file in its folder.

That file is never changed in place, only replaced by a finished copy. While a campaign runs, its runs are
appended to a log beside it, which the file names. So no reader needs a lock, nothing depends on SQLite's
locking or shared memory, which network file systems lack, and a copy taken at any moment is consistent.
"""
