format: jb-book
root: chapters/welcome
parts:
  - caption: Before you start
    chapters:
      - file: chapters/running
      - file: chapters/00-primer
  - caption: "Part I: Methods"
    chapters:
      - file: chapters/01-quality
      - file: chapters/02-semiparametric
      - file: chapters/03-censoring
      - file: chapters/04-reject-inference
      - file: chapters/05-cohorts
  - caption: "Part II: Practice"
    chapters:
      - file: chapters/06-scorecards
      - file: chapters/07-your-data
      - file: chapters/08-production
  - caption: "Part III: Further afield"
    chapters:
      - file: chapters/09-other-methods
      - file: chapters/10-over-time
      - file: chapters/11-capital
  - caption: Reference
    chapters:
      - file: chapters/notation
      - file: chapters/source-notes
      - file: chapters/glossary
      - file: chapters/datasets
      - file: chapters/api
        sections:
          - file: chapters/api/data
          - file: chapters/api/discrimination
          - file: chapters/api/models
          - file: chapters/api/censoring
          - file: chapters/api/rejects
          - file: chapters/api/cohorts
          - file: chapters/api/scorecards
          - file: chapters/api/reports
          - file: chapters/api/production
          - file: chapters/api/learners
          - file: chapters/api/lifetime
          - file: chapters/api/capital
          - file: chapters/api/notebooks
          - file: chapters/api/figures
          - file: chapters/api/errors
      - file: chapters/bibliography
