name: estate
description: A stack that a pipeline runs
runtime:
  name: python
  options:
    virtualenv: .venv
