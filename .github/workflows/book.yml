name: Publish

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read
  pages: write
  id-token: write

concurrency:  # the newest push wins
  group: publish
  cancel-in-progress: true

jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Find the site's address, for the downloaded notebooks
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          if address=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .html_url); then
            echo "ICEFISH_SITE_URL=$address" >> "$GITHUB_ENV"
          fi
      - run: make publish
        env:
          EDITION: ${{ vars.EDITION }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/public
      - id: pages
        uses: actions/deploy-pages@v5
