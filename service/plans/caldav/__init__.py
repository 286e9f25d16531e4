"""Applies a plan to CalDAV calendars, all of it or nothing, and undoes that.

`applying` works out the writes. `saved_copies` first puts each event's old version on the disk, and `transaction` then
makes the writes or takes them back. `same_event` tells an edit by somebody else from a server's own tidying.
"""
