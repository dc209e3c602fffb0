name: Preview

on:
  pull_request:
    branches: [main]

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
  preview:
    # A pull request from a fork gets no secrets, so its preview could only fail.
    if: github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
      - name: Preview
        run: pulumi preview --refresh --run-program --parallel 64 --diff
        env:
          PULUMI_BACKEND_URL: ${{ secrets.PULUMI_BACKEND_URL }}
          PULUMI_CONFIG_PASSPHRASE: ${{ secrets.PULUMI_CONFIG_PASSPHRASE }}
