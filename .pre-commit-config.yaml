# The hooks use the tools that `make test` installs in .venv, so they match CI and need no network.
repos:
  - repo: local
    hooks:
      - { id: ruff, name: ruff, language: system, entry: .venv/bin/ruff check, types: [python] }
      - { id: format, name: ruff format, language: system, entry: .venv/bin/ruff format, types: [python] }
      - { id: snakefmt, name: snakefmt, language: system, entry: .venv/bin/snakefmt, files: '(Snakefile|\.smk)$' }
      - { id: mypy, name: mypy, language: system, entry: .venv/bin/mypy, files: ^src/, pass_filenames: false }
      - { id: layers, name: layers, language: system, entry: .venv/bin/lint-imports, files: ^src/, pass_filenames: false }
