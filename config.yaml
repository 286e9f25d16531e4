# What `make run` serves. Every key is described in docs/config.md.
timezone: Europe/Berlin

calendars:
  bookings: {file: examples/bookings.ics}
  holidays: {file: examples/holidays.ics}
  ops:
    events:
      - {name: Patching, start: "2026-01-13T22:00", rrule: "FREQ=MONTHLY;BYDAY=2TU", offset: 3d, duration: 3h}
      - {name: Nightly backup, cron: "30 1 * * *", duration: 90m}
      - {name: Log rotation, cron: "15 5 * * 0", duration: 20m}
  windows:
    events:
      - {name: Weekend window, cron: "0 20 * * fri", duration: 2d}
  office-hours:
    events:
      - {name: Office hours, cron: "0 9 * * mon-fri", duration: 8h}
  oncall:
    events:
      - {name: Berlin shift, start: "2026-01-01T07:00", rrule: FREQ=DAILY, duration: 12h}
      - {name: New York shift, start: "2026-01-01T13:00", timezone: America/New_York, rrule: FREQ=DAILY, duration: 12h}

rules:
  rooms: {never: [bookings], per: location, warn_before: 3d}
  jobs-apart: {never: [ops], gap: 15m}
  patch-in-window: {each: {calendar: ops, summary: Patching}, inside: windows}
  always-on-call: {covered: oncall}
  quiet-window:
    together: [windows, {calendar: ops, outside: true}]
    for: 12h
    every: 8d

gates:
  deploys: {open: office-hours, closed: {calendar: holidays, free: true}}

server:
  examples: true
