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
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: make site
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _site/html
      - id: deploy
        uses: actions/deploy-pages@v4
