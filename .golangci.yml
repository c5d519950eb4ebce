version: "2"
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocritic, intrange, misspell, nilerr, revive, unconvert, unparam, usestdlibvars]
  settings:
    misspell:
      ignore-rules: [colour, mosquitto]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
