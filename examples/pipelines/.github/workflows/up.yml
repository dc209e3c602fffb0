name: Up

on:
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      unlock:
        description: Clear the lock of a killed run. Nothing else may be running on the stack.
        type: boolean
        default: false
      adopt:
        description: Adopt what a killed run made, and any other object with a matching natural key.
        type: boolean
        default: false

permissions:
  contents: read

# The three workflows share one queue. Without `queue: max`, a new run cancels a waiting one.
concurrency:
  group: pulumi-prod
  cancel-in-progress: false
  queue: max

env:
  PULUMI_STACK: prod

jobs:
  up:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          ref: main # Its tip, so a late or repeated run never puts an older commit back.
          persist-credentials: false
      - uses: ./.github/actions/setup
      - name: Clear the lock
        if: inputs.unlock
        run: pulumi cancel --yes
        env:
          PULUMI_BACKEND_URL: ${{ secrets.PULUMI_BACKEND_URL }}
      - name: Up
        # With exec, a cancellation reaches Pulumi and not only the shell.
        run: exec pulumi up --yes --refresh --run-program --parallel 64 --diff
        env:
          PULUMI_BACKEND_URL: ${{ secrets.PULUMI_BACKEND_URL }}
          PULUMI_CONFIG_PASSPHRASE: ${{ secrets.PULUMI_CONFIG_PASSPHRASE }}
          PATCHBAY_ADOPT: ${{ inputs.adopt }}
