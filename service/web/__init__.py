"""The web application. `app` makes it, `problems` answers its errors, and views reach the service through `current`.

The views are in `api/` for programs and in `pages/` for people. Both rest on `access/` for who may do what, and on
`stored/` for reading and changing what is stored. `explanations/` and `rooms/` work out what some pages show.
"""
