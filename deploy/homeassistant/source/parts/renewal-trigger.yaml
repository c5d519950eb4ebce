# What is sent expires after 15 minutes, so that a stale value does not stay up. This renews it.
- alias: Five minutes have passed
  trigger: time_pattern
  minutes: /5
  id: renewal
