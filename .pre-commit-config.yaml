repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, clang-format and mypy
        entry: scripts/lint --fix
        language: script
        pass_filenames: false
        types_or: [python, c++, toml]
