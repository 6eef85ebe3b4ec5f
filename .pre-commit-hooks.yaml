# `--hook` takes the files that `dckit check .` would, by their names and their `#!` lines, and passes over the rest.
- id: dckit-check
  name: dckit check
  description: Report calls of dc that would break on another system
  entry: dckit check --hook --short
  language: rust
  types: [text]
- id: dckit-fix
  name: dckit fix
  description: Fix calls of dc so that they work on every system
  entry: dckit fix --hook
  language: rust
  types: [text]
  # A dc file and its callers are fixed together.
  require_serial: true
