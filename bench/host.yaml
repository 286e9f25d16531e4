# Four jobs on one host, a rota whose cycle is not a week, and a window.
timezone: Europe/Berlin
calendars:
  jobs:
    events:
      - {name: Sync, cron: "*/15 * * * *", duration: 2m, timezone: UTC}
      - {name: Report, cron: "10 */2 * * *", duration: 10m}
      - {name: Scan, start: "2026-01-05T00:00", rrule: "FREQ=HOURLY;INTERVAL=5", duration: 20m}
      - {name: Patch, start: "2026-01-13T22:00", rrule: "FREQ=WEEKLY;INTERVAL=2", duration: 3h}
  rota:
    cycle: {start: 2026-01-05, phases: [{name: staffed, duration: 5d}, {name: away, duration: 3d}]}
  window:
    events: [{name: Window, cron: "0 22 * * 6", duration: 4h}]
rules:
  quiet:
    together: [{calendar: jobs, outside: true}, {calendar: rota, summary: staffed}]
    for: 10m
    every: 2w
    total: 10h
gates:
  work: {open: window, closed: jobs}
