repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and mypy
        entry: ./run lint
        language: system
        types_or: [python, pyi, toml]
        pass_filenames: false
