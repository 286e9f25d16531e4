"""Plans, for both doors: the command line, and the pages with the API.

`calendars.repair` finds the moves and rewrites the text of files. This package asks it, and delivers the result.

1. Ask. `asking` has a plan's options and its `Task`: rules, calendars and a range of time. The command line and the
   API make a task of the files that they are given. For the service's own calendars, `gathering` reads a `StoredTask`
   from the database, and `stored` plans it in a worker.
2. Tell. `answer` makes JSON of the plan. `sentences` and `todo` make words of that JSON.
3. Change. `changed_files` makes the moves in the calendars' files, in memory, and reads those back to prove that they
   hold what was planned. `diff` shows the changes.
4. Deliver the changed files, in one of three ways:
   - `folder/` writes them to the disk, for `--write`.
   - `caldav/` writes them to the server that they came from, and can undo that.
   - `handover` puts them in the API's answer; `stored` gives them to a page as a download.

A page shows a plan in one request and delivers it in a later one. `shown` carries it from the one to the other.
"""
