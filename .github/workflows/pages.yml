# Publishes the site. In the repository's settings, set the source of Pages to "GitHub Actions".
name: pages
on:
  push:
    branches: [main]
permissions:
  contents: read
concurrency: pages
jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: make site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _site/html
      - id: deploy
        uses: actions/deploy-pages@v5
