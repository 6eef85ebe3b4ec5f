# pre-commit has no type for dc scripts, so the files are chosen by name: known endings, Makefiles, and names with
# no ending. `--hook` passes over those of the last kind that turn out to be no script.
- id: dckit-check
  name: dckit check
  description: Report calls of dc that would break on another system
  entry: dckit check --hook --short
  language: rust
  types: [text]
  files: &scripts '(?i)(\.(dc|sh|bash|ksh|zsh|dash|ash|mksh|bats|mk|make|mak)|(^|/)(gnu)?makefile(\.(am|in))?|(^|/)\.?[^./]+)$'
  exclude_types: &others [awk, csh, dockerfile, expect, fish, javascript, lua, perl, php, plain-text, python, ruby, tcsh]
- id: dckit-fix
  name: dckit fix
  description: Mend calls of dc so that they work on every system
  entry: dckit fix --hook
  language: rust
  types: [text]
  files: *scripts
  exclude_types: *others
  # A dc file and its callers are mended together.
  require_serial: true
