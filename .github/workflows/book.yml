name: Book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency: book-${{ github.ref }}

jobs:
  build:
    runs-on: ubuntu-latest
    env:
      CHROMIUM: /usr/bin/google-chrome
      CREDITLIB_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
      CREDITLIB_REVISION: ${{ github.sha }}
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/run
      - run: cp _build/credit-scoring.pdf _build/html
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: launch
          path: _build/launch

  deploy:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - name: Start the branch that Binder and Colab open
        run: git switch --orphan launch-notebooks
      - uses: actions/download-artifact@v8
        with:
          name: launch
      - name: Publish that branch
        run: |
          git add --all
          git -c user.name='github-actions[bot]' \
              -c user.email='41898282+github-actions[bot]@users.noreply.github.com' \
              commit --message "Notebooks of $GITHUB_SHA"
          git push --force origin launch-notebooks
      - id: pages
        uses: actions/deploy-pages@v5
