# The end-to-end tests on n8n's current release, which comes only as an image. It has a workflow of its
# own because the image changes without us: it also runs weekly, and does not hold up a release.
name: Current n8n

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: '17 6 * * 2'
  workflow_dispatch:

permissions:
  contents: read

jobs:
  end-to-end:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    env:
      CONTAINER_ENGINE: docker
      N8N_IMAGE: docker.io/n8nio/n8n:latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm
      - name: Fetch the image, and say which n8n it holds
        run: docker run --rm "$N8N_IMAGE" --version
      - run: npm run test:e2e
      - name: No container is left behind
        run: test -z "$(docker ps --all --quiet --filter name=inkress-n8n-)"
